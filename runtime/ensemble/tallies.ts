import type { PlanOutline } from "../plan/plan.js";
import type { Reducer } from "../reducers/reducer.js";
import { tallyReducer, type Tally } from "../reducers/tally.js";
import { blocksOfAPoint, type BlockRange, type Division } from "./blocks.js";
import { TallyTree, type Part } from "./tally-tree.js";

/** A node of the tree of one point of a scan. Without `point` it is the first's, or the only one's. */
export interface PartAtPoint extends Part {
  readonly point?: number;
}

/** The tallies of a run. Each point of a scan has its own tree, and so the bits of a run by itself. */
export class Tallies {
  readonly reducer: Required<Reducer<Tally>>;
  private readonly trees: TallyTree[];
  private readonly blocksEach: number;

  constructor(division: Omit<Division, "cost">, plan: PlanOutline) {
    this.reducer = tallyReducer(plan);
    this.blocksEach = blocksOfAPoint(division);
    const length = division.points ?? 1;
    this.trees = Array.from({ length }, () => new TallyTree(this.blocksEach, this.reducer));
  }

  /** That of each point, once every block has been added. */
  get totals(): Tally[] | undefined {
    const totals = this.trees.flatMap(({ total }) => total ?? []);
    return totals.length === this.trees.length ? totals : undefined;
  }

  /** All that has been added, in the order of the blocks. Later additions change these tallies. */
  get parts(): PartAtPoint[] {
    return this.trees.flatMap(({ parts }, point) =>
      point === 0 ? parts : parts.map((part) => ({ ...part, point })),
    );
  }

  /** The blocks that a part covers. The range is empty if there is no such node. */
  rangeOf({ point = 0, level, position }: Omit<PartAtPoint, "tally">): BlockRange {
    const offset = point * this.blocksEach;
    const first = position * 2 ** level;
    const end = point < this.trees.length ? Math.min(this.blocksEach, first + 2 ** level) : first;
    return { first: offset + first, end: offset + end };
  }

  /** Those of a range's blocks that have not been added. */
  missing({ first, end }: BlockRange): BlockRange[] {
    const { blocksEach } = this;
    const gaps: BlockRange[] = [];
    for (let point = Math.floor(first / blocksEach); point * blocksEach < end; point++) {
      const offset = point * blocksEach;
      const own = { first: Math.max(0, first - offset), end: Math.min(blocksEach, end - offset) };
      for (const gap of this.trees[point].missing(own))
        gaps.push({ first: offset + gap.first, end: offset + gap.end });
    }
    return gaps;
  }

  addBlock(block: number, tally: Tally): void {
    this.trees[Math.floor(block / this.blocksEach)].add(block % this.blocksEach, tally);
  }

  addPart({ point = 0, level, position, tally }: PartAtPoint): void {
    this.trees[point].add(position, tally, level);
  }
}
