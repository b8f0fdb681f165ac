/** Runs the blocks of an ensemble or of one of its shards, and saves the finished ones in a checkpoint. */
import type { PreparedEnsemble } from "../../../runtime/ensemble/prepare.js";
import { finalStatistics } from "../../../runtime/ensemble/results.js";
import { runEnsembleBlocks } from "../../../runtime/ensemble/run-blocks.js";
import { Tallies } from "../../../runtime/ensemble/tallies.js";
import { withUsableScales } from "../../../runtime/plan/conservation.js";
import type { Tally } from "../../../runtime/reducers/tally.js";
import type { Spool } from "../rows/spool.js";
import { blocksOf, restoreTallies } from "../shards/blocks.js";
import { distinctCodes, type CodeIdentity } from "../stored/code.js";
import type { PartialEnsemble } from "../stored/formats.js";
import type { RunIdentity } from "../stored/identity.js";
import type { ShardPosition } from "./options.js";
import type { PreparedRun } from "./prepare.js";

export interface FinishedBlocks {
  readonly identity: RunIdentity;
  /** Those that ran the blocks, if the blocks are stored. */
  readonly codes: CodeIdentity[];
  readonly ensemble: PartialEnsemble;
  /** The tally of all the paths at each point. It is present if the shard is the whole ensemble. */
  readonly totals?: Tally[];
  /** Those that hold for all points, and were not known before the run. */
  readonly warnings: string[];
}

/** The blocks that an earlier run of this shard has saved, if there was such a run. */
function resume(
  { checkpoint, options }: PreparedRun,
  identity: RunIdentity,
  shard: PartialEnsemble["shard"],
  spool?: Spool,
) {
  checkpoint?.assignTo(identity);
  const saved = checkpoint?.earlier?.ensemble;
  if (!checkpoint || !saved) return undefined;
  if (saved.shard.join() !== shard.join()) {
    checkpoint.refuse(`It belongs to shard ${saved.shard.join("/")}.`);
  }
  const tallies = restoreTallies(saved) ?? checkpoint.refuse("It is damaged.");
  if (spool && !(saved.spool && spool.resume(saved.spool))) {
    options.onNote?.(
      "The rows that were kept beside the checkpoint are gone, so the run starts again.",
    );
    return undefined;
  }
  spool?.keepOnly((block) => tallies.missing({ first: block, end: block + 1 }).length === 0);
  const codes = saved.parts.length > 0 ? checkpoint.earlier?.codes : undefined;
  return { tallies, codes, division: saved.division, threads: saved.threads };
}

/** What each point conserves, if any of its blocks is done. A point's largest part stands for its paths, since `merge` has no model to ask. */
function conservedAtPoints({ scheme, plans }: PreparedEnsemble, { parts }: Tallies) {
  const bySize = parts.toSorted((a, b) => b.level - a.level).reverse();
  const largest = new Map(bySize.map(({ point = 0, tally }) => [point, tally]));
  return plans.map((plan, point) => {
    const tally = largest.get(point);
    return tally && withUsableScales(scheme.model, plan, finalStatistics(plan, tally));
  });
}

/** Runs those blocks of a shard that the checkpoint lacks. Their rows go to the spool. */
export async function finishBlocks(
  run: PreparedRun,
  prepared: PreparedEnsemble,
  { index, count }: ShardPosition,
  spool?: Spool,
): Promise<FinishedBlocks> {
  const { options, checkpoint } = run;
  const { plan, plans, settings, backend } = prepared;
  const identity = run.identify(plan);
  const shard: PartialEnsemble["shard"] = [index, count];
  const earlier = resume(run, identity, shard, spool);
  if (!earlier) spool?.clear();
  // The saved division holds, as the release that began the run may have cut the blocks otherwise.
  const division = { ...prepared.division, ...earlier?.division };
  const tallies = earlier?.tallies ?? new Tallies(division, plan);
  const blocks = tallies.missing(blocksOf(shard, division.blocks));
  const isStored = checkpoint !== undefined || options.shard !== undefined;
  const ownCodes = isStored && blocks.length > 0 ? [run.identifyCode()] : [];
  const codes = distinctCodes([...(earlier?.codes ?? []), ...ownCodes]);

  let threads = earlier?.threads ?? 1;
  const soFar = () => ({ shard, outline: plan, division, backend, threads, parts: tallies.parts });
  const collect = () => ({ codes, ensemble: { ...soFar(), spool: spool?.mark() } });
  let warnings: string[];
  checkpoint?.save(collect);
  try {
    const share = await runEnsembleBlocks({ ...prepared, division }, blocks, options, {
      onRows: (chunk) => spool?.add(chunk),
      onBlock({ block, tally }) {
        tallies.addBlock(block, tally);
        checkpoint?.saveIfDue(collect);
      },
    });
    if (blocks.length > 0) threads = share.threads;
    warnings = share.warnings;
  } finally {
    checkpoint?.save(collect);
  }

  const conserved = conservedAtPoints(prepared, tallies);
  const outlineAt = (point: number) => ({
    warnings: [...warnings, ...plans[point].warnings],
    conserved: conserved[point],
  });
  const scan = settings?.map((set, point) => ({ set, ...outlineAt(point) }));
  const ensemble = { ...soFar(), outline: { ...plan, ...outlineAt(0) }, scan };
  return { identity, codes, ensemble, totals: tallies.totals, warnings };
}
