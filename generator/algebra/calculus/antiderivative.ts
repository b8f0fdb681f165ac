/** A small table of integrals. Each holds on the branch where the variables have their typical values. */
import {
  absolute,
  add,
  divide,
  factorsOf,
  HALF,
  multiply,
  negate,
  power,
  scale,
  squareRoot,
  subtract,
  sumOf,
  termsOf,
} from "../graph/arithmetic.js";
import { typicalValues } from "../graph/evaluate.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { call, isCall } from "../graph/functions.js";
import { mentions } from "../graph/traverse.js";
import { RATIONAL_MINUS_ONE, ratio } from "../numbers/rational.js";
import { coefficientsIn, degreeIn, expand } from "../rewrite/polynomial.js";
import { splitFactors } from "../rewrite/terms.js";
import { along } from "./derivative.js";

const MOST_TERMS = 60;

/** |x|, written without its kink if its sign is known. */
export function positive(x: Expr): Expr {
  const [value] = typicalValues(x);
  return value > 0 ? x : value < 0 ? negate(x) : absolute(x);
}

const PRIMITIVES = new Map<string, (u: Expr) => Expr>([
  ["sin", (u) => negate(call("cos", u))],
  ["cos", (u) => call("sin", u)],
  ["sinh", (u) => call("cosh", u)],
  ["cosh", (u) => call("sinh", u)],
]);

export function antiderivative(f: Expr, x: Variable): Expr | undefined {
  const [moves, degree, slope] = [mentions([x]), degreeIn([x]), along([[x, ONE]])];
  const isLine = (u?: Expr): u is Expr => u !== undefined && degree(u) === 1;
  const logOf = (u: Expr) => call("log", positive(u));

  /** uᵃ, however many factors it is written in. */
  function ofPower(core: Expr): Expr | undefined {
    const parts = factorsOf(core).map(([base, k]) => {
      const [u, a] = isCall(base, "pow") && !moves(base.args[1]) ? base.args : [base, ONE];
      return { u, exponent: scale(k, a) };
    });
    const [{ u }] = parts;
    if (!isLine(u) || parts.some((part) => part.u !== u)) return undefined;
    const raised = add(ONE, ...parts.map(({ exponent }) => exponent));
    return divide(raised === ZERO ? logOf(u) : divide(multiply(core, u), raised), slope(u));
  }

  function ofExponential(core: Expr): Expr | undefined {
    const factors = factorsOf(core);
    if (!factors.every(([base]) => isCall(base, "exp") && isLine(base.args[0]))) return undefined;
    const rate = sumOf(factors.map(([base, k]) => scale(k, slope(base.args[0]))));
    return rate === ZERO ? multiply(core, x) : divide(core, rate);
  }

  function ofWave(core: Expr): Expr | undefined {
    const primitive = core.kind === "call" && PRIMITIVES.get(core.name);
    const [u] = core.args;
    return primitive && isLine(u) ? divide(primitive(u), slope(u)) : undefined;
  }

  /** 1/q and 1/√q, for q = a x² + b x + c. */
  function ofQuadratic(core: Expr): Expr | undefined {
    const isRoot = factorsOf(core).every(([, k]) => k.equals(HALF.neg()));
    if (!isRoot && !factorsOf(core).every(([, k]) => k.equals(RATIONAL_MINUS_ONE)))
      return undefined;
    const q = power(core, isRoot ? -2 : -1);
    const expanded = degree(q) === 2 ? expand(q, MOST_TERMS) : undefined;
    const [c, b, a] = (expanded && coefficientsIn(expanded, x)) ?? [];
    if (!a) return undefined;
    const discriminant = subtract(power(b, 2), scale(ratio(4), multiply(a, c)));
    const [sign, leading] = [discriminant, a].map((value) => Math.sign(typicalValues(value)[0]));
    if (Number.isNaN(sign * leading) || sign === 0) return undefined;
    const w = add(scale(ratio(2), multiply(a, x)), b);
    const root = c === ZERO && !isRoot ? b : squareRoot(positive(discriminant));
    if (isRoot) {
      const rate = squareRoot(positive(a));
      const lifted = add(w, scale(ratio(2), divide(rate, core)));
      return divide(leading < 0 ? negate(call("asin", divide(w, root))) : logOf(lifted), rate);
    }
    const angle = scale(ratio(2), call("atan", divide(w, root)));
    return divide(sign < 0 ? angle : logOf(divide(subtract(w, root), add(w, root))), root);
  }

  function ofTerm(core: Expr): Expr | undefined {
    if (core === ONE) return x;
    if (core.kind === "sum") return ofSum(core);
    const known = ofPower(core) ?? ofExponential(core) ?? ofWave(core) ?? ofQuadratic(core);
    const expanded = known ? undefined : expand(core, MOST_TERMS);
    return known ?? (expanded && expanded !== core ? ofSum(expanded) : undefined);
  }

  function ofSum(sum: Expr): Expr | undefined {
    const parts = termsOf(sum).map(([weight, core]) => {
      const [fixed, moving] = splitFactors(core, moves);
      const integral = ofTerm(moving);
      return integral && multiply(constant(weight), fixed, integral);
    });
    return parts.every((part) => part !== undefined) ? sumOf(parts) : undefined;
  }

  return ofSum(f);
}
