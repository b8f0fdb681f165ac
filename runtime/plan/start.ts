/** The parameters, data and initial state of a run, from the model's own and the caller's. */
import { workspaceFor } from "../engines/workspace.js";
import { OptionError, withDetail } from "../errors.js";
import { entriesUnder, entryCount, stateNames } from "../interface/names.js";
import type { Model, Names, Scheme } from "../interface/scheme.js";
import { determinantSign } from "../solve/dense.js";
import { projectStart, solverWithRegularityTests } from "./manifold.js";
import { entriesOfOption, requireFinite } from "./option-checks.js";

export interface StartOptions<N extends Names = Names> {
  /** Values in place of the model's own. */
  parameters?: { [K in N["parameter"]]?: number } & EmptyIfNever<N["parameter"]>;
  /** Arrays in place of the model's data: a list, or a list of rows. */
  data?: { [K in DataNames<N>]?: Numbers } & EmptyIfNever<DataNames<N>>;
  /** Replaces initial values: single entries, or whole arrays. */
  initial?: InitialValues<N>;
}

type Numbers = ArrayLike<number> | ArrayLike<ArrayLike<number>>;

type DataNames<N extends Names> = "data" extends keyof N ? NonNullable<N["data"]> : never;

type VelocityNames<N extends Names> = "velocity" extends keyof N
  ? NonNullable<N["velocity"]>
  : never;

/**
 * Forbids every key where a model has no such names. An object type with no keys would accept any.
 */
type EmptyIfNever<K> = [K] extends [never] ? Record<string, never> : unknown;

type InitialValues<N extends Names> = string extends N["state"]
  ? Record<string, number | Numbers>
  : { [K in N["state"]]?: number } & { [K in N["array"] | VelocityNames<N>]?: number | Numbers };

export interface Start {
  /** The parameters, and then the entries of each data array. */
  readonly parameters: Float64Array;
  readonly initial: Float64Array;
  readonly warnings: string[];
}

/** The start of a run at this time. Throws an `OptionError` if the scheme cannot start there. */
export function startOf<N extends Names>(
  scheme: Scheme<N>,
  options: StartOptions<N>,
  time: number,
): Start {
  const { model } = scheme;
  const parameters = parametersOf(model, options.parameters, options.data);
  const initial = initialStateOf(model, parameters, time, options.initial);
  const warnings = projectStart(model, parameters, initial, time);
  runSchemeCheck(scheme, parameters, initial);
  if (scheme.optimiser?.isRotation && determinantSign(initial, model.state[0].shape[0]) < 0) {
    throw new OptionError(
      `${scheme.name} cannot start: the start is a reflection, not a rotation.`,
    );
  }
  return { parameters, initial, warnings };
}

const MAX_LISTED_NAMES = 12;

function unknownNameError(name: string, kind: string, known: readonly string[]): OptionError {
  const listed = known.slice(0, MAX_LISTED_NAMES);
  if (known.length > MAX_LISTED_NAMES) listed.push("…");
  const advice = known.length === 0 ? "It has none." : `It has ${listed.join(", ")}.`;
  return new OptionError(`The model has no ${kind} "${name}". ${advice}`);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return typeof value === "object" && value !== null && "length" in value;
}

function parametersOf(model: Model, given?: object, givenData?: object): Float64Array {
  const { parameters, data = [] } = model;
  const names = parameters.map(({ name }) => name);
  const dataLength = data.reduce((sum, { shape }) => sum + entryCount(shape), 0);
  const values = new Float64Array(names.length + dataLength);
  values.set(parameters.map(({ value }) => value));
  writeData(values.subarray(names.length), data, givenData);
  for (const [name, value] of entriesOfOption(given, '"parameters"')) {
    if (!names.includes(name)) throw unknownNameError(name, "parameter", names);
    values[names.indexOf(name)] = requireFinite(value, `The parameter ${name}`);
  }
  return values;
}

type DataArray = NonNullable<Model["data"]>[number];

