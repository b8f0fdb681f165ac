/** What a rule for finding a Darboux chart returns, and the integrals that the rules need. */
import { antiderivative, absoluteOnBranch } from "../../algebra/calculus/antiderivative.js";
import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { subtract } from "../../algebra/graph/arithmetic.js";
import { ONE, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call, isCall } from "../../algebra/graph/functions.js";
import { memoisedFold, rebuild, variablesIn } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { FormulaWriter } from "../../algebra/print/formulas.js";
import { LocalZeroTest } from "../../algebra/zero-test/local-test.js";
import { askNerdamer } from "../nerdamer.js";

/** A chart for one block of the variables, as functions of them. It is not yet named or checked. */
export interface Candidate {
  readonly coordinates: Vector;
  readonly momenta: Vector;
  readonly casimirs: Vector;
  /** Whether the chart's derivatives grow with each turn of an angle, which spoils long runs. */
  readonly isSheared?: boolean;
  /** The block's variables at given coordinates, momenta and Casimirs, if a formula is found. */
  inverse?(Q: Vector, P: Vector, C: Vector): Vector | undefined;
}

/** Puts ±u in place of each |u|, and of u in each log u, with the sign that is right at the start. */
export function onInitialBranch(x: Expr): Expr {
  return memoisedFold((node, args: Expr[]) => {
    if (isCall(node, "abs")) return absoluteOnBranch(args[0]);
    return isCall(node, "log") ? call("log", absoluteOnBranch(args[0])) : rebuild(node, args);
  })(x);
}

/** ∫f dx near the initial state, from our table, or else from nerdamer if its derivative is f. */
export function integral(f: Expr, x: Variable): Expr | undefined {
  const known = antiderivative(f, x);
  if (known) return known;
  const byName = new Map([...variablesIn([f])].map((used) => [used.name, used]));
  const answer = askNerdamer((symbolFor) => {
    const writer = new FormulaWriter((name) => symbolFor(byName.get(name) ?? x));
    return `integrate(${writer.inFull(f)}, ${symbolFor(x)})`;
  });
  if (!answer) return undefined;
  const F = onInitialBranch(answer);
  const derivative = derivativeAlong([[x, ONE]])(F);
  return new LocalZeroTest().isZero(subtract(derivative, f)) ? F : undefined;
}
