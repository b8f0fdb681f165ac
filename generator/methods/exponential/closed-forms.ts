/** e^N and φ(N) = (e^N − I)/N for a small matrix that satisfies a short polynomial. */
import {
  absolute,
  add,
  divide,
  factorsOf,
  half,
  multiply,
  negate,
  power,
  powerProduct,
  scale,
  splitWeight,
  squareRoot,
  subtract,
  termsOf,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call, expc, sinc, sinhc } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { isNumber } from "../../algebra/graph/traverse.js";
import {
  applied,
  combination,
  identity,
  matrixProduct,
  trace,
  upTo,
  type Matrix,
} from "../../algebra/linear/matrix.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { factorial, isNegative, ratio } from "../../algebra/numbers/rational.js";
import { simplified } from "../../algebra/rewrite/simplify.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";

export type Operator = (v: Vector) => Vector;

/** Each adds its statements to the builder when it is called. */
export interface Forms {
  exp(): Operator;
  phi?(): Operator;
}

const LARGEST_TRIED = 12;

/** 1 or −1 if x is written as plus or minus a sum of squares, and else 0. */
function signOf(x: Expr): number {
  const signs = termsOf(x).map(([weight, core]) => {
    const ofFactors = factorsOf(core).map(([base, k]) =>
      k.n % 2n === 0n ? 1 : base.kind === "sum" ? signOf(base) : 0,
    );
    return ofFactors.reduce((a, b) => a * b, isNegative(weight) ? -1 : 1);
  });
  return signs.every((sign) => sign === signs[0]) ? signs[0] : 0;
}

/** ±√|x|, for functions that are even. */
function rootOf(x: Expr): Expr {
  const [weight, core] = splitWeight(x);
  const factors = factorsOf(core);
  if (!factors.every(([, k]) => k.n % 2n === 0n)) return squareRoot(absolute(x));
  return multiply(
    squareRoot(constant(weight.abs())),
    powerProduct(factors.map(([base, k]) => [base, k.div(2)])),
  );
}

/** The circular values where κ > 0, and else the hyperbolic ones. Both get √|κ|. */
function bySign(
  builder: ProcedureBuilder,
  kappa: Expr,
  circular: (r: Expr) => Vector,
  hyperbolic: (r: Expr) => Vector,
): Expr[] {
  const [sign, r] = [signOf(kappa), rootOf(kappa)];
  const [ifPositive, otherwise] = [circular(r), hyperbolic(r)];
  return ifPositive.map((x, k) =>
    builder.define(
      "wave",
      sign > 0 ? x : sign < 0 ? otherwise[k] : select(isPositive(kappa), x, otherwise[k]),
    ),
  );
}

/** I + Σ factor · matrix. The identity stays apart, so that its rounding cannot build up. */
function nearIdentity(...terms: (readonly [Expr, Matrix])[]): Operator {
  if (terms.length === 0) return (v) => v;
  const M = combination(...terms);
  return (v) => addVectors(v, applied(M, v));
}

/** `powers` are N, N², …, up to the last that is not zero. */
function nilpotent(powers: readonly Matrix[]): Forms {
  const series = (shift: number) => () =>
    nearIdentity(...powers.map((M, k) => [constant(factorial(k + shift).inverse()), M] as const));
  return { exp: series(1), phi: series(2) };
}

/** N³ = −κN */
function rotation(builder: ProcedureBuilder, N: Matrix, N2: Matrix, kappa: Expr): Forms {
  let known: Expr[] | undefined;
  const halves = () =>
    (known ??= bySign(
      builder,
      kappa,
      (r) => [sinc(half(r)), call("cos", half(r))],
      (r) => [sinhc(half(r)), call("cosh", half(r))],
    ));
  return {
    exp() {
      const r = rootOf(kappa);
      const isPlain = signOf(kappa) > 0 && N.flat().every((x) => isNumber(divide(x, r)));
      const [S, C] = isPlain
        ? [divide(call("sin", half(r)), half(r)), call("cos", half(r))]
        : halves();
      return nearIdentity([multiply(S, C), N], [half(power(S, 2)), N2]);
    },
    phi() {
      const [S, C] = halves();
      // (r − sin r)/r³, by its series where that would cancel.
      const series = upTo(9).reduceRight(
        (rest, j) => subtract(constant(factorial(2 * j + 3).inverse()), multiply(kappa, rest)),
        ZERO,
      );
      const third = select(
        isPositive(subtract(absolute(kappa), ONE)),
        divide(subtract(ONE, multiply(S, C)), kappa),
        series,
      );
      return nearIdentity([half(power(S, 2)), N], [builder.define("wave", third), N2]);
    },
  };
}

/** (N − μI)² = −κI. The hyperbolic form takes out the larger eigenvalue, found without cancellation. */
function twoByTwo(builder: ProcedureBuilder, N: Matrix): Forms {
  const mu = half(trace(N));
  const K = combination([ONE, N], [negate(mu), identity(2)]);
  const kappa = simplified(negate(matrixProduct(K, K)[0][0]), builder.zeroTest);
  return {
    exp() {
      const [even, odd] = bySign(
        builder,
        kappa,
        (r) => [call("cos", r), sinc(r)].map((x) => multiply(call("exp", mu), x)),
        (r) => {
          const gap = scale(ratio(-2), absolute(r));
          const determinant = subtract(multiply(N[0][0], N[1][1]), multiply(N[0][1], N[1][0]));
          const larger = select(
            isPositive(negate(mu)),
            divide(determinant, subtract(mu, absolute(r))),
            add(mu, absolute(r)),
          );
          return [half(add(ONE, call("exp", gap))), expc(gap)].map((x) =>
            multiply(call("exp", larger), x),
          );
        },
      );
      const M = combination([even, identity(2)], [odd, K]);
      return (v) => applied(M, v);
    },
  };
}

export function closedForms(builder: ProcedureBuilder, N: Matrix): Forms | undefined {
  const { zeroTest } = builder;
  const size = N.length;
  if (size === 1 && N[0][0] !== ZERO) {
    const times =
      (f: Expr): Operator =>
      ([v]) => [multiply(f, v)];
    return { exp: () => times(call("exp", N[0][0])), phi: () => times(expc(N[0][0])) };
  }
  if (size > LARGEST_TRIED) return undefined;
  const vanishes = (M: Matrix) => M.flat().every((x) => zeroTest.isZero(x));
  const powers = [N];
  while (powers.length < Math.max(3, size))
    powers.push(matrixProduct(powers[powers.length - 1], N));
  const nonzero = powers.findIndex(vanishes);
  if (nonzero >= 0) return nilpotent(powers.slice(0, nonzero));

  // Each pair of eigenvalues ±i√κ adds −2κ to the trace of N².
  for (let pairs = 1; 2 * pairs <= size; pairs++) {
    const kappa = simplified(scale(ratio(-1, 2 * pairs), trace(powers[1])), zeroTest);
    if (vanishes(combination([ONE, powers[2]], [kappa, N])))
      return rotation(builder, N, powers[1], kappa);
  }
  return size === 2 ? twoByTwo(builder, N) : undefined;
}
