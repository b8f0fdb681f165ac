/**
 * A step tests its state by the sum of the entries. Where a loop sums x · 0 in place of x, the total
 * is 0 or NaN in any order, so that vectors can share the work and still agree to the bit.
 */
import { termAddedBy } from "../program/access.js";
import type { Instruction, Program } from "../program/program.js";
import { apply, type Local, type Value } from "../program/values.js";
import {
  allInstructions,
  inEachBlock,
  localsReadBy,
  valuesIn,
  withBodies,
} from "../program/walk.js";

/** The locals that a value adds up. */
function termsOf(value: Value): Local[] {
  if (value.kind === "local") return [value.local];
  return value.kind === "apply" && value.operator === "+" ? value.args.flatMap(termsOf) : [];
}

/** The totals that nothing reads but a test of finiteness. */
function testedTotals(body: readonly Instruction[]): Set<Local> {
  const tested = valuesIn(body).flatMap((value) =>
    value.kind === "apply" && value.operator === "finite" ? termsOf(value.args[0]) : [],
  );
  const otherReads = new Map(tested.map((local) => [local, 0]));
  const count = (local: Local, change: number) => {
    if (otherReads.has(local)) otherReads.set(local, (otherReads.get(local) ?? 0) + change);
  };
  for (const local of tested) count(local, -1);
  for (const item of allInstructions(body)) {
    for (const local of localsReadBy(item)) count(local, 1);
    if (item.op === "set" && termAddedBy(item)) count(item.local, -1);
  }
  return new Set(tested.filter((local) => otherReads.get(local) === 0));
}

export function withExactFiniteTests(program: Program): Program {
  return withBodies(program, ({ body }) => {
    const totals = testedTotals(body);
    function exact(item: Instruction): Instruction {
      const term = termAddedBy(item);
      if (item.op !== "set" || !term || !totals.has(item.local)) return item;
      return {
        ...item,
        value: apply("+", { kind: "local", local: item.local }, apply("*", term, 0)),
      };
    }
    const inLoop = (item: Instruction) =>
      item.op === "for" ? { ...item, body: item.body.map(exact) } : item;
    return inEachBlock(body, (block) => block.map(inLoop));
  });
}
