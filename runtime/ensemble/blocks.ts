/**
 * An ensemble is cut into blocks of consecutive paths, each with its own tally. The cut does not
 * depend on the lanes, the threads or the machine, so neither do the statistics.
 */
import { Engine } from "../engines/engine.js";
import type { Reducer } from "../reducers/reducer.js";
import { tallyReducer, type Tally } from "../reducers/tally.js";
import { atEvery, drive, OPERATIONS_IN_A_SLICE, type Observer } from "../run/driver.js";

export interface Division {
  readonly paths: number;
  readonly blockSize: number;
  readonly blocks: number;
  /** About how many operations a step of one path takes. */
  readonly cost: number;
}

const LARGEST_BLOCK = 4096;
/** Blocks grow until there are fewer than this many. */
const MAX_BLOCKS = 1024;

/** Shards of one ensemble must agree on this rule, whichever release made them. */
export function divide(paths: number, smallestBlock: number, cost: number): Division {
  let blockSize = smallestBlock;
  while (blockSize < LARGEST_BLOCK && blockSize * MAX_BLOCKS <= paths) blockSize *= 2;
  return { paths, blockSize, blocks: Math.ceil(paths / blockSize), cost };
}

/** The blocks from `first` up to, but not including, `end`. A list of them might not fit in memory. */
export interface BlockRange {
  readonly first: number;
  readonly end: number;
}

export function blockCountOf(ranges: readonly BlockRange[]): number {
  return ranges.reduce((count, { first, end }) => count + (end - first), 0);
}

export function* blocksIn(ranges: readonly BlockRange[]): Generator<number, void> {
  for (const { first, end } of ranges) {
    for (let block = first; block < end; block++) yield block;
  }
}

export function pathCountOf({ paths, blockSize }: Division, { first, end }: BlockRange): number {
  return Math.min(paths, end * blockSize) - first * blockSize;
}

export interface FinishedBlock {
  readonly block: number;
  readonly tally: Tally;
}

/** What has been done since the last such report. */
export interface Progress {
  /** In steps of single paths. */
  work: number;
  readonly finished: FinishedBlock[];
}

/** The paths that run side by side. They may be of several blocks. */
interface Group {
  readonly paths: number[];
  /** For each path, the tally of its block. */
  readonly tallies: Tally[];
  /** The blocks whose last path is among these. */
  readonly finishes: FinishedBlock[];
}

function* groupsOf(
  blocks: Iterable<number>,
  division: Division,
  lanes: number,
  reducer: Reducer<Tally>,
): Generator<Group> {
  let group: Group = { paths: [], tallies: [], finishes: [] };
  for (const block of blocks) {
    const tally = reducer.empty();
    const count = pathCountOf(division, { first: block, end: block + 1 });
    for (let k = 1; k <= count; k++) {
      group.paths.push(block * division.blockSize + k);
      group.tallies.push(tally);
      if (k === count) group.finishes.push({ block, tally });
      if (group.paths.length < lanes) continue;
      yield group;
      group = { paths: [], tallies: [], finishes: [] };
    }
  }
  if (group.paths.length > 0) yield group;
}

/** Shows the live paths of a group to the reducer, at each record of the run. */
function recorderOf(
  engine: Engine,
  { tallies }: Group,
  reducer: Required<Reducer<Tally>>,
): Observer {
  const { grid, every } = engine.plan;
  let record = 0;
  return {
    nextLook: every === undefined ? () => grid.steps : atEvery(every, grid),
    look() {
      engine.measure();
      for (let lane = 0; lane < tallies.length; lane++) {
        if (engine.isAlive(lane)) reducer.addRecord(tallies[lane], engine, lane, record);
      }
      record++;
    },
  };
}

/** Runs the blocks. It reports after each slice of work, and whenever a block is finished. */
export function* runBlocks(
  engine: Engine,
  division: Division,
  blocks: Iterable<number>,
): Generator<Progress> {
  const { steps } = engine.plan.grid;
  const reducer = tallyReducer(engine.plan);
  let work = 0;
  function report(finished: FinishedBlock[] = []): Progress {
    const progress = { work, finished };
    work = 0;
    return progress;
  }

  for (const group of groupsOf(blocks, division, engine.lanes, reducer)) {
    const { paths, tallies, finishes } = group;
    engine.begin(paths);
    const slices = drive(engine, [recorderOf(engine, group, reducer)], division.cost);
    let counted = 0;
    while (!slices.next().done) {
      work += paths.length * (engine.stepsTaken - counted);
      counted = engine.stepsTaken;
      // Short paths report only once they add up to a good part of a slice.
      if (2 * work * division.cost >= OPERATIONS_IN_A_SLICE) yield report();
    }
    work += paths.length * (steps - counted);
    tallies.forEach((tally, lane) => reducer.addPath(tally, engine, lane));
    if (finishes.length > 0) yield report(finishes);
  }
}
