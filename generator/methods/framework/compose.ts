/** The option `compose`: sub-steps of a symmetric method, whose errors cancel. */
import { add, multiply, sumOf } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { constant, type Expr } from "../../algebra/graph/expression.js";
import { fromPrecise, preciseValue, roundToRational } from "../../algebra/numbers/constants.js";
import { Precise } from "../../algebra/numbers/mathjs.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import { inlined, type Inlined } from "../../kernel/language/inline.js";
import { TALLIES } from "../../kernel/language/statements.js";
import type { Locate } from "../../support/errors.js";
import { readNumber } from "../../tableaus/read.js";
import type { Derivation } from "./method.js";
import { exact } from "./options.js";

const MOST_SUB_STEPS = 64;
const HIGHEST_ORDER = 12;
/** Published weights have about fifteen digits. */
const TOLERANCE = 1e-12;

/** Each round is Ψ(γh) Ψ((1 − 2γ)h) Ψ(γh) with γ = 1/(2 − 2^(1/(k+1))), and gains two orders. */
export function tripleJumps(order: number, target: number): Precise[] {
  let weights = [new Precise(1)];
  for (let k = order; k < target; k += 2) {
    const outer = new Precise(2).minus(new Precise(2).pow(new Precise(1).div(k + 1))).pow(-1);
    const inner = weights;
    weights = [outer, outer.times(-2).plus(1), outer].flatMap((part) =>
      inner.map((w) => w.times(part)),
    );
  }
  return weights;
}

/**
 * A symmetric step of order k is exp(h Y₁ + h^(k+1) Y_(k+1) + h^(k+3) Y_(k+3) + …). The product
 * over the sub-steps has order n if each word in the Y of degree up to n, but for the powers of Y₁,
 * has the coefficient 0.
 */
export function orderOfComposition(weights: readonly number[], order: number): number {
  const letters = Array.from({ length: HIGHEST_ORDER }, (_, k) => k + 1).filter(
    (degree) => degree === 1 || (degree > order && degree % 2 === 1),
  );
  const wordsOf = (degree: number): number[][] =>
    degree === 0
      ? [[]]
      : letters.flatMap((letter) =>
          letter > degree ? [] : wordsOf(degree - letter).map((w) => [letter, ...w]),
        );

  /** Each sub-step takes a run of the word's letters. */
  function coefficient(word: readonly number[], sizes: readonly number[]): number {
    const prefixes = [1, ...word.map(() => 0)];
    for (const weight of sizes) {
      for (let end = word.length; end > 0; end--) {
        for (let start = end - 1, term = 1; start >= 0; start--) {
          term *= weight ** word[start] / (end - start);
          prefixes[end] += prefixes[start] * term;
        }
      }
    }
    return prefixes[word.length];
  }

  const fails = (word: number[]) =>
    word.some((letter) => letter > 1) &&
    Math.abs(coefficient(word, weights)) > TOLERANCE * coefficient(word, weights.map(Math.abs));
  let reached = order;
  while (reached < HIGHEST_ORDER && !wordsOf(reached + 1).some(fails)) reached++;
  return reached;
}

function weightsOf(written: unknown, order: number, at: Locate): Precise[] {
  if (!Array.isArray(written)) {
    const target = exact(written, at(), "4, 6, 8 or a list of weights", (x) =>
      [4, 6, 8].includes(x),
    );
    return tripleJumps(order, toNumber(target));
  }
  if (written.length > MOST_SUB_STEPS)
    at()(`A composition has at most ${MOST_SUB_STEPS} sub-steps.`);
  const weights = written.map((item, k) => preciseValue(readNumber(item, at(k))));
  const total = Precise.sum(0, ...weights).toNumber();
  return Math.abs(total - 1) <= TOLERANCE
    ? weights.filter((weight) => !weight.isZero())
    : at()(`The weights must add up to 1, not ${total}.`);
}

export function composed(base: Derivation, written: unknown, at: Locate): Derivation {
  const { step, order, modifiedTerms } = base;
  const { ode = 2 } = order;
  if (order.strong !== undefined)
    return at()('"compose" needs a model without noise: its sub-steps run backwards too.');
  if (!base.isSymmetric) {
    at()(
      '"compose" needs a symmetric method, such as midpoint, verlet or gauss, and this one is not.',
    );
  }
  const weights = weightsOf(written, ode, at);
  if (weights.length === 1) return base;

  const fractions: Expr[] = weights.map((weight) => constant(roundToRational(fromPrecise(weight))));
  const parts: Inlined[] = [];
  for (const [k, fraction] of fractions.entries()) {
    parts.push(
      inlined(step, {
        time: add(step.time, multiply(sumOf(fractions.slice(0, k)), step.size)),
        size: multiply(fraction, step.size),
        state: parts.at(-1)?.results ?? step.state.map(entry),
        memory: parts.at(-1)?.memory ?? step.memory.map(({ variable }) => entry(variable)),
        suffix: `${k + 1}`,
      }),
    );
  }
  const last = parts[parts.length - 1];
  const update = {
    statements: parts.flatMap(({ statements }) => statements),
    results: last.results,
  };
  const memory = step.memory.map((item, k) => ({ ...item, next: last.memory[k] }));
  const diagnostics = step.diagnostics.map((item, k) => ({
    ...item,
    value: parts.map((part) => part.diagnostics[k]).reduce(TALLIES[item.kind]),
  }));
  const sizes = weights.map((weight) => weight.toNumber());
  return {
    ...base,
    step: { ...step, update, memory, diagnostics },
    order: { ode: orderOfComposition(sizes, ode) },
    modifiedTerms: modifiedTerms && ((degree) => modifiedTerms(degree, fractions)),
    isSymmetric: sizes.every((size, k) => size === sizes[sizes.length - 1 - k]),
  };
}
