/** A shard is a run of consecutive blocks, so that all of them together fill one ensemble's tree. */
import { resultOf, type EnsembleResult } from "../../runtime/ensemble/ensemble.js";
import { TallyTree } from "../../runtime/ensemble/tally-tree.js";
import { tallyReducer } from "../../runtime/reducers/tally.js";
import { InputError } from "../support/errors.js";
import { differenceOf } from "./identity.js";
import { readStored, type Progress, type Stored } from "./stored.js";

export function blocksOf([index, count]: readonly number[], blocks: number): number[] {
  const [first, end] = [index - 1, index].map((k) => Math.floor((k * blocks) / count));
  return Array.from({ length: end - first }, (_, k) => first + k);
}

/** The tree of some progress, or nothing if its parts do not fit it. */
export function treeOf({ division, outline, parts, shard }: Progress): TallyTree | undefined {
  const tree = new TallyTree(division.blocks, outline);
  const own = new Set(blocksOf(shard, division.blocks));
  for (const { level, position, tally } of parts) {
    const [first, end] = [position, position + 1].map((k) =>
      Math.min(division.blocks, k * 2 ** level),
    );
    const isWhole = tallyReducer(outline).fits(tally);
    for (let block = first; block < end; block++) if (!own.delete(block)) return undefined;
    if (!isWhole || first === end) return undefined;
    tree.add(
      position,
      { ...tally, moments: tally.moments.slice(), diagnostics: tally.diagnostics.slice() },
      level,
    );
  }
  return tree;
}

const ADVICE = "Run it again, with --shard I/N --json, and save all that it prints.";

export function readShard(file: string): Stored<"shard"> {
  const stored = readStored(file, "shard", ADVICE);
  const { shard, division } = stored.ensemble;
  const tree = shard[0] >= 1 && shard[0] <= shard[1] ? treeOf(stored.ensemble) : undefined;
  if (tree?.missing(blocksOf(shard, division.blocks)).length === 0) return stored;
  throw new InputError(`This shard is damaged. ${ADVICE}`, { file });
}

/** Such as "2, 5–9". */
export function describeRanges(numbers: readonly number[]): string {
  const starts = numbers.filter((x, k) => numbers[k - 1] !== x - 1);
  const ends = numbers.filter((x, k) => numbers[k + 1] !== x + 1);
  return starts
    .map((start, k) => (start === ends[k] ? `${start}` : `${start}–${ends[k]}`))
    .join(", ");
}

/** Only one shard is in memory at a time. */
export function merged(
  files: readonly string[],
): EnsembleResult & { readonly outline: Progress["outline"] } {
  const { run, ensemble: first } = readShard(files[0]);
  const tree = new TallyTree(first.division.blocks, first.outline);
  const [count, seen] = [first.shard[1], new Map<number, string>()];
  let threads = 0;
  for (const file of files) {
    const { run: own, ensemble } = readShard(file);
    const [index, ownCount] = ensemble.shard;
    const fail = (cause: string): never => {
      throw new InputError(cause, { file });
    };
    const difference = differenceOf(own, run);
    if (difference) fail(`This shard does not belong with ${files[0]}: it has ${difference}.`);
    if (ownCount !== count)
      fail(`This is one of ${ownCount} shards, and ${files[0]} is one of ${count}.`);
    if (ensemble.division.blockSize !== first.division.blockSize)
      fail(
        `This shard is from a release that divides the paths otherwise than that of ${files[0]}.`,
      );
    if (seen.has(index)) fail(`Shard ${index} is given twice: here, and in ${seen.get(index)}.`);
    seen.set(index, file);
    threads = Math.max(threads, ensemble.threads);
    for (const { level, position, tally } of ensemble.parts) tree.add(position, tally, level);
  }
  const missing = Array.from({ length: count }, (_, k) => k + 1).filter(
    (index) => !seen.has(index),
  );
  if (missing.length > 0 || !tree.total)
    throw new InputError(`Of the ${count} shards, these are missing: ${describeRanges(missing)}.`);
  const { outline, division, backend } = first;
  return { ...resultOf(outline, division.paths, tree.total, { backend, threads }), outline };
}
