/** Explicit tableaus for additive noise, whose symplectic defect is small but not zero. */
import { along } from "../../algebra/calculus/derivative.js";
import { HALF, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { describeNumber, evaluateConstant } from "../../algebra/numbers/constants.js";
import type { Rational } from "../../algebra/numbers/rational.js";
import type { Locate } from "../../support/errors.js";
import { readNumber, readTableau } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { additive, canonical, frictionless, undamped } from "../framework/conditions.js";
import type { StepDraft } from "../framework/draft.js";
import { defineMethod, type Method } from "../framework/method.js";
import { exact, nested, type Option, type OptionValues } from "../framework/options.js";
import { NIU_CUI_HONG_LIU } from "../shared/references.js";
import { tableauScheme } from "./scheme.js";

const conditions = [canonical, frictionless, undamped, additive];

const alpha: Option<Rational> = {
  summary: "from 0 to 1 (1/2)",
  read: (written, fail) =>
    written === undefined
      ? HALF
      : exact(written, fail, "a fraction from 0 to 1", (x) => x >= 0 && x <= 1),
};

/** One noise stage, at the start of the step. */
const NOISE_AT_START = { beta: [1], noiseA: [[0, 0]], noiseB: {} };
const secondStage = (weight: Expr) => ({
  A: [
    [0, 0],
    [weight, 0],
  ],
  B: [[0], [weight]],
});

function twoStageMethod(
  id: string,
  summary: string,
  place: string,
  written: (alpha: Expr) => object,
): Method {
  const tableau = (options: { alpha: Rational }, at: Locate) =>
    readTableau({ ...NOISE_AT_START, ...written(constant(options.alpha)) }, () => at());
  return defineMethod({
    ...{ id, summary, conditions, tableau, className: "additive", options: { alpha } },
    reference: `${NIU_CUI_HONG_LIU}, ${place}`,
    derive: (system, options, at) => tableauScheme(system, tableau(options, at)),
  });
}

export const pseudoTrapezoid = twoStageMethod(
  "pseudo-symplectic-trapezoid",
  "One explicit sweep of the trapezoidal rule, for additive noise",
  "(2.2)",
  (weight) => ({ ...secondStage(ONE), alpha: [weight, subtract(ONE, weight)] }),
);

export const pseudoMidpoint = twoStageMethod(
  "pseudo-symplectic-midpoint",
  "One explicit sweep of the midpoint rule, for additive noise",
  "(2.3)",
  (weight) => ({
    alpha: [0, 1],
    c: [0, "1/2"],
    q: secondStage(subtract(ONE, weight)),
    p: secondStage(weight),
  }),
);

const options = {
  A: nested("strictly lower triangular ([[0, 0], [1, 0]])"),
  b: nested("the weights ([1/2, 1/2])"),
  lambda: nested("how much of ΔZ/h each stage takes ([1, 1])"),
  mu: nested("how much of ΔW each stage takes ([1/sqrt(6), -1/sqrt(6)])"),
};

function listOf(written: unknown, length: number | undefined, at: Locate, name: string): unknown[] {
  if (Array.isArray(written) && written.length === (length ?? written.length)) return written;
  return at()(
    `${name} must be a list${length === undefined ? "" : ` of ${length}, one for each weight in b`}.`,
  );
}

/** The stages take the noise at the start of the step. `ending` says how the result takes it. */
function displacedTableau(
  given: OptionValues<typeof options>,
  at: Locate,
  ending: object,
  noiseStages: number,
): Tableau {
  const {
    A = [
      [0, 0],
      [1, 0],
    ],
    b = ["1/2", "1/2"],
    lambda = [1, 1],
    mu = ["1/sqrt(6)", "-1/sqrt(6)"],
  } = given;
  const stages = listOf(b, undefined, () => at("b"), "b").length;
  const numbers = (written: unknown, key: string, ...row: number[]) =>
    listOf(
      written,
      stages,
      () => at(key, ...row),
      row.length > 0 ? `Row ${row[0] + 1} of A` : key,
    ).map((item, k) => evaluateConstant(readNumber(item, at(key, ...row, k))));
  const matrix = listOf(A, stages, () => at("A"), "A").map((row, i) => numbers(row, "A", i));
  matrix.forEach((row, i) => {
    const j = row.findIndex((value, column) => column >= i && value !== ZERO);
    if (j >= 0)
      at(
        "A",
        i,
        j,
      )(`A[${i + 1},${j + 1}] must be 0, as the method is explicit. Use runge-kutta for others.`);
  });
  const weights = numbers(b, "b");
  if (evaluateConstant(sumOf(weights)) !== ONE)
    at("b")(`The weights b must add up to 1, not ${describeNumber(sumOf(weights))}.`);

  const zeros = (length: number) => Array<Expr>(length).fill(ZERO);
  const column = (values: Expr[]) => values.map((value) => [value, ...zeros(noiseStages - 1)]);
  const B = { "dZ/h": column(numbers(lambda, "lambda")), dW: column(numbers(mu, "mu")) };
  const noiseA = zeros(noiseStages).map(() => zeros(stages));
  return readTableau({ A: matrix, alpha: weights, B, noiseA, noiseB: {}, ...ending }, () => at());
}

/** g′(t) (h ΔW − ΔZ) is g′(t) J_0r. */
function noiseSlope(draft: StepDraft): Expr[] {
  const { system } = draft;
  const weights = system.noises.map((_, r) => draft.integral([0, r + 1]));
  return system.noiseField(weights).map(along([[system.time, ONE]]));
}

/** A difference of g over the step in place of g′, which has the same orders. */
const differenced = (given: OptionValues<typeof options>, at: Locate) =>
  displacedTableau(given, at, { beta: { dW: [0, 1], "dZ/h": [1, -1] }, noiseC: [0, 1] }, 2);

export const pseudoRungeKutta = defineMethod({
  id: "pseudo-symplectic-rk",
  summary: "An explicit Runge–Kutta method whose stages are displaced by ΔW and ΔZ",
  reference: `${NIU_CUI_HONG_LIU}, (2.6)`,
  ...{ options, conditions, className: "additive", tableau: differenced },
  derive: (system, given, at) =>
    tableauScheme(system, differenced(given, at), {
      variant: { tableau: displacedTableau(given, at, { beta: [1] }, 1), correction: noiseSlope },
    }),
});
