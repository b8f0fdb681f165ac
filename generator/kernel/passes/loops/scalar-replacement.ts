/**
 * Scalar replacement. A loop that adds into one fixed entry of an array adds into a local instead,
 * which can stay in a register. The entry is loaded before the loop, and stored after it.
 */
import { accessesOf, isAssignment } from "../../program/access.js";
import type { For, Instruction, Store } from "../../program/program.js";
import { apply, load, read, type Local } from "../../program/values.js";
import { inEachBlock } from "../../program/walk.js";
import { areDistinct, slopeOf } from "../linear.js";

function replaceSumsIn(loop: For): Instruction[] {
  if (!loop.body.every(isAssignment)) return [loop];
  const accesses = accessesOf(loop.body);

  function isReplaceable(store: Store): boolean {
    if (!store.adds || slopeOf(store.at, loop.counter) !== 0) return false;
    // The one access that is not distinct is the store itself.
    return accesses.filter((other) => !areDistinct(store, other, loop)).length === 1;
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
