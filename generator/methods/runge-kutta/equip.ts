/**
 * EQUIP: each step takes the parametric Gauss method whose α keeps the energy.
 *
 * Every noise is a multiple λ_r of the Hamiltonian, so a step is one of the ODE, of the random length
 * μ = h + Σ λ_r ΔW_r. Where no α keeps the energy, the step is taken in two halves. That needs no
 * new noise, as the flow depends only on the length.
 */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import {
  absolute,
  add,
  half,
  multiply,
  scale,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { generalEntry, sumOverEntries } from "../../algebra/graph/arrays.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { and, atLeast, equal, less } from "../../algebra/graph/predicates.js";
import { matrixOf } from "../../algebra/linear/matrix.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { fromPrecise, roundToRational } from "../../algebra/numbers/constants.js";
import { ratio, type Rational } from "../../algebra/numbers/rational.js";
import { ENERGY, QUADRATIC_INVARIANTS } from "../../guarantees/invariants.js";
import { staged } from "../../kernel/language/builder.js";
import { timeChangeRates } from "../../systems/single-integrand.js";
import type { System } from "../../systems/system.js";
import { frictionless, singleIntegrand, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { count, readRational, truncation, type Option } from "../framework/options.js";
import { parabolaRule } from "../shared/alpha-rules.js";
import { searchForAlpha, type SearchResult } from "../shared/alpha-search.js";
import { LI_ZHANG_MA_DING } from "../shared/references.js";
import { roundIfNumber } from "../shared/sub-step.js";
import {
  gaussCoefficients,
  gaussTruncation,
  MAX_GAUSS_STAGES,
  withLastAlpha,
  xi,
} from "./gauss.js";

const MAX_HALVINGS = 20;

/** The step from y with the matrix A(α) = A(0) + αΠ. It is NaN if its stages have no solution. */
function parametricGaussStep(
  draft: StepDraft,
  stages: number,
  y: Vector,
  length: Expr,
  alpha: Expr,
): Vector {
  const { system } = draft;
  const { A: atZero, b } = gaussCoefficients(stages);
  const { A: atOne } = gaussCoefficients(stages, withLastAlpha(stages, ONE));
  const A = matrixOf(stages, (i, j) => {
    const Pi = subtract(atOne[i][j], atZero[i][j]);
    return add(roundIfNumber(atZero[i][j]), multiply(alpha, roundIfNumber(Pi)));
  });
  const Y = b.map((_, i) => staged(system.state, `${i + 1}`));
  const F = Y.map((stage) => system.drift.map(system.at(system.time, stage.map(generalEntry))));
  const increment = (weights: Vector) =>
    y.map((_, k) => sumOf(weights.map((weight, j) => multiply(length, weight, F[j][k]))));

  draft.solveStages(Y, y, A.map(increment), { mayFail: true });
  return draft.assign(system.state, "trial", addVectors(y, increment(b.map(roundIfNumber))));
}

/** The rounding error of H(y): 4ε (|H| + Σ |y_k ∂H/∂y_k|), or more where the terms of H cancel. */
function energyTolerance({ model, state, stateVector: current, gradient }: System): Expr {
  const sensitivities = gradient(model.hamiltonian).map((slope, k) =>
    sumOverEntries(state[k].shape, absolute(multiply(current[k], slope))),
  );
  const fromState = scale(ratio(4), sumOf([absolute(model.hamiltonian), ...sensitivities]));
  const fromCancellation = roundingScale(state)(model.hamiltonian);
  return scale(ratio(1, 2 ** 52), call("max", fromState, fromCancellation));
}

/** Searches for the α with which a step of this length keeps H(y). */
function energyKeepingStep(
  draft: StepDraft,
  stages: number,
  limit: Expr,
  y: Vector,
  length: Expr,
): SearchResult {
  const { system } = draft;
  const at = (point: Vector) => system.at(system.time, point);
  const energy = draft.define("energy", at(y)(system.model.hamiltonian));
  const tolerance = draft.define("tolerance", at(y)(energyTolerance(system)));
  return searchForAlpha(draft, parabolaRule(draft, limit), (alpha) => {
    const trial = parametricGaussStep(draft, stages, y, length, alpha);
    const trialEnergy = draft.define("energy", at(trial)(system.model.hamiltonian));
    return { y: trial, error: draft.define("error", subtract(trialEnergy, energy)), tolerance };
  });
}

/** The step is cut into equal pieces, each a `share` of it. So many of them are `finished`. */
interface Pieces {
  readonly share: Expr;
  readonly finished: Expr;
}

/** Once both halves of a longer piece are finished, the step goes on at that piece's length. */
function mergePieces(draft: StepDraft, pieces: Pieces): Pieces {
  const isEven = (n: Expr) => equal(call("ceil", half(n)), half(n));
  return draft.while(
    pieces,
    ({ finished }) => isEven(finished),
    ({ share, finished }) => ({ share: scale(ratio(2), share), finished: half(finished) }),
  );
}

/** A step that is partly taken, with its diagnostics so far. */
interface PartialStep extends Pieces {
  readonly y: Vector;
  readonly halvings: Expr;
  readonly lastAlpha: Expr;
  readonly largestAlpha: Expr;
}

/** Takes the step of length μ piece by piece, and halves each piece that has no α. */
function stepWithHalving(draft: StepDraft, stages: number, limit: Expr, mu: Expr): PartialStep {
  const { state, stateVector: current } = draft.system;
  const shapes = { y: state };
  const isLongEnough = ({ share }: Pieces) => atLeast(share, constant(ratio(1, 2 ** MAX_HALVINGS)));

  function tryPiece(now: PartialStep) {
    const length = draft.define("length", multiply(mu, now.share));
    const { y, root, isFound } = energyKeepingStep(draft, stages, limit, now.y, length);
    const halved: PartialStep = {
      ...now,
      share: half(now.share),
      finished: scale(ratio(2), now.finished),
      halvings: add(now.halvings, ONE),
    };
    const accept = (): PartialStep => ({
      ...mergePieces(draft, { share: now.share, finished: add(now.finished, ONE) }),
      y,
      halvings: now.halvings,
      lastAlpha: root,
      largestAlpha: call("max", now.largestAlpha, absolute(root)),
    });
    const next = draft.when(isFound, halved, accept, shapes);
    const isUnfinished = less(multiply(next.share, next.finished), ONE);
    return { next, again: and(isUnfinished, isLongEnough(next)) };
  }

  const start: PartialStep = {
    y: current,
    share: ONE,
    finished: ZERO,
    halvings: ZERO,
    lastAlpha: ZERO,
    largestAlpha: ZERO,
  };
  const end = draft.doWhile(start, tryPiece, shapes);
  draft.require(
    isLongEnough(end),
    `no α keeps the energy, even after ${MAX_HALVINGS} halvings of the step`,
  );
  return end;
}

const maxAlpha: Option<Rational | undefined> = {
  summary: "the largest |α|; a smaller one buys accuracy with halvings (1/(8√(4(s − 1)² − 1)))",
  read: (written, fail) =>
    written === undefined
      ? undefined
      : readRational(written, fail, "a positive number", (x) => x > 0),
};

/** ξ_(s−1)/4 */
const defaultMaxAlpha = (stages: number) => roundToRational(fromPrecise(xi(stages - 1).div(4)));

export const equip = defineMethod({
  id: "equip",
  summary: "Gauss methods tuned at each step to keep the energy; not symplectic",
  reference: `${LI_ZHANG_MA_DING}, (3.15)`,
  options: {
    stages: count("the number of stages s", 2, MAX_GAUSS_STAGES, 2),
    maxAlpha,
    truncation,
  },
  conditions: [frictionless, undamped, singleIntegrand],
  derive(given, options) {
    const { stages, truncation } = options;
    const limit = constant(options.maxAlpha ?? defaultMaxAlpha(stages));
    const system = given.withSeparateNoises();
    const draft = new StepDraft(system);

    const rates = timeChangeRates(system) ?? [];
    const noiseTerms = rates.map((rate, r) => multiply(rate, draft.increments[r]));
    const mu = draft.define("mu", sumOf([draft.h, ...noiseTerms]));
    const end = stepWithHalving(draft, stages, limit, mu);
    const next = draft.assign(system.state, "next", end.y);
    const diagnostics = [
      { name: "alpha", kind: "last", value: end.lastAlpha },
      { name: "largestAlpha", kind: "largest", value: end.largestAlpha },
      { name: "halvings", kind: "total", value: end.halvings },
    ] as const;
    // Where α nears its limit, a step is only as accurate as parametric-gauss. With two stages
    // those steps dominate the error, and the measured strong order is 1.5.
    const strong = stages === 2 ? 1.5 : stages;
    const sampling = { order: stages, truncation, minDefaultTruncation: gaussTruncation(stages) };
    return {
      ...draft.complete(next, sampling, { diagnostics }),
      order: ordersFor(system, { strong, ode: 2 * stages }),
      preserves: [ENERGY, QUADRATIC_INVARIANTS],
    };
  },
});
