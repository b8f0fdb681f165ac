/** Runs an ensemble, or one shard of it, and saves its finished blocks in a checkpoint. */
import {
  ensembleResultOf,
  prepareEnsemble,
  runEnsembleBlocks,
} from "../../../runtime/ensemble/ensemble.js";
import { finalStatistics } from "../../../runtime/ensemble/results.js";
import { TallyTree } from "../../../runtime/ensemble/tally-tree.js";
import { withUsableScales } from "../../../runtime/plan/conservation.js";
import { planOf } from "../../../runtime/plan/plan.js";
import type { Tally } from "../../../runtime/reducers/tally.js";
import type { Checkpoint } from "../checkpoints/checkpoint.js";
import { sendNotes } from "../options.js";
import { blocksOf, restoreTree } from "../shards/blocks.js";
import { encodeShard, type ShardJson } from "../shards/shard.js";
import {
  distinctCodes,
  mixedCodeWarnings,
  RESUMED_PARTS,
  type CodeIdentity,
} from "../stored/code.js";
import type { PartialEnsemble } from "../stored/formats.js";
import type { RunIdentity } from "../stored/identity.js";
import type { ShardPosition } from "./options.js";
import type { PlotFile } from "./plot-file.js";
import type { PreparedRun } from "./prepare.js";
import { openStatisticsTable, writeStatistics, type EnsembleStatistics } from "./statistics.js";

const WHOLE_ENSEMBLE: ShardPosition = { index: 1, count: 1 };

interface FinishedBlocks {
  readonly identity: RunIdentity;
  /** Those that ran the blocks, if the blocks are stored. */
  readonly codes: CodeIdentity[];
  readonly ensemble: PartialEnsemble;
  /** The tally of all the paths. It is present if the shard is the whole ensemble. */
  readonly total?: Tally;
}

/** The identity of an ensemble, found without running it. */
export function identifyEnsemble({ scheme, runtimeOptions, identify }: PreparedRun): RunIdentity {
  return identify(planOf(scheme, runtimeOptions, []));
}

/** The blocks that an earlier run of this shard has saved, if there was such a run. */
function resume(checkpoint: Checkpoint, identity: RunIdentity, shard: PartialEnsemble["shard"]) {
  checkpoint.assignTo(identity);
  const saved = checkpoint.earlier?.ensemble;
  if (!saved) return undefined;
  if (saved.shard.join() !== shard.join()) {
    checkpoint.refuse(`It belongs to shard ${saved.shard.join("/")}.`);
  }
  const tree = restoreTree(saved) ?? checkpoint.refuse("It is damaged.");
  const codes = saved.parts.length > 0 ? checkpoint.earlier?.codes : undefined;
  return { tree, codes, division: saved.division, threads: saved.threads };
}

/** Runs those blocks of a shard that the checkpoint lacks. */
async function finishBlocks(
  { scheme, options, runtimeOptions, checkpoint, identify, identifyCode }: PreparedRun,
  paths: number,
  { index, count }: ShardPosition,
): Promise<FinishedBlocks> {
  const { threads, backend } = options;
  const prepared = await prepareEnsemble(scheme, { ...runtimeOptions, paths, threads, backend });
  const { plan } = prepared;
  const identity = identify(plan);
  const shard: PartialEnsemble["shard"] = [index, count];
  const earlier = checkpoint && resume(checkpoint, identity, shard);
  // The saved division holds, as the release that began the run may have cut the blocks otherwise.
  const division = { ...prepared.division, ...earlier?.division };
  const tree = earlier?.tree ?? new TallyTree(division.blocks, plan);
  const blocks = tree.missing(blocksOf(shard, division.blocks));
  const isStored = checkpoint !== undefined || options.shard !== undefined;
  const ownCodes = isStored && blocks.length > 0 ? [identifyCode()] : [];
  const codes = distinctCodes([...(earlier?.codes ?? []), ...ownCodes]);

  let threadsUsed = earlier?.threads ?? 1;
  let warnings = plan.warnings;
  const collect = () => ({
    codes,
    ensemble: {
      shard,
      outline: { ...plan, warnings },
      division,
      backend: prepared.backend,
      threads: threadsUsed,
      parts: tree.parts,
    },
  });

  checkpoint?.save(collect);
  try {
    const share = await runEnsembleBlocks(
      { ...prepared, division },
      blocks,
      options,
      ({ block, tally }) => {
        tree.add(block, tally);
        checkpoint?.saveIfDue(collect);
      },
    );
    if (blocks.length > 0) threadsUsed = share.threads;
    warnings = [...share.warnings, ...plan.warnings];
  } finally {
    checkpoint?.save(collect);
  }
  const { ensemble } = collect();
  // A shard's largest part stands for its paths, since `merge` has no model to ask.
  const [largest] = tree.parts.toSorted((a, b) => b.level - a.level);
  const conserved =
    largest && withUsableScales(scheme.model, plan, finalStatistics(plan, largest.tally));
  const outline = { ...ensemble.outline, conserved };
  return { identity, codes, ensemble: { ...ensemble, outline }, total: tree.total };
}

export async function runShard(
  run: PreparedRun,
  paths: number,
  position: ShardPosition,
): Promise<ShardJson> {
  const { identity, codes, ensemble } = await finishBlocks(run, paths, position);
  sendNotes(run.options, mixedCodeWarnings(codes, RESUMED_PARTS));
  return encodeShard({ run: identity, codes, ensemble });
}

export async function runEnsemble(
  run: PreparedRun,
  paths: number,
  plot?: PlotFile,
): Promise<EnsembleStatistics> {
  // The table is written at the end. Opening it now finds a bad name early, and keeps others off it.
  const plan = planOf(run.scheme, run.runtimeOptions, []);
  const table = openStatisticsTable(plan, run.options);
  try {
    const { codes, ensemble, total } = await finishBlocks(run, paths, WHOLE_ENSEMBLE);
    if (!total) throw new Error("Some blocks of the ensemble are missing.");
    const { outline, backend, threads } = ensemble;
    const warnings = [...outline.warnings, ...mixedCodeWarnings(codes, RESUMED_PARTS)];
    const result = ensembleResultOf({ ...outline, warnings }, paths, total, { backend, threads });
    if (result.overTime) plot?.drawEnsemble(result.overTime);
    return writeStatistics(result, table);
  } finally {
    table?.discard();
  }
}
