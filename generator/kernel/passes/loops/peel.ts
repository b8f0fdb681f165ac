/**
 * Loop peeling. On a lattice, only the sites next to a boundary need the `mod` of a periodic
 * subscript or the test for a missing neighbour. With those iterations peeled off, the rest need none.
 */
import { isOneOf } from "../../../algebra/graph/function-names.js";
import { constantRangeOf, isAssignment, type Range } from "../../program/access.js";
import type { For, Instruction } from "../../program/program.js";
import { number } from "../../program/values.js";
import { inEachBlock, valuesIn, weightOf } from "../../program/walk.js";
import { specialisedBody, unrolledIterations } from "./specialise.js";

/** The most iterations that are peeled off each end. */
const MAX_PEELED = 2;
/** A loop with a heavier body, or a shorter range, is not worth the copies of its body. */
const HEAVIEST_PEELED = 400;
const SHORTEST_PEELED = 16;

const BOUNDARY_OPERATORS = ["mod", "min", "max", "select"];

/** What is left of a loop once its ends are peeled off. */
interface Interior {
  readonly range: Range;
  readonly body: Instruction[];
  readonly peeledCount: number;
  /** How many operations in the body still handle a boundary. */
  readonly boundaryOperations: number;
}

function interiorOf(loop: For, whole: Range, fromStart: number, fromEnd: number): Interior {
  const range = { first: whole.first + fromStart, last: whole.last - fromEnd };
  const body = specialisedBody(loop, range);
  const boundaryOperations = valuesIn(body).filter(
    (value) => value.kind === "apply" && isOneOf(BOUNDARY_OPERATORS, value.operator),
  ).length;
  return { range, body, peeledCount: fromStart + fromEnd, boundaryOperations };
}

/** The interior with the fewest boundary operations, and then with the fewest peeled iterations. */
function bestInteriorOf(loop: For, whole: Range): Interior {
  const candidates: Interior[] = [];
  for (let fromStart = 0; fromStart <= MAX_PEELED; fromStart++) {
    for (let fromEnd = 0; fromEnd <= MAX_PEELED; fromEnd++) {
      candidates.push(interiorOf(loop, whole, fromStart, fromEnd));
    }
  }
  candidates.sort(
    (a, b) => a.boundaryOperations - b.boundaryOperations || a.peeledCount - b.peeledCount,
  );
  return candidates[0];
}

function peel(loop: For): Instruction[] {
  const whole = constantRangeOf(loop);
  if (!whole || whole.last - whole.first < SHORTEST_PEELED) return [loop];
  if (!loop.body.every(isAssignment) || weightOf(loop.body) > HEAVIEST_PEELED) return [loop];
  const { range, body } = bestInteriorOf(loop, whole);
  return [
    ...unrolledIterations(loop, { first: whole.first, last: range.first - 1 }),
    { ...loop, from: number(range.first), to: number(range.last), body },
    ...unrolledIterations(loop, { first: range.last + 1, last: whole.last }),
  ];
}

/** Peels each innermost loop that gains by it. */
export function withPeeledLoops(body: readonly Instruction[]): Instruction[] {
  return inEachBlock(body, (block) =>
    block.flatMap((item) => (item.op === "for" ? peel(item) : [item])),
  );
}
