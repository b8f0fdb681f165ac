/** Where the drift jumps, a path's tangent should jump too. The derivative of a step misses that. */
import { splitWeight, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { FALSE, TRUE } from "../../algebra/graph/predicates.js";
import { mentions, postorder, replacement, variablesIn } from "../../algebra/graph/traverse.js";
import { subtractVectors, type Vector } from "../../algebra/linear/vector.js";
import { System } from "../../systems/system.js";

const WARNING =
  "A force jumps, and the tangents miss the jump, so exponents and sensitivities are wrong on a path that crosses it. Smooth it, as with tanh(x/width) for sign(x).";

/** For a node that changes its value where some u is 0: that u, and the two values. */
function switchOf(node: Expr): { u: Expr; sides: Vector } | undefined {
  if (isCall(node, "sign") || isCall(node, "absSlope"))
    return { u: node.args[0], sides: [ONE, constant(-1)] };
  if (!["<", "<=", "exceeds"].some((name) => node.kind === "call" && node.name === name))
    return undefined;
  return { u: subtract(node.args[0], node.args[1]), sides: [TRUE, FALSE] };
}

/** No path crosses a pole, such as that of 1/|q|. */
function isInfinite(x: Expr): boolean {
  return postorder([x]).some((node) => node.kind === "product" && node.args.includes(ZERO));
}

/** A warning if the drift is sure to jump: its two sides differ at u = 0, whatever the variables of u are. */
export function jumpWarnings(system: System): string[] {
  // Such a Toda flow has no formula for its drift.
  if (system.model.lax && !system.model.lax.B) return [];
  const { drift, state, zeroTest } = system;
  function jumpsAt(node: Expr): boolean {
    const found = switchOf(node);
    const deciding = found ? state.filter((y) => variablesIn([found.u]).has(y)) : [];
    if (!found || deciding.length === 0) return false;
    const [above, below] = found.sides.map((side) => drift.map(replacement([[node, side]])));
    const gaps = subtractVectors(above, below).map(replacement([[splitWeight(found.u)[1], ZERO]]));
    return gaps.some(
      (gap) => !mentions(deciding)(gap) && !isInfinite(gap) && !zeroTest.isZero(gap),
    );
  }
  return postorder(drift).some(jumpsAt) ? [WARNING] : [];
}
