/**
 * An ensemble is cut into blocks of paths by its size alone, and their results are merged along
 * one fixed binary tree. So the statistics do not depend on who ran which block, or when.
 */
import type { Engine } from "../engines/engine.js";
import type { Failure } from "../errors.js";
import { recordCount, recordStep } from "../plan/grid.js";
import type { Outline } from "../plan/plan.js";
import { addSample, mergeMoments, rowLength } from "./moments.js";

export interface Division {
  readonly paths: number;
  readonly blockSize: number;
  readonly blocks: number;
  /** About how many operations a step of one path takes. */
  readonly cost: number;
}

export function divide(paths: number, lanes: number, cost: number): Division {
  let blockSize = lanes;
  while (blockSize < 4096 && blockSize * 1024 <= paths) blockSize *= 2;
  return { paths, blockSize, blocks: Math.ceil(paths / blockSize), cost };
}

export interface Tally {
  /** A row for each record, then one for the time averages. */
  readonly moments: Float64Array;
  failed: number;
  /** The first few. */
  failures: Failure[];
  newtonSolves: number;
  /** The scheme's own, over the paths that did not fail. */
  readonly diagnostics: Float64Array;
}

export const LISTED_FAILURES = 10;
/** A few milliseconds of work. */
const OPERATIONS_IN_A_SLICE = 1e7;

export function recordsOf({ grid, every }: Outline): number {
  return every === undefined ? 1 : recordCount(grid, every);
}

export const momentsLength = (plan: Outline): number =>
  (recordsOf(plan) + 1) * rowLength(plan.quantities.length);

export function stepOfRecord({ grid, every }: Outline, record: number): number {
  return every === undefined ? grid.steps : recordStep(grid, every, record);
}

function addDiagnostics(
  { diagnostics: kinds }: Outline,
  { diagnostics }: Tally,
  value: (k: number) => number,
): void {
  kinds.forEach(({ kind }, k) => {
    diagnostics[k] =
      kind === "total" ? diagnostics[k] + value(k) : Math.max(diagnostics[k], value(k));
  });
}

/** Runs a block. Pauses after each slice of work, and yields the path-steps that it covered. */
export function* runBlock(
  engine: Engine,
  division: Division,
  block: number,
): Generator<number, Tally> {
  const { plan, lanes } = engine;
  const { steps } = plan.grid;
  const [records, width] = [recordsOf(plan), rowLength(plan.quantities.length)];
  const moments = new Float64Array(momentsLength(plan));
  const tally: Tally = {
    moments,
    failed: 0,
    failures: [],
    newtonSolves: -engine.newtonSolves,
    diagnostics: new Float64Array(plan.diagnostics.length),
  };
  const now = { values: engine.quantities, lanes, divisor: 1 };
  const averages = { values: engine.sums, lanes, divisor: steps - (plan.unaveraged ?? 0) };
  const slice = Math.ceil(OPERATIONS_IN_A_SLICE / (division.cost * lanes));
  const end = Math.min(division.paths, (block + 1) * division.blockSize);
  let unreported = 0;

  for (let first = block * division.blockSize; first < end; first += lanes) {
    const count = Math.min(lanes, end - first);
    engine.begin(first + 1, count);
    for (let record = 0; record < records && engine.hasPaths; record++) {
      const target = stepOfRecord(plan, record);
      while (engine.stepsTaken < target && engine.hasPaths) {
        const before = engine.stepsTaken;
        engine.advanceTo(Math.min(target, before + slice));
        unreported += count * (engine.stepsTaken - before);
        if (unreported < slice * count) continue;
        yield unreported;
        unreported = 0;
      }
      engine.measure();
      for (let lane = 0; lane < count; lane++) {
        if (engine.isAlive(lane)) addSample(moments, record * width, now, lane);
      }
    }
    unreported += count * (steps - engine.stepsTaken);
    for (let lane = 0; lane < count; lane++) {
      const failure = engine.failures[lane];
      if (failure && ++tally.failed <= LISTED_FAILURES) tally.failures.push(failure);
      if (failure) continue;
      if (plan.unaveraged !== undefined) addSample(moments, records * width, averages, lane);
      addDiagnostics(plan, tally, (k) => engine.diagnostics[k * lanes + lane]);
    }
  }
  yield unreported;
  tally.newtonSolves += engine.newtonSolves;
  return tally;
}

/** The tally of the blocks from position · 2^level up to the next such block. */
export interface Part {
  readonly level: number;
  readonly position: number;
  readonly tally: Tally;
}

/** Takes the tallies of blocks or parts in any order, and holds only those whose sibling is still to come. */
export class TallyTree {
  total?: Tally;
  private readonly waiting = new Map<string, Part>();

  constructor(
    private readonly blocks: number,
    private readonly plan: Outline,
  ) {}

  /** All that has been added, in storage that later additions change. */
  get parts(): Part[] {
    return [...this.waiting.values()].sort(
      (a, b) => a.position * 2 ** a.level - b.position * 2 ** b.level,
    );
  }

  missing(blocks: readonly number[]): number[] {
    const { parts } = this;
    return blocks.filter(
      (block) => !parts.some(({ level, position }) => Math.floor(block / 2 ** level) === position),
    );
  }

  add(position: number, tally: Tally, level = 0): void {
    const nodes = Math.ceil(this.blocks / 2 ** level);
    const isLeft = position % 2 === 0;
    const key = `${level}:${Math.floor(position / 2)}`;
    const sibling = this.waiting.get(key)?.tally;
    if (nodes === 1) this.total = tally;
    if (nodes === 1 || (!sibling && !(isLeft && position === nodes - 1)))
      return void this.waiting.set(key, { level, position, tally });
    this.waiting.delete(key);
    const joined = !sibling
      ? tally
      : isLeft
        ? this.merge(tally, sibling)
        : this.merge(sibling, tally);
    this.add(Math.floor(position / 2), joined, level + 1);
  }

  private merge(earlier: Tally, later: Tally): Tally {
    mergeMoments(earlier.moments, later.moments, this.plan.quantities.length);
    addDiagnostics(this.plan, earlier, (k) => later.diagnostics[k]);
    earlier.failed += later.failed;
    earlier.failures = [...earlier.failures, ...later.failures].slice(0, LISTED_FAILURES);
    earlier.newtonSolves += later.newtonSolves;
    return earlier;
  }
}
