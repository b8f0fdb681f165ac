/**
 * A loop whose every addition is 0 unless one condition holds, as beyond a cutoff, tests that first,
 * and skips the rest of its work.
 */
import { isAssignment, termAddedBy } from "../../program/access.js";
import type { For, Instruction } from "../../program/program.js";
import { apply, read, type Local, type Value } from "../../program/values.js";
import { allValues, inEachBlock, localsReadBy, weightOf } from "../../program/walk.js";

/** Less work than this is not worth a branch, which the processor may mispredict. */
const LIGHTEST_GUARDED = 30;

const isZero = (value: Value) => value.kind === "number" && value.value === 0;

interface GuardedAddition {
  readonly condition: Value;
  /** Whether it adds where the condition fails. */
  readonly isNegated: boolean;
  readonly unguarded: Instruction;
}

/** For `x += select(condition, term, 0)`, and the same with the branches exchanged. */
function guardOf(item: Instruction): GuardedAddition | undefined {
  function guarded(
    added: Value,
    withTerm: (term: Value) => Instruction,
  ): GuardedAddition | undefined {
    if (added.kind !== "apply" || added.operator !== "select") return undefined;
    const [condition, ifTrue, ifFalse] = added.args;
    if (condition.kind !== "local" || isZero(ifTrue) === isZero(ifFalse)) return undefined;
    const isNegated = isZero(ifTrue);
    return { condition, isNegated, unguarded: withTerm(isNegated ? ifFalse : ifTrue) };
  }
  if (item.op === "store" && item.adds) return guarded(item.value, (value) => ({ ...item, value }));
  const added = termAddedBy(item);
  if (item.op !== "set" || !added) return undefined;
  return guarded(added, (term) => ({ ...item, value: apply("+", read(item.local), term) }));
}

const localOf = (value: Value) => (value.kind === "local" ? value.local : undefined);

function withGuard(loop: For): For {
  if (!loop.body.every(isAssignment)) return loop;
  const additions = loop.body.filter(({ op }) => op !== "let").map(guardOf);
  const [first] = additions;
  const isAlike = (other?: GuardedAddition) =>
    other &&
    first &&
    localOf(other.condition) === localOf(first.condition) &&
    other.isNegated === first.isNegated;
  if (!first || !additions.every(isAlike)) return loop;

  // The condition is defined before the first addition, and so is all that it needs.
  const needed = new Set<Local | undefined>(allValues(first.condition).map(localOf));
  for (const item of loop.body.toReversed()) {
    if (item.op === "let" && needed.has(item.local))
      for (const local of localsReadBy(item)) needed.add(local);
  }
  const isNeeded = (item: Instruction) => item.op === "let" && needed.has(item.local);
  const body = loop.body
    .filter((item) => !isNeeded(item))
    .map((item) => guardOf(item)?.unguarded ?? item);
  if (weightOf(body) < LIGHTEST_GUARDED) return loop;
  const test = first.isNegated ? apply("not", first.condition) : first.condition;
  return { ...loop, body: [...loop.body.filter(isNeeded), { op: "if", test, body }] };
}

export function withGuardedLoops(body: readonly Instruction[]): Instruction[] {
  return inEachBlock(body, (block) =>
    block.map((item) => (item.op === "for" ? withGuard(item) : item)),
  );
}
