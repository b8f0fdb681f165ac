/** Checks the options of an ensemble, plans each point of its scan, and divides the paths into blocks. */
import type { Backend } from "../engines/back-ends.js";
import { OptionError } from "../errors.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { requireWholeNumber } from "../plan/option-checks.js";
import {
  checkCall,
  checkRecordSize,
  ensembleRecordCount,
  planWithStarts,
  randomSeed,
  samplingWarnings,
  type Plan,
  type RunOptions,
} from "../plan/plan.js";
import { ownParametersOf } from "../plan/rates.js";
import { atSetting, optionsAt, settingsOf, type ScanOptions, type Setting } from "../plan/scan.js";
import { Starts } from "../plan/start.js";
import { binCountOf } from "../reducers/histograms.js";
import { rowLength } from "../reducers/moments.js";
import { tablesOf } from "../rows/columns.js";
import { blocksIn, divide, placeOf, type BlockRange, type Division, type Task } from "./blocks.js";
import { chooseKernel, type Choice } from "./choose-kernel.js";

export interface EnsembleOptions<N extends Names = Names> extends RunOptions<N> {
  /** How many paths to run. With `starts` it is their number by default, and may be a multiple of that. */
  paths?: number;
  /** Repeats the ensemble for each value, from one seed. */
  scan?: ScanOptions<N>;
  /** Keeps a row for each path, or for each firing of an event. */
  outPaths?: boolean;
  outEvents?: boolean;
  /** By default all cores, or this thread for a short job. The TypeScript back end uses one. */
  threads?: number;
  /** By default `simd`, or `native` for a job that repays compiling it, where that is possible. */
  backend?: Backend;
  /** Called with the fraction of the work that is done. */
  onProgress?: (fraction: number) => void;
  /** Stops the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

const OWN_OPTIONS = [
  "paths",
  "scan",
  "outPaths",
  "outEvents",
  "threads",
  "backend",
  "onProgress",
  "signal",
];

/** An ensemble that is ready to run, in whole or in part. */
export interface PreparedEnsemble extends Choice {
  readonly scheme: Scheme;
  /** That of the first point. The others differ only in their parameters, start and warnings. */
  readonly plan: Plan;
  /** One for each point of a scan, or else only `plan`. */
  readonly plans: readonly Plan[];
  /** Present for a scan. */
  readonly settings?: readonly Setting[];
  /** How the paths fall into blocks. */
  readonly division: Division;
  startsAt(point: number): Starts;
}

/** The check on memory allows for so many tallies at once, as blocks wait to be merged. */
const TALLIES_IN_MEMORY = 8;
/** A gibibyte of doubles. */
const MAX_SCANNED_VALUES = 2 ** 27;

function requireRoom(plan: Plan, points: number): void {
  const records = ensembleRecordCount(plan);
  const width = rowLength(plan.quantities.length);
  checkRecordSize(records, TALLIES_IN_MEMORY * width);
  const ofAPoint = (records + 4) * width + plan.parameters.length + 3 * binCountOf(plan);
  if (points > 1 && points * ofAPoint > MAX_SCANNED_VALUES) {
    const most = Math.floor(MAX_SCANNED_VALUES / ofAPoint);
    throw new OptionError(
      `The results of ${points} points would not fit in memory. Scan ${most} at a time.`,
    );
  }
}

function pathCountFor(given: unknown, rows?: number): number {
  const paths = requireWholeNumber(given ?? rows, '"paths"', 1);
  if (rows === undefined || paths % rows === 0) return paths;
  throw new OptionError(
    `There are ${rows} starts, so "paths" must be a multiple of ${rows}, not ${paths}.`,
  );
}

/** With `isLone`, each point has one path, and keeps all that a single path reports. */
export function planEnsemble<N extends Names>(
  scheme: Scheme<N>,
  given: EnsembleOptions<N>,
  isLone?: true,
): Pick<PreparedEnsemble, "plan" | "plans" | "settings" | "startsAt"> & { paths: number } {
  checkCall(scheme, {}, []);
  const { model } = scheme;
  const options = { ...given, seed: given.seed ?? randomSeed() };
  const settings =
    options.scan === undefined ? undefined : settingsOf(model, options.scan, options.starts);
  const optionsOf = (point: number) =>
    settings ? optionsAt(model, options, settings[point]) : options;

  const first = planWithStarts(scheme, optionsOf(0), OWN_OPTIONS);
  requireRoom(first.plan, settings?.length ?? 1);
  const shared = {
    isLone,
    isScanned: settings && (true as const),
    tables: tablesOf(first.plan, options),
  };
  function completed(plan: Plan): Plan {
    const warnings = [...samplingWarnings(scheme, plan), ...plan.warnings];
    return { ...plan, ...shared, quantities: first.plan.quantities, warnings };
  }
  const others = (settings ?? [])
    .slice(1)
    .map((setting, k) =>
      atSetting(setting, () => planWithStarts(scheme, optionsOf(k + 1), OWN_OPTIONS).plan),
    );
  const plans = [first.plan, ...others].map(completed);
  return {
    plan: plans[0],
    plans,
    settings,
    paths: pathCountFor(options.paths, first.starts.rows),
    startsAt: (point) => new Starts(scheme, optionsOf(point), first.plan.grid.from, options.seed),
  };
}

/** Also compiles the kernel. */
export async function prepareEnsemble<N extends Names>(
  scheme: Scheme<N>,
  options: EnsembleOptions<N>,
  isLone?: true,
): Promise<PreparedEnsemble> {
  const { paths, ...planned } = planEnsemble(scheme, options, isLone);
  if (options.threads !== undefined) requireWholeNumber(options.threads, '"threads"', 1);
  const points = planned.settings?.length;
  const workload = { paths: paths * (points ?? 1), steps: planned.plan.grid.steps };
  const choice = await chooseKernel(scheme, workload, options);
  const ofAPoint = divide(paths, choice.kernel?.smallestBlock ?? 1, scheme.cost);
  const division = points ? { ...ofAPoint, points, blocks: points * ofAPoint.blocks } : ofAPoint;
  return { ...planned, ...choice, scheme, division };
}

/** The task of each of some blocks. Throws an `OptionError` on coming to a path that cannot start. */
export function* tasksOf(
  prepared: PreparedEnsemble,
  blocks: readonly BlockRange[],
): Generator<Task, void> {
  const { plans, settings, division } = prepared;
  let current: { point: number; starts: Starts } | undefined;
  for (const block of blocksIn(blocks)) {
    const { point, firstPath, count } = placeOf(division, block);
    const plan = plans[point];
    const parameters = settings && ownParametersOf(plan);
    if (!plan.startsVary) {
      yield settings ? { block, parameters, starts: plan.start } : { block };
      continue;
    }
    if (current?.point !== point) current = { point, starts: prepared.startsAt(point) };
    const starts = new Float64Array(count * plan.start.length);
    for (let k = 0; k < count; k++)
      starts.set(current.starts.of(firstPath + k).row, k * plan.start.length);
    yield { block, parameters, starts };
  }
}
