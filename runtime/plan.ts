/** Checks the options of a run, and turns them into plain numbers. */
import { workspaceFor } from "./engines/workspace.js";
import { OptionError, withDetail } from "./errors.js";
import { gridOf, stepsUpTo, type Grid } from "./grid.js";
import { settleOnManifold } from "./manifold.js";
import { entryNames, quantityNames, stateNames } from "./names.js";
import type { Model, Names, Scheme } from "./scheme.js";

export interface RunOptions<N extends Names = Names> {
  step: number;
  until: number;
  /** The initial time, 0 by default. */
  from?: number;
  /** A whole number from 0. Without one, one is chosen and reported. */
  seed?: number;
  parameters?: { [K in N["parameter"]]?: number } & NoneUnless<N["parameter"]>;
  /** Replaces initial values: single entries, or whole arrays. */
  initial?: Initial<N>;
  /** Records the start, every so many steps, and the end. */
  every?: number;
  /** Averages each quantity over the steps that end after this time. */
  averageFrom?: number;
}

/** An object type with no keys would accept any. */
type NoneUnless<K> = [K] extends [never] ? Record<string, never> : unknown;

type Initial<N extends Names> = string extends N["state"]
  ? Record<string, number | ArrayLike<number>>
  : { [K in N["state"]]?: number } & { [K in N["array"]]?: number | ArrayLike<number> };

/** All that an engine needs to run any path. It can be posted to a worker. */
export interface Plan {
  readonly grid: Grid;
  readonly seed: number;
  readonly parameters: Float64Array;
  readonly initial: Float64Array;
  readonly quantities: readonly string[];
  readonly diagnostics: Scheme["diagnostics"];
  readonly failures: readonly string[];
  /** About the start. */
  readonly warnings: readonly string[];
  readonly every?: number;
  /** How many steps come before those that are averaged. */
  readonly unaveraged?: number;
}

const INTERFACE_VERSION = 1;

function finite(value: unknown, label: string): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new OptionError(`${label} must be a finite number, not ${String(value)}.`);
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

function parametersOf(model: Model, given?: object): Float64Array {
  const names = model.parameters.map(({ name }) => name);
  const values = Float64Array.from(model.parameters, ({ value }) => value);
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

  const positions = new Map(names.map((name, k) => [name, k]));
  for (const [name, value] of givenEntries(given)) {
    const array = model.state.find((variable) => variable.name === name);
    const entries = array ? entryNames(array) : [name];
    const isList = typeof value === "object" && value !== null && "length" in value;
    const values = isList ? Array.from(value as ArrayLike<unknown>) : entries.map(() => value);
    if (values.length !== entries.length) {
      throw new OptionError(`"${name}" needs ${entries.length} values, not ${values.length}.`);
    }
    entries.forEach((entry, k) => {
      const position = positions.get(entry) ?? unknownName(entry, "variable", names);
      state[position] = finite(values[k], `The initial ${entry}`);
    });
  }
  state.forEach((value, k) => finite(value, `With these parameters, the initial ${names[k]}`));
  return state.slice();
}

function checkStart(scheme: Scheme, parameters: Float64Array, initial: Float64Array): void {
  if (!scheme.prepareCheck) return;
  const workspace = { ...workspaceFor(scheme.model, parameters), state: initial };
  const refusal = scheme.refusals?.[scheme.prepareCheck(workspace).check() - 1];
  if (!refusal) return;
  throw new OptionError(
    `${scheme.name} cannot start: ${withDetail(refusal, workspace.detail[0])}.`,
  );
}

function checkVersion(scheme: Scheme | undefined): void {
  const version: unknown = scheme?.version;
  if (version === INTERFACE_VERSION) return;
  if (typeof version !== "number") {
    throw new OptionError("This is not a scheme. Import one from a generated index file.");
  }
  throw new OptionError(
    `The scheme was emitted for interface version ${version}, and this runtime has version ` +
      `${INTERFACE_VERSION}. Update darboux, or generate the scheme again.`,
  );
}

const RUN_OPTIONS = "step until from seed parameters initial every averageFrom".split(" ");

/** `more` names the options that the caller handles itself. */
export function planOf<N extends Names>(
  scheme: Scheme<N>,
  options: RunOptions<N>,
  more: string[],
): Plan {
  checkVersion(scheme);
  const known = [...RUN_OPTIONS, ...more];
  for (const key of Object.keys(options).filter((name) => !known.includes(name))) {
    throw new OptionError(`Unknown option "${key}". The options are ${known.join(", ")}.`);
  }
  const { step, until, from = 0, every, averageFrom } = options;
  const grid = gridOf(finite(from, '"from"'), finite(until, '"until"'), finite(step, '"step"'));
  const unaveraged =
    averageFrom === undefined ? undefined : stepsUpTo(grid, finite(averageFrom, '"averageFrom"'));
  if (unaveraged === grid.steps) {
    throw new OptionError(`No step ends after ${averageFrom}. Start the average earlier.`);
  }
  const parameters = parametersOf(scheme.model, options.parameters);
  const initial = initialOf(scheme.model, parameters, options.initial);
  const warnings = settleOnManifold(scheme.model, parameters, initial, grid.from);
  checkStart(scheme, parameters, initial);
  return {
    grid,
    seed: whole(options.seed ?? Math.floor(Math.random() * 2 ** 32), '"seed"', 0),
    parameters,
    initial,
    quantities: quantityNames(scheme.model),
    diagnostics: scheme.diagnostics,
    failures: scheme.failures,
    warnings,
    every: every === undefined ? undefined : whole(every, '"every"', 1),
    unaveraged,
  };
}

const MOST_RECORDED_VALUES = 2 ** 27;

export function checkRecordSize(records: number, valuesEach: number): void {
  if (records * valuesEach <= MOST_RECORDED_VALUES) return;
  throw new OptionError(`${records} records would not fit in memory. Raise "every".`);
}

export function samplingWarnings({ shortestAssuredStep = 0 }: Scheme, { grid }: Plan): string[] {
  if (grid.h >= shortestAssuredStep * (1 - 1e-9)) return [];
  return [
    `Below a step of ${Number(shortestAssuredStep.toPrecision(3))} the sampler of iterated ` +
      'integrals is at its cap, and the strong order is not assured. The option "terms" lifts it.',
  ];
}

/** What a finished run says, given its diagnostics by name. */
export function warningsOf(plan: Plan, diagnostics: Readonly<Record<string, number>>): string[] {
  const counted = plan.diagnostics.flatMap(({ name, warning }) =>
    warning && diagnostics[name] ? [withDetail(warning, diagnostics[name])] : [],
  );
  return [...plan.warnings, ...counted];
}
