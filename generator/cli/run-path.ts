import { statSync } from "node:fs";
import { resolve } from "node:path";
import { ScalarEngine } from "../../runtime/engines/scalar.js";
import { pause } from "../../runtime/ensemble/threads.js";
import { PathError } from "../../runtime/errors.js";
import { recordCount } from "../../runtime/plan/grid.js";
import { atEvery, type Observer } from "../../runtime/run/driver.js";
import { Path, type PathSummary } from "../../runtime/run/path.js";
import { digestOf, temporaryOf } from "../io/staged-file.js";
import { TableFile } from "../io/table-file.js";
import { digest } from "../jobs/identity.js";
import type { Job, Outcome } from "./commands/run.js";
import { note, table } from "./terminal/messages.js";

const COST_OF_A_WRITTEN_VALUE = 100;
const PLOTTED_POINTS = 4000;

function describe(summary: PathSummary): string {
  const { t, state, invariants, observables, timeAverage, seed, diagnostics } = summary;
  const rows = Object.entries({ ...state, ...invariants, ...observables }).map(([name, value]) => [
    name,
    `${value}`,
    ...(timeAverage ? [`${timeAverage[name]}`] : []),
  ]);
  const title = `t = ${t}, after ${diagnostics.steps} steps${seed === undefined ? "" : `, seed ${seed}`}`;
  const own = Object.entries(diagnostics)
    .filter(([name]) => !["steps", "newtonSolves"].includes(name))
    .map(([name, value]) => [name, `${value}`]);
  const head = timeAverage ? [["", "value", "time average"]] : [];
  return `${title}\n\n${table([...head, ...rows, ...own])}`;
}

/** `save` is called between slices of work, when the rows up to the path's step have been pushed. */
async function follow(
  path: Path,
  { plot, signal, onProgress }: Job,
  file?: TableFile,
  save?: (isUrgent: boolean) => void,
): Promise<void> {
  const { grid, every = 1, quantities } = path.plan;
  const observers: Observer[] = [];
  if (file) {
    observers.push({
      nextLook: atEvery(every, grid),
      look() {
        const values = path.measure();
        file.push(path.t);
        for (const value of values) file.push(value);
      },
    });
  }
  if (plot) {
    const stride = Math.ceil(grid.steps / PLOTTED_POINTS) || 1;
    observers.push({ nextLook: atEvery(stride, grid), look: () => plot.record(path) });
  }
  const costOfWriting = file ? (COST_OF_A_WRITTEN_VALUE * quantities.length) / every : 0;
  const slices = path.follow(observers, costOfWriting);
  while (!slices.next().done) {
    onProgress?.(grid.steps > 0 ? path.steps / grid.steps : 1);
    await pause();
    save?.(signal.aborted || path.steps === grid.steps);
    signal.throwIfAborted();
  }
}

/** Puts the path where its checkpoint is, if the rows up to there are still on the disk. */
function resume({ engine, plan }: Path, { checkpoint, flags: { out }, identify }: Job) {
  if (!checkpoint || !(engine instanceof ScalarEngine)) return undefined;
  const run = identify(plan);
  checkpoint.claim(run);
  const tag = digest(JSON.stringify(run), resolve(checkpoint.file));
  const sizeOf = (file: string) => statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const saved = checkpoint.found?.path;
  const hasRows = saved && (out === undefined || sizeOf(temporaryOf(out, tag)) >= saved.bytes);
  const isWritten =
    saved?.steps === plan.grid.steps &&
    out !== undefined &&
    !hasRows &&
    sizeOf(out) === saved.bytes &&
    digestOf(out) === saved.digest;
  if (saved && (hasRows || isWritten) && !engine.restore(saved))
    checkpoint.refuse("It is damaged.");
  if (saved && !hasRows && !isWritten)
    note([`The rows that were written for ${out} are gone, so the run starts again.`]);
  return { engine, checkpoint, isWritten, rows: { tag, bytes: hasRows ? saved.bytes : 0 } };
}

export async function runPath(job: Job): Promise<Outcome> {
  const { scheme, flags } = job;
  const reader = flags.noise === undefined ? undefined : await import("../io/noise-file.js");
  const noise = reader?.readNoiseFile(flags.noise ?? "", scheme.model.noises);
  const options = { ...job.options, noise, path: flags.path };
  const path =
    flags.backend === "simd"
      ? await Path.inKernel(scheme, options)
      : Path.inTypeScript(scheme, options);
  const { grid, every = 1, quantities, seed } = path.plan;
  const resumed = resume(path, job);
  const file =
    flags.out === undefined || resumed?.isWritten
      ? undefined
      : new TableFile(
          flags.out,
          ["t", ...quantities],
          recordCount(grid, every),
          flags.force,
          resumed?.rows,
        );
  const save =
    resumed &&
    ((isUrgent: boolean) => {
      const contents = () => {
        const bytes = file?.secure() ?? 0;
        const digest = path.steps === grid.steps ? file?.digest() : undefined;
        return { path: { ...resumed.engine.snapshot, bytes, digest } };
      };
      if (isUrgent) resumed.checkpoint.save(contents);
      else resumed.checkpoint.saveIfDue(contents);
    });
  try {
    await follow(path, job, file, save);
    const result = path.summary();
    file?.commit();
    job.plot?.drawPath();
    return { result, text: () => describe(result), failed: 0, failures: [] };
  } catch (error) {
    if (!(error instanceof PathError)) throw error;
    const isRandom = !noise && scheme.model.noises > 0;
    if (isRandom && flags.seed === undefined) note([`The seed was ${seed}.`]);
    if (file) note([`${flags.out} was not written.`]);
    file?.discard(true);
    // The way to a failure is often the best clue to it.
    job.plot?.drawPath();
    const outcome = { failed: 1, failures: [error.failure] };
    const result = { t: error.failure.t, ...outcome, ...(isRandom && { seed }), warnings: [] };
    return { result, ...outcome };
  } finally {
    file?.discard();
  }
}
