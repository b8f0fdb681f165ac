/**
 * The step of a generating function S(q̂, p̂), which is symplectic whatever S is:
 *
 *     q̂ = α q + (1 − α) Q      Q = q + ∂S/∂p̂
 *     p̂ = (1 − α) p + α P      P = p − ∂S/∂q̂
 */
import {
  HALF,
  linearCombination,
  multiply,
  negate,
  scale,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { addVectors, pairUp, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { RATIONAL_ONE, type Rational } from "../../algebra/numbers/rational.js";
import { wordKey, type Word } from "../../algebra/series/words.js";
import { QUADRATIC_INVARIANTS } from "../../guarantees/invariants.js";
import { hasFriction } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";
import { StepDraft } from "../framework/draft.js";
import { ordersFor, symplecticity, type Derivation, type Orders } from "../framework/method.js";
import type { Sampling } from "../noise/sampler.js";
import { Alphabet } from "./alphabet.js";
import { Coefficients } from "./coefficients.js";
import { truncatedSeries, wordCount } from "./series.js";

const MOST_WORDS = 30_000;

type WordTerm = readonly [weight: Rational, word: Word];

/** ∇S in Lyndon integrals, or undefined if it is not linear in some family. */
function generatingFunction(
  draft: StepDraft,
  G: Coefficients,
  alphabet: Alphabet,
  sampling: Sampling,
) {
  const { system } = draft;
  if (wordCount(2 * sampling.order, system.noises.length) > MOST_WORDS) {
    throw new Objection(
      `with ${system.noises.length} noises this order has over ${MOST_WORDS} terms`,
    );
  }
  const moves = system.zeroTest.dependenceOn(system.state);
  const monomials = new Map<string, { factors: readonly Word[]; terms: WordTerm[] }>();
  const series = truncatedSeries(system.noises.length, sampling);
  for (const { word, integral } of series) {
    if (word.some(alphabet.isFamily) && word.filter((letter) => letter > 0).length > 1) {
      if (moves(G.of(alphabet.polarised(word)))) return undefined;
      continue;
    }
    if (G.of(word) === ZERO) continue;
    for (const [factors, weight] of integral) {
      const key = factors.map(wordKey).join(";");
      const monomial = monomials.get(key) ?? { factors, terms: [] };
      monomial.terms.push([weight, word]);
      monomials.set(key, monomial);
    }
  }

  const direct: Expr[] = [];
  const indirect: Vector[] = [];
  for (const { factors, terms } of monomials.values()) {
    const combined = (some: WordTerm[], of: (word: Word) => Expr) =>
      linearCombination(some.map(([weight, word]) => [weight, of(word)]));
    if (!moves(combined(terms, (word) => G.of(word)))) continue;
    const timesIntegrals = (coefficient: Expr) =>
      factors.reduce((value: Expr, factor) => {
        const [family, J] = [factor.find(alphabet.isFamily), draft.integral(factor)];
        return family ? substitution([[alphabet.weightsOf(family), J]])(value) : multiply(value, J);
      }, coefficient);
    const long = terms.filter(([, word]) => G.needsFlow(word));
    direct.push(
      timesIntegrals(
        combined(
          terms.filter((term) => !long.includes(term)),
          (word) => G.of(word),
        ),
      ),
    );
    if (long.length === 0) continue;
    const slope = (k: number) => timesIntegrals(combined(long, (word) => G.slopesOf(word)[k]));
    indirect.push(G.slopesOf(long[0][1]).map((_, k) => slope(k)));
  }
  const slopes = addVectors(G.gradient(sumOf(direct)), ...indirect);
  return { slopes, words: series.map(({ word }) => word) };
}

function ordersOf(system: System, alpha: Rational, { order, isWeak }: Sampling): Orders {
  const steps = Math.ceil(order);
  const ode = alpha.equals(HALF) ? steps + (steps % 2) : steps;
  if (system.noiseCount === 0 || (order >= 1 && !isWeak)) {
    return ordersFor(system, { strong: order, ...(order === 1 && { weak: 1 }), ode });
  }
  // Order 0.5 lacks only the G_rs of order 1; the weak scheme lacks only their Lévy areas.
  const noises = [0, 1].map((copy) => system.arbitraryNoise(system.noises, copy));
  const G = new Coefficients(system, isWeak ? HALF : alpha, (letter) => noises[letter - 1]);
  const isComplete = !system.zeroTest.dependenceOn(system.state)(G.of([1, 2]));
  return { strong: isComplete ? 1 : 0.5, weak: isWeak ? 2 : 1 };
}

export function generatingStep(system: System, alpha: Rational, sampling: Sampling): Derivation {
  const draft = new StepDraft(system);
  const alphabet = new Alphabet(system);
  const G = new Coefficients(system, alpha, alphabet.hamiltonianOf);
  const series = generatingFunction(draft, G, alphabet, sampling);
  if (!series) return generatingStep(system.withSeparateNoises(), alpha, sampling);

  const { state, current, momenta, model } = system;
  const beta = RATIONAL_ONE.sub(alpha);
  const between = (old: Vector, next: Vector, weight: Rational) =>
    old.map((x, k) =>
      linearCombination([
        [RATIONAL_ONE.sub(weight), x],
        [weight, next[k]],
      ]),
    );
  const [q, p] = system.halves(current);
  const [byCoordinates, byMomenta] = G.ownParts(series.slopes);

  const solved = draft.solve(state, "next", current, (next) => {
    const [Q, P] = system.halves(next);
    const hats = pairUp(state, [...between(q, Q, beta), ...between(p, P, alpha)]);
    const atHats = substitution([...hats, [G.elapsed, scale(beta, draft.h)]]);
    return [...byMomenta, ...byCoordinates.map(negate)].map(atHats);
  });
  const [Q, X] = system.halves(solved);
  const decay = call("exp", negate(multiply(model.friction, draft.h)));
  const P = decay === ONE ? X : draft.assign(momenta, "damped", scaleVector(decay, X));

  const isCentred = alpha.equals(HALF) && !hasFriction(system);
  const withoutEnergy = substitution([[G.energy, ZERO]]);
  return {
    ...draft.complete([...Q, ...P], sampling),
    order: ordersOf(system, alpha, sampling),
    preserves: [symplecticity(system), ...(isCentred ? [QUADRATIC_INVARIANTS] : [])],
    isSymmetric: isCentred,
    remark: G.remark,
    coefficients: () =>
      series.words
        .map((word) => ({
          word: word.map((letter) => letter && system.noises[letter - 1].first),
          value: withoutEnergy(G.of(alphabet.polarised(word))),
        }))
        .filter(({ value }) => value !== ZERO),
  };
}