/** Writes the data arrays one after another: the caller's where given, and else the model's. */
function writeData(target: Float64Array, data: readonly DataArray[], given?: object): void {
  const names = data.map(({ name }) => name);
  const givenArrays = new Map(entriesOfOption(given, '"data"'));
  for (const name of givenArrays.keys()) {
    if (!names.includes(name)) throw unknownNameError(name, "data", names);
  }
  let start = 0;
  for (const array of data) {
    const end = start + entryCount(array.shape);
    writeDataArray(target.subarray(start, end), array, givenArrays.get(array.name) ?? array.values);
    start = end;
  }
}

/** `values` must be a list of all the entries, or a list of rows. */
function writeDataArray(target: Float64Array, { name, shape }: DataArray, values: unknown): void {
  if (values === undefined) {
    throw new OptionError(
      `The model reads ${name} from a file, so a run must be given it: data: { ${name} }.`,
    );
  }
  const rows = isList(values) && isList(values[0]) ? Array.from(values) : [values];
  const width = target.length / rows.length;
  const isRow = (row: unknown): row is ArrayLike<unknown> => isList(row) && row.length === width;
  if ((rows.length !== 1 && rows.length !== shape[0]) || !rows.every(isRow)) {
    const wanted =
      shape.length === 1
        ? `${shape[0]} values`
        : `${shape[0]} rows of ${target.length / shape[0]} values`;
    throw new OptionError(`The data ${name} needs ${wanted}. Its shape is fixed at generation.`);
  }
  rows.forEach((row, i) => {
    for (let j = 0; j < width; j++)
      target[i * width + j] = requireFinite(row[j], "Each entry of the data");
  });
}

function initialStateOf(
  model: Model,
  parameters: Float64Array,
  time: number,
  given?: object,
): Float64Array {
  const layout = { state: model.given ?? [] };
  const memory = new Float64Array(stateNames(layout).length).fill(NaN);
  if (model.given) replaceInitialValues(memory, layout, given);
  const workspace = { ...workspaceFor(model, parameters), memory };
  workspace.clock[0] = time;
  model.prepareInitial(workspace).initialise();
  const state = workspace.state.slice();
  if (!model.given) replaceInitialValues(state, model, given);
  const bad = state.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    requireFinite(state[bad], `With these parameters, the initial ${stateNames(model)[bad]}`);
  return state;
}

/** A key names one entry, a row or a whole array. The last two take a list, a list of rows, or one number. */
function replaceInitialValues(
  state: Float64Array,
  model: Pick<Model, "state">,
  given?: object,
): void {
  const changes = entriesOfOption(given, '"initial"');
  if (changes.length === 0) return;
  const names = stateNames(model);
  const positions = new Map(names.map((name, k) => [name, k]));
  for (const [name, value] of changes) {
    const entries = positions.has(name) ? [name] : (entriesUnder(name, model) ?? [name]);
    const values = isList(value) ? flattenRows(value) : entries.map(() => value);
    if (values.length !== entries.length) {
      throw new OptionError(`"${name}" needs ${entries.length} values, not ${values.length}.`);
    }
    entries.forEach((entry, k) => {
      const position = positions.get(entry);
      if (position === undefined) throw unknownNameError(entry, "variable", names);
      state[position] = requireFinite(values[k], `The initial ${entry}`);
    });
  }
}

function flattenRows(list: ArrayLike<unknown>): unknown[] {
  return Array.from(list).flatMap((item) => (isList(item) ? Array.from(item) : [item]));
}

/** Lets a scheme refuse these parameters or this initial state. */
function runSchemeCheck(scheme: Scheme, parameters: Float64Array, initial: Float64Array): void {
  if (!scheme.prepareCheck) return;
  const workspace = {
    ...workspaceFor(scheme.model, parameters),
    state: initial,
    newton: solverWithRegularityTests(scheme.model),
  };
  const refusalNumber = scheme.prepareCheck(workspace).check();
  const refusal = scheme.refusals?.[refusalNumber - 1];
  if (!refusal) return;
  throw new OptionError(
    `${scheme.name} cannot start: ${withDetail(refusal, workspace.detail[0])}.`,
  );
}
