/** What the rules that find charts share. */
import { antiderivative, positive } from "../../algebra/calculus/antiderivative.js";
import { along } from "../../algebra/calculus/derivative.js";
import { subtract } from "../../algebra/graph/arithmetic.js";
import { ONE, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call, isCall } from "../../algebra/graph/functions.js";
import { memoisedFold, rebuild, variablesIn } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { FormulaWriter } from "../../algebra/print/formulas.js";
import { askNerdamer } from "../nerdamer.js";
import { LocalTest } from "../../algebra/zero-test/local-test.js";

/** A chart for some of the variables, not yet named or checked. */
export interface Candidate {
  readonly coordinates: Vector;
  readonly momenta: Vector;
  readonly casimirs: Vector;
  /** Its derivatives grow as an angle winds up, which spoils long runs. */
  readonly isSheared?: boolean;
  inverse?(Q: Vector, P: Vector, C: Vector): Vector | undefined;
}

/** x with the sign that holds at the initial state, in each |u| and log u. */
export function onBranch(x: Expr): Expr {
  return memoisedFold((node, args: Expr[]) => {
    if (isCall(node, "abs")) return positive(args[0]);
    return isCall(node, "log") ? call("log", positive(args[0])) : rebuild(node, args);
  })(x);
}

/** ∫f dx near the initial state, from our table or else from nerdamer. */
export function integral(f: Expr, x: Variable): Expr | undefined {
  const known = antiderivative(f, x);
  if (known) return known;
  const byName = new Map([...variablesIn([f])].map((used) => [used.name, used]));
  const answer = askNerdamer((symbolFor) => {
    const writer = new FormulaWriter((name) => symbolFor(byName.get(name) ?? x));
    return `integrate(${writer.inFull(f)}, ${symbolFor(x)})`;
  });
  const real = answer && onBranch(answer);
  return real && new LocalTest().isZero(subtract(along([[x, ONE]])(real), f)) ? real : undefined;
}
