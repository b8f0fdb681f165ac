import { prepareEnsemble, resultOf, runShare } from "../../runtime/ensemble/ensemble.js";
import { TallyTree } from "../../runtime/ensemble/tally-tree.js";
import { planOf } from "../../runtime/plan/plan.js";
import { LISTED_FAILURES } from "../../runtime/reducers/failures.js";
import { blocksOf, treeOf } from "../jobs/shards.js";
import { encoded, VERSION, type Progress } from "../jobs/stored.js";
import type { Job, Outcome } from "./commands/run.js";
import { openTable, outcomeOf } from "./ensemble-output.js";

/** Runs the blocks of the job's shard that its checkpoint lacks. */
export async function progressOf(job: Job, paths: number) {
  const { scheme, options, flags, checkpoint, signal, onProgress } = job;
  const { threads, backend, shard = [1, 1] } = flags;
  const prepared = await prepareEnsemble(scheme, { ...options, paths, threads, backend });
  const run = job.identify(prepared.plan);
  checkpoint?.claim(run);
  const earlier = checkpoint?.found?.ensemble;
  if (checkpoint && earlier && earlier.shard.join() !== shard.join())
    checkpoint.refuse(`It belongs to shard ${earlier.shard.join("/")}.`);
  const division = { ...prepared.division, ...earlier?.division };
  const tree =
    (earlier && (treeOf(earlier) ?? checkpoint?.refuse("It is damaged."))) ??
    new TallyTree(division.blocks, prepared.plan);

  const progress: Progress = {
    shard,
    outline: prepared.plan,
    division,
    backend: prepared.backend,
    threads: earlier?.threads ?? 1,
    parts: [],
  };
  const contents = () => ({ ensemble: { ...progress, parts: tree.parts } });
  checkpoint?.save(contents);
  const blocks = tree.missing(blocksOf(shard, division.blocks));
  try {
    const done = await runShare(
      { ...prepared, division },
      blocks,
      { threads, signal, onProgress },
      ({ block, tally }) => {
        tree.add(block, tally);
        checkpoint?.saveIfDue(contents);
      },
    );
    if (blocks.length > 0) progress.threads = done.threads;
    progress.outline = {
      ...prepared.plan,
      warnings: [...done.warnings, ...prepared.plan.warnings],
    };
  } finally {
    checkpoint?.save(contents);
  }
  return { run, progress: contents().ensemble, total: tree.total };
}

export async function runShard(job: Job, paths: number): Promise<Outcome> {
  const { run, progress } = await progressOf(job, paths);
  const shard = encoded({ darboux: "shard", version: VERSION, run, ensemble: progress });
  const tallies = progress.parts.map(({ tally }) => tally);
  return {
    result: JSON.parse(shard) as object,
    text: () => shard,
    failed: tallies.reduce((sum, { failed }) => sum + failed, 0),
    failures: tallies.flatMap(({ failures }) => failures).slice(0, LISTED_FAILURES),
    paths,
  };
}

export async function runEnsemble(job: Job, paths: number): Promise<Outcome> {
  // Tried before the run, so that a bad path is not found out only at its end.
  openTable(planOf(job.scheme, job.options, []), job.flags)?.discard();
  const { progress, total } = await progressOf(job, paths);
  if (!total) throw new Error("Some blocks of the ensemble are missing.");
  const { outline, backend, threads } = progress;
  const result = resultOf(outline, paths, total, { backend, threads });
  if (result.overTime) job.plot?.drawEnsemble(result.overTime);
  return outcomeOf(result, outline, job.flags);
}
