/**
 * Scalar replacement. A loop that adds into one fixed entry of an array adds into a local instead,
 * which can stay in a register. The entry is loaded before the loop, and stored after it.
 */
import { accessesOf, isAssignment, rootBufferOf } from "../program/access.js";
import type { For, Instruction, Store } from "../program/program.js";
import { apply, load, read, type Local } from "../program/values.js";
import { allValues, inEachBlock } from "../program/walk.js";

function replaceSumsIn(loop: For): Instruction[] {
  if (!loop.body.every(isAssignment)) return [loop];
  const accessedArrays = accessesOf(loop.body).map(({ buffer }) => rootBufferOf(buffer));

  function isReplaceable({ buffer, at, adds }: Store): boolean {
    const dependsOnCounter = allValues(at).some(
      (part) => part.kind === "local" && part.local === loop.counter,
    );
    if (!adds || dependsOnCounter) return false;
    // Any other access to the array could be to the same entry.
    return accessedArrays.filter((array) => array === rootBufferOf(buffer)).length === 1;
  }

  const before: Instruction[] = [];
  const after: Instruction[] = [];
  const body = loop.body.map((item): Instruction => {
    if (item.op !== "store" || !isReplaceable(item)) return item;
    const { buffer, at, value } = item;
    const sum: Local = { name: "sum" };
    before.push({ op: "let", local: sum, value: load(buffer, at), isMutable: true });
    after.push({ op: "store", buffer, at, value: read(sum) });
    return { op: "set", local: sum, value: apply("+", read(sum), value) };
  });
  return [...before, { ...loop, body }, ...after];
}

export function withSumsInLocals(body: readonly Instruction[]): Instruction[] {
  return inEachBlock(body, (block) =>
    block.flatMap((item) => (item.op === "for" ? replaceSumsIn(item) : [item])),
  );
}
