/** Full unrolling, which turns the step of a small model into straight-line code on scalars. */
import { constantRangeOf, isAssignment } from "../../program/access.js";
import type { For, Instruction } from "../../program/program.js";
import { load, number, type Buffer, type Value } from "../../program/values.js";
import { inEachBlock, weightOf } from "../../program/walk.js";
import { unrolledIterations } from "./specialise.js";

/** The largest weight of an unrolled body. */
const HEAVIEST_UNROLLED = 3000;
const LONGEST_SHORT_LOOP = 3;
const HEAVIEST_SHORT_LOOP = 100;

/**
 * The body with no loop and no operation on a whole array. Returns nothing if the result
 * would be too long, or if it would hold anything but assignments and failures.
 */
export function fullyUnrolled(body: readonly Instruction[]): Instruction[] | undefined {
  const unroller = new Unroller();
  return unroller.addAll(body) ? unroller.instructions : undefined;
}

/** Unrolls each innermost loop over a few entries, such as the three of a position, inside another loop. */
export function withShortLoopsUnrolled(body: readonly Instruction[]): Instruction[] {
  function unrolled(item: Instruction): Instruction[] {
    if (item.op !== "for" || !item.body.every(isAssignment)) return [item];
    const range = constantRangeOf(item);
    if (!range || range.last - range.first >= LONGEST_SHORT_LOOP) return [item];
    return weightOf(item.body) > HEAVIEST_SHORT_LOOP ? [item] : unrolledIterations(item, range);
  }
  const inOuterLoop = (item: Instruction) =>
    item.op === "for" && !item.toIsReal ? { ...item, body: item.body.flatMap(unrolled) } : item;
  return inEachBlock(body, (block) => block.map(inOuterLoop));
}

/** Each method returns false where unrolling has to be given up. */
class Unroller {
  readonly instructions: Instruction[] = [];
  private weight = 0;

  addAll(body: readonly Instruction[]): boolean {
    return body.every((item) => this.add(item));
  }

  private add(item: Instruction): boolean {
    if (item.op === "for") return this.addLoop(item);
    if (item.op === "clear") return this.addStores(item.buffer, () => number(0));
    if (item.op === "copy") return this.addStores(item.buffer, (k) => load(item.from, k));
    if (!isAssignment(item) && item.op !== "fail") return false;
    this.instructions.push(item);
    this.weight += weightOf([item]);
    return this.weight <= HEAVIEST_UNROLLED;
  }

  private addLoop(loop: For): boolean {
    const range = constantRangeOf(loop);
    if (!range) return false;
    const estimatedWeight = (range.last - range.first) * weightOf(loop.body);
    return estimatedWeight < HEAVIEST_UNROLLED && this.addAll(unrolledIterations(loop, range));
  }

  /** A store for each entry of a buffer. */
  private addStores(buffer: Buffer, valueAt: (offset: number) => Value): boolean {
    if (buffer.length >= HEAVIEST_UNROLLED) return false;
    for (let k = 0; k < buffer.length; k++) {
      if (!this.add({ op: "store", buffer, at: number(k), value: valueAt(k) })) return false;
    }
    return true;
  }
}
