import type { Reducer } from "../reducers/reducer.js";
import type { Tally } from "../reducers/tally.js";
import type { BlockRange } from "./blocks.js";

/** A node of the tree: the tally of the 2^level blocks from number position · 2^level on. */
export interface Part {
  readonly level: number;
  readonly position: number;
  readonly tally: Tally;
}

const firstBlockOf = ({ level, position }: Part) => position * 2 ** level;

/**
 * Merges the tallies of an ensemble's blocks along one fixed binary tree, in whatever order they
 * come. It holds only the nodes whose sibling is still missing.
 */
export class TallyTree {
  /** Present once every block has been added. */
  total?: Tally;
  /** By their parent. */
  private readonly waiting = new Map<string, Part>();

  constructor(
    private readonly blocks: number,
    private readonly reducer: Reducer<Tally>,
  ) {}

  /** All that has been added, in the order of the blocks. Later additions change these tallies. */
  get parts(): Part[] {
    return [...this.waiting.values()].sort((a, b) => firstBlockOf(a) - firstBlockOf(b));
  }

  /** Those of a range's blocks that have not been added. */
  missing({ first, end }: BlockRange): BlockRange[] {
    const gaps: BlockRange[] = [];
    let next = first;
    for (const part of this.parts) {
      gaps.push({ first: next, end: Math.min(end, firstBlockOf(part)) });
      next = Math.max(next, firstBlockOf(part) + 2 ** part.level);
    }
    return [...gaps, { first: next, end }].filter((gap) => gap.first < gap.end);
  }

  /** Adds a block, or with a `level` a whole part. The tree then owns the tally. */
  add(position: number, tally: Tally, level = 0): void {
    const nodes = Math.ceil(this.blocks / 2 ** level);
    const parent = Math.floor(position / 2);
    const key = `${level}:${parent}`;
    const isLeft = position % 2 === 0;
    const isOnlyChild = isLeft && position === nodes - 1;
    if (nodes === 1) this.total = tally;
    else if (isOnlyChild) return this.add(parent, tally, level + 1);

    const sibling = this.waiting.get(key)?.tally;
    if (nodes === 1 || !sibling) {
      this.waiting.set(key, { level, position, tally });
      return;
    }
    this.waiting.delete(key);
    const earlier = isLeft ? tally : sibling;
    this.reducer.merge(earlier, isLeft ? sibling : tally);
    this.add(parent, earlier, level + 1);
  }
}
