/** Passes over finished instructions. */
import type { Instruction } from "../program/program.js";
import type { Local } from "../program/values.js";
import { allInstructions, localsReadBy } from "../program/walk.js";

/** Drops the constants that nothing reads. `isRead` gains the locals that the rest read. */
export function withoutDeadLocals(body: readonly Instruction[], isRead: Set<Local>): Instruction[] {
  const kept: Instruction[] = [];
  for (const item of body.toReversed()) {
    if (item.op === "let" && !item.isMutable && !isRead.has(item.local)) continue;
    for (const local of localsReadBy(item)) isRead.add(local);
    kept.push("body" in item ? { ...item, body: withoutDeadLocals(item.body, isRead) } : item);
  }
  return kept.reverse();
}

/** `t = x; a[i] = t` becomes `a[i] = x`, where nothing else reads t. */
export function withoutHandovers(body: readonly Instruction[]): Instruction[] {
  const reads = new Map<Local, number>();
  for (const local of allInstructions(body).flatMap(localsReadBy)) {
    reads.set(local, (reads.get(local) ?? 0) + 1);
  }
  const merge = (block: readonly Instruction[]) =>
    block.reduce<Instruction[]>((merged, item) => {
      const last = merged.at(-1);
      const isTaken =
        last?.op === "let" &&
        (!last.local.name || (last.isForwarded && item.op === "store")) &&
        reads.get(last.local) === 1 &&
        "value" in item &&
        item.value.kind === "local" &&
        item.value.local === last.local;
      if (isTaken) merged[merged.length - 1] = { ...item, value: last.value };
      else merged.push("body" in item ? { ...item, body: merge(item.body) } : item);
      return merged;
    }, []);
  return merge(body);
}
