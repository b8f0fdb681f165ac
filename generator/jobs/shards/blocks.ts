/**
 * An ensemble is cut into blocks of paths, and a shard is a range of consecutive blocks. The
 * tallies of all the shards so fill the same tree as those of one run, and give the same bits.
 */
import { TallyTree } from "../../../runtime/ensemble/tally-tree.js";
import { tallyReducer } from "../../../runtime/reducers/tally.js";
import type { PartialEnsemble } from "../stored/formats.js";

/** The whole numbers from `first` up to, but not including, `end`. */
function range(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, k) => first + k);
}

/** The numbers of `count` shards. Shards count from 1. */
export function shardNumbers(count: number): number[] {
  return range(1, count + 1);
}

/** The blocks of shard `index` of `count`, in an ensemble of `blockCount`. Blocks count from 0. */
export function blocksOf([index, count]: PartialEnsemble["shard"], blockCount: number): number[] {
  const blocksInFirst = (shards: number) => Math.floor((shards * blockCount) / count);
  return range(blocksInFirst(index - 1), blocksInFirst(index));
}

/**
 * The tree that holds copies of these stored tallies. It is undefined if they are damaged: if one
 * has the wrong size or covers no block, or a block is covered twice or is not the shard's.
 */
export function restoreTree(ensemble: PartialEnsemble): TallyTree | undefined {
  const { division, outline, parts, shard } = ensemble;
  const tree = new TallyTree(division.blocks, outline);
  const reducer = tallyReducer(outline);
  const uncovered = new Set(blocksOf(shard, division.blocks));
  for (const { level, position, tally } of parts) {
    const first = position * 2 ** level;
    const end = Math.min(division.blocks, first + 2 ** level);
    if (first >= end || !reducer.fits(tally)) return undefined;
    for (let block = first; block < end; block++) {
      if (!uncovered.has(block)) return undefined;
      uncovered.delete(block);
    }
    tree.add(position, structuredClone(tally), level);
  }
  return tree;
}
