/**
 * Explicit methods for additive noise, dy = f(t, y) dt + g(t) dW, whose symplectic defect is small
 * but not zero.
 */
import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { HALF, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import type { Matrix } from "../../algebra/linear/matrix.js";
import type { Rational } from "../../algebra/numbers/rational.js";
import type { Locate } from "../../support/errors.js";
import { readButcherTableau } from "../../tableaus/butcher.js";
import { readNumber, readTableau } from "../../tableaus/read.js";
import { requireUnitSum } from "../../tableaus/rounding/restore.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { additive, canonical, frictionless, undamped } from "../framework/conditions.js";
import type { StepDraft } from "../framework/draft.js";
import { defineMethod, type Method } from "../framework/method.js";
import {
  readRational,
  unparsedOption,
  type Option,
  type OptionValues,
} from "../framework/options.js";
import { NIU_CUI_HONG_LIU } from "../shared/references.js";
import { tableauScheme } from "./scheme.js";

const conditions = [canonical, frictionless, undamped, additive];

const alphaOption: Option<Rational> = {
  summary: "from 0 to 1 (1/2)",
  read: (written, fail) =>
    written === undefined
      ? HALF
      : readRational(written, fail, "a fraction from 0 to 1", (x) => x >= 0 && x <= 1),
};

/** One noise stage, at the start of the step. */
const NOISE_AT_START = { beta: [1], noiseA: [[0, 0]], noiseB: {} };

/** Two stages: the old state, and the old state plus this share of Euler's increment. */
function eulerStages(share: Expr) {
  return {
    A: [
      [0, 0],
      [share, 0],
    ],
    B: [[0], [share]],
  };
}

interface TwoStageMethod {
  readonly id: string;
  readonly summary: string;
  /** Its number in the paper. */
  readonly equation: string;
  /** The blocks of the tableau, but for those of the noise stage. */
  blocks(alpha: Expr): object;
}

function twoStageMethod({ id, summary, equation, blocks }: TwoStageMethod): Method {
  const tableau = (options: { alpha: Rational }, at: Locate) =>
    readTableau({ ...NOISE_AT_START, ...blocks(constant(options.alpha)) }, () => at());
  return defineMethod({
    id,
    summary,
    reference: `${NIU_CUI_HONG_LIU}, ${equation}`,
    options: { alpha: alphaOption },
    conditions,
    className: "additive",
    tableau,
    derive: (system, options, at) => tableauScheme(system, tableau(options, at)),
  });
}

/** y⁺ = y + g ΔW + h (α f(y) + (1 − α) f(y + d)), with Euler's increment d = h f(y) + g ΔW. */
export const pseudoTrapezoid = twoStageMethod({
  id: "pseudo-symplectic-trapezoid",
  summary: "One explicit sweep of the trapezoidal rule, for additive noise",
  equation: "(2.2)",
  blocks: (alpha) => ({ ...eulerStages(ONE), alpha: [alpha, subtract(ONE, alpha)] }),
});

/** y⁺ = y + g ΔW + h f(t + h/2, q + (1 − α) d_q, p + α d_p), with Euler's increment d. */
export const pseudoMidpoint = twoStageMethod({
  id: "pseudo-symplectic-midpoint",
  summary: "One explicit sweep of the midpoint rule, for additive noise",
  equation: "(2.3)",
  blocks: (alpha) => ({
    alpha: [0, 1],
    c: [0, "1/2"],
    q: eulerStages(subtract(ONE, alpha)),
    p: eulerStages(alpha),
  }),
});

const COEFFICIENT_OPTIONS = {
  A: unparsedOption("strictly lower triangular ([[0, 0], [1, 0]])"),
  b: unparsedOption("the weights ([1/2, 1/2])"),
  lambda: unparsedOption("how much of ΔZ/h each stage takes ([1, 1])"),
  mu: unparsedOption("how much of ΔW each stage takes ([1/sqrt(6), -1/sqrt(6)])"),
};
type WrittenCoefficients = OptionValues<typeof COEFFICIENT_OPTIONS>;

const HEUN_MATRIX = [
  [0, 0],
  [1, 0],
];

/**
 * The stages are Y_i = y + h Σ A_ij f(Y_j) + λ_i g ΔZ/h + μ_i g ΔW, and have the weights b. The
 * entries stay as they were written, so that decimals count to the precision of their digits.
 */
interface Coefficients {
  readonly A: unknown;
  readonly b: readonly unknown[];
  readonly lambda: readonly unknown[];
  readonly mu: readonly unknown[];
}

function requireExplicit(A: Matrix, at: Locate): void {
  for (const [i, row] of A.entries()) {
    const j = row.findIndex((value, column) => column >= i && value !== ZERO);
    if (j < 0) continue;
    const fail = at("A", i, j);
    fail(`A[${i + 1},${j + 1}] must be 0, as the method is explicit. Use runge-kutta for others.`);
  }
}

function readCoefficients(written: WrittenCoefficients, at: Locate): Coefficients {
  const {
    A = HEUN_MATRIX,
    b = ["1/2", "1/2"],
    lambda = [1, 1],
    mu = ["1/sqrt(6)", "-1/sqrt(6)"],
  } = written;
  if (!Array.isArray(b)) return at("b")("b must be a list.");
  const stages = b.length;

  function listOfStages(list: unknown, name: string): unknown[] {
    if (Array.isArray(list) && list.length === stages) return list;
    return at(name)(`${name} must be a list of ${stages}, one for each weight in b.`);
  }
  function checkNumbers(list: unknown, name: string): unknown[] {
    const items = listOfStages(list, name);
    items.forEach((item, k) => readNumber(item, at(name, k)));
    return items;
  }

  checkNumbers(b, "b");
  const read = readButcherTableau(A, b, (...path) => (path[0] === "alpha" ? at("b") : at(...path)));
  requireExplicit(read.A, at);
  requireUnitSum(read.b, at("b"), read.errors.b);
  return { A, b, lambda: checkNumbers(lambda, "lambda"), mu: checkNumbers(mu, "mu") };
}

/** The times at which a tableau evaluates g, the first of them 0, and their weights in the result. */
interface NoiseStages {
  readonly noiseC: readonly number[];
  readonly beta: object;
}

/** The result gets g(t) ΔW. */
const NOISE_WITHOUT_SLOPE: NoiseStages = { noiseC: [0], beta: [1] };

/** The result gets g(t) ΔW + g′ (h ΔW − ΔZ), with a difference over the step in place of g′. */
const NOISE_WITH_DIFFERENCE: NoiseStages = {
  noiseC: [0, 1],
  beta: { dW: [0, 1], "dZ/h": [1, -1] },
};

function tableauOf(written: WrittenCoefficients, noise: NoiseStages, at: Locate): Tableau {
  const { A, b, lambda, mu } = readCoefficients(written, at);
  const inFirstColumn = (values: readonly unknown[]) =>
    values.map((value) => noise.noiseC.map((_, j) => (j === 0 ? value : ZERO)));
  const B = { "dZ/h": inFirstColumn(lambda), dW: inFirstColumn(mu) };
  const noiseA = noise.noiseC.map(() => b.map(() => ZERO));
  return readTableau({ A, alpha: b, B, noiseA, noiseB: {}, ...noise }, () => at());
}

/** Σ g_r′(t) J_0r, where J_0r = h ΔW_r − ΔZ_r. */
function noiseSlopeTerm(draft: StepDraft): Expr[] {
  const { system } = draft;
  const weights = system.noises.map((_, r) => draft.integral([0, r + 1]));
  return system.noiseField(weights).map(derivativeAlong([[system.time, ONE]]));
}

/**
 * y⁺ = y + h Σ b_i f(Y_i) + g ΔW + g′ (h ΔW − ΔZ). No tableau can hold the derivative g′, so the
 * orders are found from the tableau with a difference in its place.
 */
export const pseudoRungeKutta = defineMethod({
  id: "pseudo-symplectic-rk",
  summary: "An explicit Runge–Kutta method whose stages are displaced by ΔW and ΔZ",
  reference: `${NIU_CUI_HONG_LIU}, (2.6)`,
  options: COEFFICIENT_OPTIONS,
  conditions,
  className: "additive",
  tableau: (written, at) => tableauOf(written, NOISE_WITH_DIFFERENCE, at),
  derive: (system, written, at) =>
    tableauScheme(system, tableauOf(written, NOISE_WITH_DIFFERENCE, at), {
      actualStep: {
        tableau: tableauOf(written, NOISE_WITHOUT_SLOPE, at),
        correction: noiseSlopeTerm,
      },
    }),
});
