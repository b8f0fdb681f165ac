/** Chooses how a free run draws the iterated integrals that remain in a step. */
import {
  absolute,
  add,
  half,
  multiply,
  negate,
  power,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { fromDecimal, ratio } from "../../algebra/numbers/rational.js";
import { wordName, type Word } from "../../algebra/series/words.js";
import { ProcedureBuilder } from "../../kernel/language/builder.js";
import type { Integral, Procedure } from "../../kernel/language/statements.js";
import { isAdditive } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import type { Truncation } from "../framework/options.js";
import { gaussianIntegral, isGaussian, legendreSeries, Normals } from "./legendre.js";
import { subIncrements } from "./sub-increments.js";

export interface Sampling {
  /** The strong order that the integrals must allow. */
  readonly order: number;
  /** Only the law of the integrals matters, to weak order 2. */
  readonly isWeak?: boolean;
  /** Each normal gives way to ±√3 with probability 1/6 each, and else 0. */
  readonly isThreePoint?: boolean;
  /** Overrides the number of series terms or sub-increments. */
  readonly terms?: number;
  readonly truncation?: Truncation;
  /** Even where the step has no solve. */
  readonly clipsAlways?: boolean;
}

interface Sampler {
  readonly sampler: Procedure;
  readonly sampling: string;
  readonly shortestAssuredStep?: number;
}

/** Unless `terms` asks for more. */
const MOST_TERMS = 10_000;

/** A standard normal exceeds this with probability 1/6. */
const UPPER_SEXTILE = constant(fromDecimal("0.967421566101701"));

function threePoint(normal: Expr): Expr {
  const size = squareRoot(constant(3));
  const isOuter = subtract(absolute(normal), UPPER_SEXTILE);
  return select(isPositive(isOuter), select(isPositive(normal), size, negate(size)), ZERO);
}

/** √(2 k max(1, |ln h|)) */
function clippingBound(h: Expr, { truncation, order }: Sampling): Expr | undefined {
  if (truncation === "none") return undefined;
  const k = constant(truncation ?? Math.max(4, 2 * order));
  return squareRoot(multiply(constant(2), k, call("max", ONE, absolute(call("log", h)))));
}

/** ⌈h^(−sixths/6) / divisor⌉ within its cap, and the step at which it meets the cap. */
function termCount(h: Expr, sampling: Sampling, sixths: number, divisor: number, least: number) {
  if (sampling.terms) return { count: constant(Math.max(least, sampling.terms)) };
  const needed = call("ceil", multiply(constant(ratio(1, divisor)), power(h, ratio(-sixths, 6))));
  return {
    count: call("min", constant(MOST_TERMS), call("max", constant(least), needed)),
    shortestAssuredStep: Number(((divisor * MOST_TERMS) ** (-6 / sixths)).toPrecision(6)),
  };
}

export function samplerFor(
  system: System,
  h: Expr,
  integrals: readonly Integral[],
  sampling: Sampling,
): Sampler {
  const builder = new ProcedureBuilder(system.zeroTest);
  const normals = new Normals(
    builder,
    system.noises,
    sampling.isThreePoint ? threePoint : undefined,
  );
  const isHalved = integrals.some(({ isFirstHalf }) => isFirstHalf);
  const bound = clippingBound(isHalved ? half(h) : h, sampling);
  const clipped = system.noises
    .filter((noise) => bound && !isAdditive(system, [noise]))
    .map(({ first }) => first);
  const clip = (r: number, x: Expr) =>
    bound && clipped.includes(r) ? call("max", negate(bound), call("min", bound, x)) : x;
  for (const r of isHalved ? [] : clipped) normals.adjust(r, (x) => clip(r, x));

  const { values, description, shortestAssuredStep }: Sampled = isHalved
    ? {
        values: integrals.map((integral) => fromHalves(normals, h, integral, clip)),
        description: "exactly",
      }
    : sampleAll(
        builder,
        normals,
        h,
        integrals.map(({ word }) => word),
        sampling,
      );
  return {
    sampler: builder.finish(values),
    sampling:
      (sampling.isThreePoint
        ? "as three-point variables, for which only the weak order holds"
        : description) + (clipped.length > 0 ? ", with ΔW clipped" : ""),
    shortestAssuredStep,
  };
}

/** The halves of ΔW = √h ξ₀ are √(h/2) (ξ₀ ± ξ₁)/√2, which are independent. */
function fromHalves(
  normals: Normals,
  h: Expr,
  { word: [r], isFirstHalf }: Integral,
  clip: (r: number, x: Expr) => Expr,
): Expr {
  const [first, second] = [add, subtract].map((join) =>
    clip(r, multiply(squareRoot(half(ONE)), join(normals.at(r, 0), normals.at(r, 1)))),
  );
  return multiply(squareRoot(half(h)), isFirstHalf ? first : add(first, second));
}

interface Sampled {
  readonly values: Expr[];
  readonly description: string;
  readonly shortestAssuredStep?: number;
}

function sampleAll(
  builder: ProcedureBuilder,
  normals: Normals,
  h: Expr,
  words: readonly Word[],
  sampling: Sampling,
): Sampled {
  const hard = words.filter((word) => !isGaussian(word));
  const completed = (some: readonly Word[], values: readonly Expr[]) =>
    words.map((word) => values[some.indexOf(word)] ?? gaussianIntegral(normals, h, word));
  if (hard.length === 0) return { values: completed([], []), description: "exactly" };

  if (sampling.isWeak) {
    // J_rs = (ΔW_r ΔW_s ± h)/2, with a fair sign.
    const signs = builder.draw(hard.map((word) => variable(`sign_${wordName(word)}`)));
    const values = hard.map(([r, s], k) => {
      const product = multiply(normals.at(r, 0), normals.at(s, 0));
      return half(multiply(h, add(product, select(isPositive(signs[k]), ONE, negate(ONE)))));
    });
    return {
      values: completed(hard, values),
      description: "with a random sign for each Lévy area",
    };
  }

  const { order } = sampling;
  const hasAreas = hard.some((word) => word.length === 2);
  const isWeighted = (word: Word) => word.length === 3 && word.lastIndexOf(0) === 0;
  if (hasAreas ? order <= 1 : hard.every(isWeighted)) {
    const isTimed = words.some((word) => word[0] === 0);
    const { count, shortestAssuredStep } = hasAreas
      ? termCount(h, sampling, 6, 8, isTimed ? 2 : 1)
      : termCount(h, sampling, 4 * order - 6, 1, 2);
    const values = completed(hard, legendreSeries(builder, normals, h, hard, count, isTimed));
    return { values, description: "by a Legendre series", shortestAssuredStep };
  }

  const sixths = hasAreas ? 12 * order - 6 : 6 * order - 6;
  const { count, shortestAssuredStep } = termCount(h, sampling, sixths, 1, 1);
  const involved = (letter: number) => letter === 0 || hard.some((word) => word.includes(letter));
  const joined = words.filter((word) => word.length > 1 && word.every(involved));
  const values = completed(joined, subIncrements(builder, normals, h, joined, count));
  return { values, description: "from Gaussian sub-increments", shortestAssuredStep };
}
