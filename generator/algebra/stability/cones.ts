/**
 * The force of a potential f(r), with r = √(x² + y²), is 0/0 at the centre. By symmetry it is 0 there.
 * That says nothing of higher derivatives, so only a Hamiltonian that is differentiated once may take this.
 */
import { factorsOf, multiply, power, termsOf } from "../graph/arithmetic.js";
import { ZERO, type Expr } from "../graph/expression.js";
import { awayFromZero, select } from "../graph/predicates.js";
import { memoisedFold, rebuild } from "../graph/traverse.js";
import { isInteger, isNegative } from "../numbers/rational.js";

/** Whether x is a sum of squares of what varies, with fixed coefficients. */
function isSumOfSquares(x: Expr, varies: (x: Expr) => boolean): boolean {
  if (x.kind === "element" && x.args[0].kind === "scatter") {
    return x.args[0].args.every(({ args: [term] }) => isSumOfSquares(term, varies));
  }
  return termsOf(x).every(([weight, term]) => {
    const moving = factorsOf(term).filter(([base]) => varies(base));
    const isSquare = moving.every(([, k]) => isInteger(k) && !isNegative(k) && k.n % 2n === 0n);
    return !isNegative(weight) && moving.length > 0 && isSquare;
  });
}

/** Returns a function that remembers its results. It changes no value, but keeps the slope of r from r = 0. */
export function withGuardedCentres(varies: (x: Expr) => boolean): (x: Expr) => Expr {
  return memoisedFold((node, args) => {
    const rebuilt = rebuild(node, args);
    if (rebuilt.kind !== "product") return rebuilt;
    const factors = factorsOf(rebuilt);
    const isRadius = factors.map(
      ([base, k]) => k.s > 0n && k.n < k.d && isSumOfSquares(base, varies),
    );
    if (!isRadius.includes(true)) return rebuilt;
    const guarded = factors.map(([base, k], n) =>
      isRadius[n] ? select(awayFromZero(base), power(base, k), ZERO) : power(base, k),
    );
    return multiply(...guarded);
  });
}
