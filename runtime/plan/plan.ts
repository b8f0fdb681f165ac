/** Checks the options of a run, and turns them into plain numbers. */
import { OptionError, withDetail } from "../errors.js";
import { quantityNames } from "../interface/names.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { gridOf, recordCount, stepsUpTo, type Grid } from "./grid.js";
import { finite, startOf, whole, type StartOptions } from "./start.js";

export interface RunOptions<N extends Names = Names> extends StartOptions<N> {
  step: number;
  until: number;
  /** The initial time, 0 by default. */
  from?: number;
  /** A whole number from 0. Without one, one is chosen and reported. */
  seed?: number;
  /** Records the start, every so many steps, and the end. */
  every?: number;
  /** Averages each quantity over the steps that end after this time. */
  averageFrom?: number;
}

/** The part of a plan that its results depend on. */
export type Outline = Omit<Plan, "parameters" | "initial" | "failures">;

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

const INTERFACE_VERSION = 2;
const KNOWN_VERSIONS: readonly unknown[] = [1, INTERFACE_VERSION];

function checkVersion(scheme: Scheme | undefined): void {
  const version: unknown = scheme?.version;
  if (KNOWN_VERSIONS.includes(version)) return;
  if (typeof version !== "number") {
    throw new OptionError("This is not a scheme. Import one from a generated index file.");
  }
  throw new OptionError(
    `The scheme was emitted for interface version ${version}, and this runtime has version ` +
      `${INTERFACE_VERSION}. ${version > INTERFACE_VERSION ? "Update darboux, or generate" : "Generate"} the scheme again.`,
  );
}

export function checkCall(scheme: Scheme, options: object, known: readonly string[]): void {
  checkVersion(scheme);
  for (const key of Object.keys(options).filter((name) => !known.includes(name))) {
    throw new OptionError(`Unknown option "${key}". The options are ${known.join(", ")}.`);
  }
}

const UNEVEN =
  "The last step is shorter than the others, which spoils this scheme's momentum. End on a whole step.";
export const chosenSeed = (): number => Math.floor(Math.random() * 2 ** 32);

const RUN_OPTIONS = "step until from seed parameters data initial every averageFrom".split(" ");

/** `more` names the options that the caller handles itself. */
export function planOf<N extends Names>(
  scheme: Scheme<N>,
  options: RunOptions<N>,
  more: string[],
): Plan {
  checkCall(scheme, options, [...RUN_OPTIONS, ...more]);
  const { step, until, from = 0, every, averageFrom } = options;
  const grid = gridOf(finite(from, '"from"'), finite(until, '"until"'), finite(step, '"step"'));
  const unaveraged =
    averageFrom === undefined ? undefined : stepsUpTo(grid, finite(averageFrom, '"averageFrom"'));
  if (unaveraged === grid.steps) {
    throw new OptionError(`No step ends after ${averageFrom}. Start the average earlier.`);
  }
  const seed = whole(options.seed ?? chosenSeed(), '"seed"', 0);
  const start = startOf(scheme, options, grid.from);
  const isUneven = scheme.needsEqualSteps && grid.steps > 1 && grid.lastSize < grid.h;
  return {
    ...{ grid, seed, ...start },
    warnings: [...start.warnings, ...(isUneven ? [UNEVEN] : [])],
    quantities: quantityNames(scheme.model),
    diagnostics: scheme.diagnostics,
    failures: scheme.failures,
    every: every === undefined ? undefined : whole(every, '"every"', 1),
    unaveraged,
  };
}

/** How many records an ensemble has. Without `every`, the one record is at the end. */
export function recordsOf({ grid, every }: Outline): number {
  return every === undefined ? 1 : recordCount(grid, every);
}

export function stepOfRecord({ grid, every }: Outline, record: number): number {
  return every === undefined ? grid.steps : Math.min(grid.steps, record * every);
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
export function warningsOf(plan: Outline, diagnostics: Readonly<Record<string, number>>): string[] {
  const counted = plan.diagnostics.flatMap(({ name, warning }) =>
    warning && diagnostics[name] ? [withDetail(warning, diagnostics[name])] : [],
  );
  return [...plan.warnings, ...counted];
}
