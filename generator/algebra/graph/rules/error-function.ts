/**
 * erf and erfc, from arithmetic and exp. For |x| < 1, erf is its Taylor series. For x ≥ 0, erfc is
 * exp(−x²) g(t)/(1 + 2x), with t = (x − 4)/(x + 4). The function g stays near 1, and is interpolated
 * at Chebyshev's points from its values to a hundred digits.
 */
import { Precise, precisePi } from "../../numbers/mathjs.js";
import { factorial, fromNumber, ratio, type Rational } from "../../numbers/rational.js";
import {
  absolute,
  add,
  divide,
  HALF,
  multiply,
  negate,
  power,
  rawCall,
  scale,
  subtract,
} from "../arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../expression.js";
import type { FunctionName } from "../function-names.js";
import { oneAtZero, zeroAtZero, type CallBuilder, type FunctionRules } from "../function-rule.js";
import { less, select } from "../predicates.js";
import { horner, polynomial } from "./polynomial.js";

/** 2/√π */
export const ERF_SLOPE = scale(ratio(2), power(rawCall("pi"), HALF.neg()));

/** The coefficient of x²ᵏ⁺¹ in ∫exp(−x²) dx, but for its sign. */
export const ofGaussIntegral = (k: number): Rational =>
  factorial(k)
    .mul(2 * k + 1)
    .inverse();

const SERIES_TERMS = 19;
const TAIL_TERMS = 24;
/** The x at which t = 0. */
const CENTRE = 4;
/** From here on, erf is 1 and erfc is 0 in doubles. */
const ERF_END = 6;
const ERFC_END = 28;
/** A multiple of 1/GRID below `ERFC_END` has an exact square. */
const GRID = 2 ** 20;

/** To a hundred digits, the series serves below this x, and the continued fraction above it. */
const PRECISE_SERIES_END = 4;

/** erf x = 2/√π exp(−x²) Σ 2ᵏ x²ᵏ⁺¹/(2k + 1)!!, in which no terms cancel. */
function erfBySeries(x: Precise): Precise {
  const square = x.times(x);
  let sum = new Precise(0);
  let term = x;
  for (let k = 1; !sum.plus(term).eq(sum); k++) {
    sum = sum.plus(term);
    term = term.times(square).div(k + 0.5);
  }
  return sum.times(square.neg().exp()).times(2).div(precisePi.sqrt());
}

/** exp(x²) erfc x for x ≥ 0. After k terms, Laplace's continued fraction errs by about exp(−2x√(2k)). */
function scaledErfc(x: Precise): Precise {
  if (x.lt(PRECISE_SERIES_END)) return erfBySeries(x).neg().plus(1).times(x.times(x).exp());
  let fraction = x;
  for (let k = Math.ceil(120 + 7000 / x.toNumber() ** 2); k > 0; k--) {
    fraction = x.plus(new Precise(k / 2).div(fraction));
  }
  return fraction.times(precisePi.sqrt()).pow(-1);
}

function preciseErfc(x: Precise): Precise {
  const tail = scaledErfc(x.abs()).times(x.times(x).neg().exp());
  return x.isNegative() ? tail.neg().plus(2) : tail;
}

const preciseErf = (x: Precise) =>
  x.abs().lt(PRECISE_SERIES_END) ? erfBySeries(x) : preciseErfc(x).neg().plus(1);

/** The coefficients of the polynomial through some points, by Newton's divided differences. */
function interpolate(nodes: readonly Precise[], values: readonly Precise[]): Precise[] {
  const differences = [...values];
  for (let order = 1; order < nodes.length; order++) {
    for (let k = nodes.length - 1; k >= order; k--) {
      const rise = differences[k].minus(differences[k - 1]);
      differences[k] = rise.div(nodes[k].minus(nodes[k - order]));
    }
  }
  return differences.reduceRight<Precise[]>(
    (inner, difference, k) =>
      [difference, ...inner].map((c, j) => c.minus(nodes[k].times(inner[j] ?? 0))),
    [],
  );
}

