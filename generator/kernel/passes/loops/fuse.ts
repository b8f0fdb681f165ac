/**
 * Loop fusion. Neighbouring loops over the same range become one, provided that each iteration of
 * the second depends on no iteration of the first but its own.
 */
import {
  accessesOf,
  constantRangeOf,
  isAssignment,
  overlap,
  type Access,
} from "../../program/access.js";
import type { For, Instruction } from "../../program/program.js";
import type { Local } from "../../program/values.js";
import { inEachBlock, localsReadBy, weightOf } from "../../program/walk.js";
import { haveOneAddress, slopeOf } from "../linear.js";
import { specialisedBody } from "./specialise.js";

/** The largest weight of a fused body. */
const HEAVIEST_FUSED = 400;

function localsSetIn({ body }: For): Local[] {
  return body.filter((item) => item.op === "set").map(({ local }) => local);
}

/** Whether one loop changes a local that the other reads or changes. */
function changesLocalOf(writer: For, other: For): boolean {
  const used = new Set([...localsSetIn(other), ...other.body.flatMap(localsReadBy)]);
  return localsSetIn(writer).some((local) => used.has(local));
}

/** Whether an entry that one body stores may be accessed by the other in a different iteration. */
function hasDependenceAcrossIterations(first: For, second: readonly Instruction[]): boolean {
  function conflict(a: Access, b: Access): boolean {
    if (!(a.isStore || b.isStore) || !overlap(a.buffer, b.buffer)) return false;
    // With a slope of 0, every iteration accesses the same entry.
    return !slopeOf(a.at, first.counter) || !haveOneAddress(a, b);
  }
  const laterAccesses = accessesOf(second);
  return accessesOf(first.body).some((a) => laterAccesses.some((b) => conflict(a, b)));
}

/** One loop that does the work of both, if they can be fused. */
function tryToFuse(first: For, second: For): For | undefined {
  const range = constantRangeOf(first);
  const other = constantRangeOf(second);
  if (!range || !other || range.first !== other.first || range.last !== other.last)
    return undefined;
  const bodies = [...first.body, ...second.body];
  if (!bodies.every(isAssignment) || weightOf(bodies) > HEAVIEST_FUSED) return undefined;
  if (changesLocalOf(first, second) || changesLocalOf(second, first)) return undefined;
  const appended = specialisedBody(second, range, first.counter);
  if (hasDependenceAcrossIterations(first, appended)) return undefined;
  return { ...first, body: [...first.body, ...appended] };
}

/** Whether an instruction that follows a loop could as well come before it. */
function canPrecede(item: Instruction, loop: For): boolean {
  if (item.op === "let") return item.value.kind === "number";
  if (item.op !== "clear") return false;
  return !accessesOf(loop.body).some(({ buffer }) => overlap(buffer, item.buffer));
}

function fuseBlock(block: readonly Instruction[]): Instruction[] {
  const result: Instruction[] = [];
  // The last loop, for as long as it could be moved down past all that has followed it.
  let movable: For | undefined;
  for (const item of block) {
    if (item.op !== "for") {
      result.push(item);
      if (movable && !canPrecede(item, movable)) movable = undefined;
      continue;
    }
    const fused = movable && tryToFuse(movable, item);
    if (movable && fused) result.splice(result.lastIndexOf(movable), 1);
    movable = fused ?? item;
    result.push(movable);
  }
  return result;
}

export function withFusedLoops(body: readonly Instruction[]): Instruction[] {
  return inEachBlock(body, fuseBlock);
}
