/** The quotients f(x)/x, for functions f(x) = x + O(x²). They are smooth through 0. */
import { Precise } from "../../numbers/mathjs.js";
import { factorial, ratio, type Rational } from "../../numbers/rational.js";
import { absolute, add, divide, scale, subtract } from "../arithmetic.js";
import { constant, ONE, type Expr } from "../expression.js";
import {
  differentiateCall,
  oneAtZero,
  type CallBuilder,
  type FunctionRule,
  type FunctionRules,
} from "../function-rule.js";
import { greater, select } from "../predicates.js";

type Numerator = "sin" | "sinh" | "atan" | "atanh" | "expm1" | "log1p";

/** The coefficient of xⁿ. */
type TaylorSeries = (n: number) => Rational;

/** Up to this |x|, x² is below a rounding error, so two terms of the Taylor series are enough. */
const SERIES_RADIUS = ratio(1, 2 ** 27);

function formulaOrSeries(x: Expr, formula: Expr, series: Expr): Expr {
  return select(greater(absolute(x), constant(SERIES_RADIUS)), formula, series);
}

/** Σ signᵏ x²ᵏ / divisor(2k + 1) */
function evenSeries(sign: 1 | -1, divisor: (n: number) => Rational): TaylorSeries {
  return (n) => (n % 2 === 1 ? ratio(0) : ratio(sign ** (n / 2)).div(divisor(n + 1)));
}

export function quotientRules(call: CallBuilder, numerators: FunctionRules<Numerator>) {
  function quotientRule(name: Numerator, taylor: TaylorSeries): FunctionRule {
    const f = numerators[name];
    const quotient = (x: Expr) => divide(call(name, x), x);
    return {
      value: (x) => (x === 0 ? 1 : f.value(x) / x),
      precise: (x) => (x.isZero() ? new Precise(1) : f.precise(x).div(x)),
      derivative(x) {
        // (f/x)′ = (f′ − f/x)/x
        const formula = divide(subtract(differentiateCall(f, [x], 0, ONE), quotient(x)), x);
        const series = add(constant(taylor(1)), scale(taylor(2).mul(2), x));
        return formulaOrSeries(x, formula, series);
      },
      definition: (x) => formulaOrSeries(x, quotient(x), add(ONE, scale(taylor(1), x))),
      symmetry: f.symmetry === "odd" ? "even" : undefined,
      fold: oneAtZero,
      taylor,
    };
  }

  return {
    sinc: quotientRule("sin", evenSeries(-1, factorial)),
    sinhc: quotientRule("sinh", evenSeries(1, factorial)),
    atanc: quotientRule("atan", evenSeries(-1, ratio)),
    atanhc: quotientRule("atanh", evenSeries(1, ratio)),
    expc: quotientRule("expm1", (n) => factorial(n + 1).inverse()),
    logc: quotientRule("log1p", (n) => ratio((-1) ** n, n + 1)),
  };
}