function deriveCoefficients() {
  const last = (ERFC_END - CENTRE) / (ERFC_END + CENTRE);
  const nodes = Array.from({ length: TAIL_TERMS }, (_, k) => {
    const cosine = Math.cos((Math.PI * (k + 0.5)) / TAIL_TERMS);
    // Few digits, so that no coefficient depends on the last bit of the cosine.
    return new Precise(((last - 1 + (last + 1) * cosine) / 2).toFixed(6));
  });
  const values = nodes.map((t) => {
    const x = t.plus(1).div(t.neg().plus(1)).times(CENTRE);
    return scaledErfc(x).times(x.times(2).plus(1));
  });
  const series = Array.from({ length: SERIES_TERMS }, (_, k) =>
    new Precise(2 * (-1) ** k).div(precisePi.sqrt()).div(`${ofGaussIntegral(k).d}`),
  );
  const toDoubles = (list: Precise[]) => list.map((c) => c.toNumber());
  return { series: toDoubles(series), tail: toDoubles(interpolate(nodes, values)) };
}

let derived: ReturnType<typeof deriveCoefficients> | undefined;

/** Derived on first use, as most models never need them. */
const coefficients = () => (derived ??= deriveCoefficients());

function erfcValue(x: number): number {
  const a = Math.min(Math.abs(x), ERFC_END);
  const coarse = Math.round(a * GRID) / GRID;
  const gaussian = Math.exp(-coarse * coarse) * Math.exp((coarse - a) * (coarse + a));
  const g = horner(coefficients().tail, (a - CENTRE) / (a + CENTRE));
  const tail = (gaussian * g) / (1 + 2 * a);
  return x < 0 ? 2 - tail : tail;
}

function erfValue(x: number): number {
  if (Math.abs(x) < 1) return x * horner(coefficients().series, x * x);
  return Math.sign(x) * (1 - erfcValue(Math.abs(x)));
}

export function errorFunctionRules(call: CallBuilder) {
  const gaussian = (x: Expr) => call("exp", negate(power(x, 2)));

  /** exp(−a²), without the rounding error of a², which the exponential would magnify. */
  function accurateGaussian(a: Expr): Expr {
    const coarse = scale(ratio(1, GRID), call("round", scale(ratio(GRID), a)));
    const rest = multiply(subtract(coarse, a), add(coarse, a));
    const ofExp = [0, 1, 2, 3].map((k) => factorial(k).inverse());
    return multiply(gaussian(coarse), polynomial(rest, ofExp));
  }

  /** erfc |x|, which is taken as constant from `end` on. */
  function tail(x: Expr, end: number, decay: (a: Expr) => Expr): Expr {
    const a = call("min", absolute(x), constant(end));
    const t = subtract(ONE, divide(constant(2 * CENTRE), add(a, constant(CENTRE))));
    const g = polynomial(t, coefficients().tail.map(fromNumber));
    return divide(multiply(decay(a), g), add(ONE, a, a));
  }

  return {
    erf: {
      arity: 1,
      value: erfValue,
      precise: preciseErf,
      derivative: (x) => multiply(ERF_SLOPE, gaussian(x)),
      definition(x) {
        const near = multiply(x, polynomial(power(x, 2), coefficients().series.map(fromNumber)));
        const far = subtract(ONE, tail(x, ERF_END, gaussian));
        return select(less(absolute(x), ONE), near, select(less(x, ZERO), negate(far), far));
      },
      symmetry: "odd",
      saturates: "gaussian",
      fold: zeroAtZero,
    },
    erfc: {
      arity: 1,
      value: erfcValue,
      precise: preciseErfc,
      derivative: (x) => negate(multiply(ERF_SLOPE, gaussian(x))),
      definition(x) {
        const right = tail(x, ERFC_END, accurateGaussian);
        return select(less(x, ZERO), subtract(constant(2), right), right);
      },
      saturates: "gaussian",
      fold: oneAtZero,
    },
  } satisfies Partial<FunctionRules<FunctionName>>;
}
