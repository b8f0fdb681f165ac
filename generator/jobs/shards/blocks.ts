/**
 * An ensemble is cut into blocks of paths, and a shard is a range of consecutive blocks. The
 * tallies of all the shards so fill the same tree as those of one run, and give the same bits.
 */
import { blockCountOf, type BlockRange } from "../../../runtime/ensemble/blocks.js";
import { Tallies } from "../../../runtime/ensemble/tallies.js";
import { OptionError } from "../../../runtime/errors.js";
import type { PartialEnsemble } from "../stored/formats.js";

/** `submit` and `merge` keep lists of the shards. */
const MAX_SHARDS = 1e6;

/** The numbers of `count` shards. Shards count from 1. */
export function shardNumbers(count: number): number[] {
  if (count > MAX_SHARDS) {
    throw new OptionError(`There may be ${MAX_SHARDS} shards at most, not ${count}.`);
  }
  return Array.from({ length: count }, (_, k) => k + 1);
}

/** The blocks of shard `index` of `count`, in an ensemble of `blockCount`. Blocks count from 0. */
export function blocksOf([index, count]: PartialEnsemble["shard"], blockCount: number): BlockRange {
  const blocksInFirst = (shards: number) => Math.floor((shards * blockCount) / count);
  return { first: blocksInFirst(index - 1), end: blocksInFirst(index) };
}

/**
 * Copies of these stored tallies. They are undefined if they are damaged: if one has the wrong size or
 * covers no block, or a block is covered twice or is not the shard's.
 */
export function restoreTallies({
  division,
  outline,
  parts,
  shard,
}: PartialEnsemble): Tallies | undefined {
  const tallies = new Tallies(division, outline);
  const own = blocksOf(shard, division.blocks);
  for (const part of parts) {
    const { first, end } = tallies.rangeOf(part);
    if (first >= end || !tallies.reducer.fits(part.tally)) return undefined;
    const isUncovered = blockCountOf(tallies.missing({ first, end })) === end - first;
    if (first < own.first || end > own.end || !isUncovered) return undefined;
    tallies.addPart(structuredClone(part));
  }
  return tallies;
}
