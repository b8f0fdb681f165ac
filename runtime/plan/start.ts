/** The parameters, data and initial state of a run, from the model's own and the caller's. */
import { workspaceFor } from "../engines/workspace.js";
import { OptionError, withDetail } from "../errors.js";
import { entryNames, stateNames } from "../interface/names.js";
import type { Model, Names, Scheme } from "../interface/scheme.js";
import { determinantSign } from "../solve/dense.js";
import { settleOnManifold, testingSolver } from "./manifold.js";

export interface StartOptions<N extends Names = Names> {
  parameters?: { [K in N["parameter"]]?: number } & NoneUnless<N["parameter"]>;
  /** Arrays in place of the model's data: a list, or a list of rows. */
  data?: { [K in DataNames<N>]?: Numbers } & NoneUnless<DataNames<N>>;
  /** Replaces initial values: single entries, or whole arrays. */
  initial?: Initial<N>;
}

type Numbers = ArrayLike<number> | ArrayLike<ArrayLike<number>>;

type DataNames<N extends Names> = "data" extends keyof N ? NonNullable<N["data"]> : never;

/** An object type with no keys would accept any. */
type NoneUnless<K> = [K] extends [never] ? Record<string, never> : unknown;

type Initial<N extends Names> = string extends N["state"]
  ? Record<string, number | Numbers>
  : { [K in N["state"]]?: number } & { [K in N["array"]]?: number | Numbers };

export function finite(value: unknown, label: string): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new OptionError(`${label} must be a finite number, not ${String(value)}.`);
}

export function positive(value: unknown, label: string): number {
  if (finite(value, label) > 0) return value as number;
  throw new OptionError(`${label} must be positive, not ${String(value)}.`);
}

export function whole(value: unknown, label: string, least: number): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  throw new OptionError(`${label} must be a whole number from ${least}, not ${String(value)}.`);
}

function unknownName(name: string, kind: string, known: readonly string[]): never {
  const listed = known.length > 12 ? [...known.slice(0, 12), "…"] : known;
  const advice = known.length === 0 ? "It has none." : `It has ${listed.join(", ")}.`;
  throw new OptionError(`The model has no ${kind} "${name}". ${advice}`);
}

const givenEntries = (given: object = {}) =>
  Object.entries(given).filter(([, value]) => value !== undefined) as [string, unknown][];

const isList = (value: unknown): value is ArrayLike<unknown> =>
  typeof value === "object" && value !== null && "length" in value;

/** Writes a list, or a list of rows, into `target`. */
function fillWithData(
  target: Float64Array,
  { name, shape }: NonNullable<Model["data"]>[number],
  given: unknown,
): void {
  if (given === undefined)
    throw new OptionError(
      `The model reads ${name} from a file, so a run must be given it: data: { ${name} }.`,
    );
  const rows = isList(given) && isList(given[0]) ? Array.from(given) : [given];
  const width = target.length / rows.length;
  const fits =
    (rows.length === 1 || rows.length === shape[0]) &&
    rows.every((row) => isList(row) && row.length === width);
  if (!fits) {
    const wanted =
      shape.length === 1
        ? `${shape[0]} values`
        : `${shape[0]} rows of ${target.length / shape[0]} values`;
    throw new OptionError(`The data ${name} needs ${wanted}. Its shape is fixed at generation.`);
  }
  rows.forEach((row, i) => {
    for (let j = 0; j < width; j++)
      target[i * width + j] = finite((row as ArrayLike<unknown>)[j], "Each entry of the data");
  });
}

function parametersOf(model: Model, given?: object, givenData?: object): Float64Array {
  const names = model.parameters.map(({ name }) => name);
  const { data = [] } = model;
  const sizes = data.map(({ shape }) => shape.reduce((a, b) => a * b, 1));
  const values = new Float64Array(sizes.reduce((a, b) => a + b, names.length));
  values.set(model.parameters.map(({ value }) => value));
  const arrays = new Map(givenEntries(givenData));
  const known = data.map(({ name }) => name);
  for (const name of arrays.keys()) if (!known.includes(name)) unknownName(name, "data", known);
  data.reduce((start, item, k) => {
    fillWithData(
      values.subarray(start, start + sizes[k]),
      item,
      arrays.get(item.name) ?? item.values,
    );
    return start + sizes[k];
  }, names.length);
  for (const [name, value] of givenEntries(given)) {
    if (!names.includes(name)) unknownName(name, "parameter", names);
    values[names.indexOf(name)] = finite(value, `The parameter ${name}`);
  }
  return values;
}

function initialOf(model: Model, parameters: Float64Array, given?: object): Float64Array {
  const names = stateNames(model);
  const workspace = workspaceFor(model, parameters);
  model.prepareInitial(workspace).initialise();
  const { state } = workspace;

  const changes = givenEntries(given);
  const positions = new Map(changes.length > 0 ? names.map((name, k) => [name, k]) : []);
  for (const [name, value] of changes) {
    const array = model.state.find((variable) => variable.name === name);
    const entries = array ? entryNames(array) : [name];
    const values = isList(value)
      ? Array.from(value).flatMap((item) => (isList(item) ? Array.from(item) : [item]))
      : entries.map(() => value);
    if (values.length !== entries.length) {
      throw new OptionError(`"${name}" needs ${entries.length} values, not ${values.length}.`);
    }
    entries.forEach((entry, k) => {
      const position = positions.get(entry) ?? unknownName(entry, "variable", names);
      state[position] = finite(values[k], `The initial ${entry}`);
    });
  }
  const bad = state.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) finite(state[bad], `With these parameters, the initial ${names[bad]}`);
  return state.slice();
}

function checkStart(scheme: Scheme, parameters: Float64Array, initial: Float64Array): void {
  if (!scheme.prepareCheck) return;
  const workspace = {
    ...workspaceFor(scheme.model, parameters),
    state: initial,
    newton: testingSolver(scheme.model),
  };
  const refusal = scheme.refusals?.[scheme.prepareCheck(workspace).check() - 1];
  if (!refusal) return;
  throw new OptionError(
    `${scheme.name} cannot start: ${withDetail(refusal, workspace.detail[0])}.`,
  );
}

export function startOf<N extends Names>(
  scheme: Scheme<N>,
  options: StartOptions<N>,
  time: number,
) {
  const { model } = scheme;
  const parameters = parametersOf(model, options.parameters, options.data);
  const initial = initialOf(model, parameters, options.initial);
  const warnings = settleOnManifold(model, parameters, initial, time);
  checkStart(scheme, parameters, initial);
  if (scheme.optimiser?.isRotation && determinantSign(initial, model.state[0].shape[0]) < 0) {
    throw new OptionError(
      `${scheme.name} cannot start: the start is a reflection, not a rotation.`,
    );
  }
  return { parameters, initial, warnings };
}
