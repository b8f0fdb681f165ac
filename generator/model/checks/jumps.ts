/** A step in a potential, as in if(q > 0, 10, 0), has no slope. So no scheme feels it. */
import { subtract } from "../../algebra/graph/arithmetic.js";
import type { Expr } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { FALSE, isComparison, TRUE } from "../../algebra/graph/predicates.js";
import { mentions, postorder, replacement, variablesIn } from "../../algebra/graph/traverse.js";
import { LocalZeroTest } from "../../algebra/zero-test/local-test.js";
import type { CoreModel } from "../core.js";

const WARNING =
  "The Hamiltonian has a step, from an if, and a step exerts no force: paths pass straight through it. Smooth it, as with tanh(q/width).";

/** Whether H has two values where the two sides of a comparison are equal. */
function jumpsAt(H: Expr, comparison: Expr, varies: (x: Expr) => boolean): boolean {
  const [moving, level] = varies(comparison.args[0])
    ? comparison.args
    : comparison.args.toReversed();
  // Only then does the moving side stand as a whole wherever H uses it.
  if (!["variable", "element"].includes(moving.kind) && !isCall(moving, "abs")) return true;
  const [inside, outside] = [TRUE, FALSE].map((truth) => replacement([[comparison, truth]])(H));
  return (
    new LocalZeroTest().verdict(replacement([[moving, level]])(subtract(inside, outside))) ===
    "not zero"
  );
}

/** A cutoff is no such step: its branches vary, and it is meant to leave the force as it is. */
export function stepWarnings({ hamiltonian, state }: CoreModel): string[] {
  const varies = mentions(state);
  const isStep = (node: Expr) => {
    if (!isCall(node, "select")) return false;
    const [condition, ...branches] = node.args;
    const comparisons = postorder([condition]).filter((x) => isComparison(x) && varies(x));
    if (comparisons.length === 0) return false;
    const deciding = state.filter((y) => variablesIn([condition]).has(y));
    const isFlat = !branches.some(mentions(deciding));
    return isFlat && comparisons.some((x) => jumpsAt(hamiltonian, x, varies));
  };
  return postorder([hamiltonian]).some(isStep) ? [WARNING] : [];
}
