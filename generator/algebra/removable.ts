/** Quotients that are 0/0 at x = 0. Near it a short series serves, whose derivative is accurate too. */
import { absolute, add, divide, scale, subtract } from "./arithmetic.js";
import { constant, ONE, type Expr } from "./expression.js";
import { call, select } from "./functions.js";
import { NOUGHT, ratio } from "./rational.js";

/** Its square is below a rounding. */
const NEAR = constant(ratio(1, 2 ** 27));

/** f(x)/x, which is 1 + slope · x + O(x²). */
function over(f: (x: Expr) => Expr, slope = NOUGHT) {
  return (x: Expr): Expr =>
    select(subtract(absolute(x), NEAR), divide(f(x), x), add(ONE, scale(slope, x)));
}

export const sinc = over((x) => call("sin", x));
export const sinhc = over((x) => call("sinh", x));
export const atanc = over((x) => call("atan", x));
export const atanhc = over((x) => call("atanh", x));
/** (eˣ − 1)/x */
export const expc = over((x) => call("expm1", x), ratio(1, 2));
/** log(1 + x)/x */
export const logc = over((x) => call("log1p", x), ratio(-1, 2));
