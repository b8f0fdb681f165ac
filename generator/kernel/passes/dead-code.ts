/** Dead code elimination, for locals and for whole arrays. */
import { allocationOf, type Allocation } from "../program/access.js";
import { routinesOf, type Instruction, type Program } from "../program/program.js";
import type { Buffer, Local } from "../program/values.js";
import { allInstructions, inEachBlock, localsReadBy, valuesIn } from "../program/walk.js";

/**
 * Drops the locals that nothing reads. `live` holds the locals that later code reads, and gains
 * those that the remaining instructions read.
 */
export function withoutDeadLocals(
  body: readonly Instruction[],
  live = new Set<Local>(),
): Instruction[] {
  const read = new Set(live);
  const remaining = withoutDeadConstants(body, read);
  // A loop may read a mutable local before it sets it, so only the whole pass shows that one is dead.
  const isDeadWrite = (item: Instruction) =>
    (item.op === "let" || item.op === "set") && !read.has(item.local);
  if (allInstructions(remaining).some(isDeadWrite)) {
    const shorter = inEachBlock(remaining, (block) => block.filter((item) => !isDeadWrite(item)));
    return withoutDeadLocals(shorter, live);
  }
  for (const local of read) live.add(local);
  return remaining;
}

/** One backward pass, in which `read` gains the locals that the remaining instructions read. */
function withoutDeadConstants(body: readonly Instruction[], read: Set<Local>): Instruction[] {
  const remaining: Instruction[] = [];
  for (const item of body.toReversed()) {
    if (item.op === "let" && !item.isMutable && !read.has(item.local)) continue;
    for (const local of localsReadBy(item)) read.add(local);
    remaining.push(
      "body" in item ? { ...item, body: withoutDeadConstants(item.body, read) } : item,
    );
  }
  return remaining.reverse();
}

/** The arrays that a routine of the program reads, or that a solver shares with the runtime. */
export function liveArraysOf(program: Program): Set<Allocation> {
  const live = new Set<Allocation>();
  for (const { buffers } of program.solvers) {
    for (const buffer of Object.values(buffers)) live.add(allocationOf(buffer));
  }
  for (const { body } of routinesOf(program)) {
    for (const value of valuesIn(body)) {
      if (value.kind === "load") live.add(allocationOf(value.buffer));
    }
    for (const item of allInstructions(body)) {
      if (item.op === "copy") live.add(allocationOf(item.from));
    }
  }
  return live;
}

/** Drops the writes to the program's own arrays that are not live, and the loops left empty. */
export function withoutDeadStores(
  body: readonly Instruction[],
  liveArrays: ReadonlySet<Allocation>,
): Instruction[] {
  function isLive(buffer: Buffer): boolean {
    const allocation = allocationOf(buffer);
    const belongsToRuntime = typeof allocation === "string";
    return belongsToRuntime || liveArrays.has(allocation);
  }
  function isNeeded(item: Instruction): boolean {
    switch (item.op) {
      case "for":
        return item.body.length > 0;
      case "store":
      case "clear":
      case "copy":
        return isLive(item.buffer);
      default:
        // Even a draw into a dead array is needed, since it advances the path's random stream.
        return true;
    }
  }
  return inEachBlock(body, (block) => block.filter(isNeeded));
}
