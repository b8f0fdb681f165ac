/** Prints the result of a path or an ensemble, and sets the exit status if paths failed. */
import { describeFailure } from "../../../runtime/errors.js";
import { describeSetting } from "../../../runtime/plan/scan.js";
import type { PathSummary } from "../../../runtime/run/summary.js";
import type { FailedPathError } from "../../jobs/runs/failed-path.js";
import type { PathScan } from "../../jobs/runs/results.js";
import type { EnsembleScan, EnsembleStatistics } from "../../jobs/runs/statistics.js";
import {
  describeEventStatistics,
  describeFirings,
  describeHistograms,
  describeScan,
  toDigits,
} from "./answer-output.js";
import { ExitStatus, printMessage, printWarnings, raiseExitStatus } from "./messages.js";
import { table } from "./table.js";

export interface OutputFlags {
  json?: boolean;
  allowFailures?: boolean;
}

/** Every scheme has these. The table of a path lists only the diagnostics of the scheme's own. */
const COMMON_DIAGNOSTICS = ["steps", "newtonSolves"];

function describePath(summary: PathSummary): string {
  const { t, state, invariants, observables, timeAverage, seed, diagnostics } = summary;
  const rows = timeAverage ? [["", "value", "time average"]] : [];
  for (const [name, value] of Object.entries({ ...state, ...invariants, ...observables })) {
    const average = timeAverage ? [`${timeAverage[name]}`] : [];
    rows.push([name, `${value}`, ...average]);
  }
  for (const [name, value] of Object.entries(diagnostics)) {
    if (!COMMON_DIAGNOSTICS.includes(name)) rows.push([name, `${value}`]);
  }
  const ofSeed = seed === undefined ? "" : `, seed ${seed}`;
  const title = `t = ${t}, after ${diagnostics.steps} steps${ofSeed}`;
  return [
    title,
    table(rows),
    ...describeFirings(summary.events),
    ...describeHistograms(summary.histograms),
  ].join("\n\n");
}

export function printPath(summary: PathSummary, { json }: OutputFlags): void {
  printWarnings(summary.warnings);
  console.log(json ? JSON.stringify(summary) : describePath(summary));
}

export function printFailedPath({ failure, seed }: FailedPathError, flags: OutputFlags): void {
  const result = { t: failure.t, failed: 1, failures: [failure], seed, warnings: [] };
  if (flags.json) console.log(JSON.stringify(result));
  printMessage(describeFailure(failure));
  if (!flags.allowFailures) raiseExitStatus(ExitStatus.failed);
}

function describeEnsemble(statistics: EnsembleStatistics): string {
  const { t, paths, seed, mean, variance, standardError, timeAverage } = statistics;
  const heads = ["", "mean", "standard error", "variance"];
  if (timeAverage) heads.push("time average", "standard error");
  const rows = Object.keys(mean).map((name) => {
    const row = [
      name,
      toDigits(mean[name], 8),
      toDigits(standardError[name], 2),
      toDigits(variance[name], 6),
    ];
    if (timeAverage) {
      row.push(toDigits(timeAverage.mean[name], 8), toDigits(timeAverage.standardError[name], 2));
    }
    return row;
  });
  const { steps, backend, threads } = statistics.diagnostics;
  const machine = `${backend}, ${threads} ${threads === 1 ? "thread" : "threads"}`;
  const title = `t = ${t}, after ${steps} steps, ${paths} paths, seed ${seed} (${machine})`;
  if (statistics.failed === paths) return title;
  const { events, histograms } = statistics;
  return [
    title,
    table([heads, ...rows]),
    ...describeEventStatistics(events),
    ...describeHistograms(histograms),
  ].join("\n\n");
}

/** Lists the first failures among an ensemble's `paths`, if it has any. */
export function printFailures(
  { failed, failures }: Pick<EnsembleStatistics, "failed" | "failures">,
  paths: number,
  { allowFailures }: OutputFlags,
): void {
  if (failed === 0) return;
  for (const failure of failures) printMessage(describeFailure(failure));
  const outcome =
    failed === paths ? "so there are no statistics" : "and the statistics leave them out";
  printMessage(`${failed} of ${paths} paths failed, ${outcome}. --path K replays one.`);
  if (!allowFailures) raiseExitStatus(ExitStatus.failed);
}

const MAX_LISTED_POINTS = 10;

function printScan(result: EnsembleScan | PathScan, { json, allowFailures }: OutputFlags): void {
  printWarnings(result.warnings);
  console.log(json ? JSON.stringify(result) : describeScan(result));
  const failures = result.scan.flatMap((point) => {
    if (!("failed" in point) || point.failed === 0) return [];
    const count = "paths" in point ? ` ${point.failed} of ${point.paths} paths failed there.` : "";
    return `At ${describeSetting(point.set)}: ${describeFailure(point.failures[0])}${count}`;
  });
  if (failures.length === 0) return;
  for (const failure of failures.slice(0, MAX_LISTED_POINTS)) printMessage(failure);
  printMessage(
    `Paths failed at ${failures.length} of ${result.scan.length} points. --set and --path K replay one.`,
  );
  if (!allowFailures) raiseExitStatus(ExitStatus.failed);
}

export function printEnsemble(
  statistics: EnsembleStatistics | EnsembleScan | PathScan,
  flags: OutputFlags,
): void {
  if ("scan" in statistics) return printScan(statistics, flags);
  printWarnings(statistics.warnings);
  console.log(flags.json ? JSON.stringify(statistics) : describeEnsemble(statistics));
  printFailures(statistics, statistics.paths, flags);
}
