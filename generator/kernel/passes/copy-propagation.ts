/** Copy propagation between neighbours: `t = x; y = t` becomes `y = x`, where nothing else reads t. */
import { isAssignment } from "../program/access.js";
import type { Instruction, Let } from "../program/program.js";
import type { Local } from "../program/values.js";
import { allInstructions, localsReadBy } from "../program/walk.js";

export function withoutCopies(body: readonly Instruction[]): Instruction[] {
  const readCounts = new Map<Local, number>();
  for (const local of allInstructions(body).flatMap(localsReadBy)) {
    readCounts.set(local, (readCounts.get(local) ?? 0) + 1);
  }

  /** The one instruction that does the work of both, if the second only copies the first's local. */
  function merge(definition: Let, copy: Instruction): Instruction | undefined {
    if (!isAssignment(copy) || copy.value.kind !== "local") return undefined;
    const { local, value, isForwarded } = definition;
    if (copy.value.local !== local || readCounts.get(local) !== 1) return undefined;
    // A named local stays for the reader's sake, unless it only names the entry that it is stored in.
    const isRemovable = !local.name || (isForwarded && copy.op === "store");
    return isRemovable ? { ...copy, value } : undefined;
  }

  function propagateIn(block: readonly Instruction[]): Instruction[] {
    const result: Instruction[] = [];
    for (const item of block) {
      const previous = result.at(-1);
      const merged = previous?.op === "let" ? merge(previous, item) : undefined;
      if (merged) result[result.length - 1] = merged;
      else result.push("body" in item ? { ...item, body: propagateIn(item.body) } : item);
    }
    return result;
  }

  return propagateIn(body);
}
