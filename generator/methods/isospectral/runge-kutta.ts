/**
 * A symplectic Runge–Kutta method, reduced to the algebra. X has s × s blocks, and solves
 *
 *     (I − h𝐀𝐁) X (I + h𝐁𝐀ᵀ) = 𝐖,    with 𝐁 = blockdiag(B(X_ii)) and W in every block of 𝐖.
 *
 * Then W⁺ = W + h Σ b_i [B(X_ii), X_ii] is similar to W.
 */
import {
  add,
  divide,
  multiply,
  scale,
  squareRoot,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import { dot, type Vector } from "../../algebra/linear/vector.js";
import { fromNumber } from "../../algebra/numbers/rational.js";
import { POISSON_STRUCTURE } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { ALGEBRA, SPECTRUM } from "../../guarantees/matrices.js";
import type { System } from "../../systems/system.js";
import { CLASSES } from "../../tableaus/classes.js";
import { readTableau } from "../../tableaus/read.js";
import { TableauChecker } from "../../tableaus/verdicts.js";
import { isSymmetric, readSymplectic } from "../constrained/tableaus.js";
import { composed } from "../framework/compose.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { nested, optionalNumber } from "../framework/options.js";
import { gaussEntries } from "../runge-kutta/gauss.js";
import { FORGIVES_ROUNDING } from "../runge-kutta/scheme.js";
import { CARVALHO_LESSIG_TOMEI } from "../shared/references.js";
import { settled } from "../shared/sub-step.js";
import { LaxDraft } from "./draft.js";

/** The code of a sweep grows as the square of this. */
const MOST_STAGES = 10;
const MOST_SWEEPS = 500;
/** Of ‖𝐖‖: a residual that is enough, and one that is enough if it no longer falls. */
const [SOLVED, STALLED] = [1e-16, 1e-14];

interface Coefficients {
  readonly A: Matrix;
  readonly b: Vector;
}

/** X − 𝐖 after a sweep, from X − 𝐖 before it. Offsets keep the digits that X would round away. */
function swept(draft: LaxDraft, A: Matrix, offsets: Matrix): Matrix {
  const { dense, W, h } = draft;
  const blocks = (name: string, block: (i: number, j: number) => Expr) =>
    matrixOf(A.length, (i, j) => draft.matrix(name, block(i, j)));
  const X = blocks("X", (i, j) => add(W, offsets[i][j]));
  const B = A.map((row, i) => draft.generatorAt(stageTime(draft, row), X[i][i]));
  const BX = blocks("BX", (i, j) => dense.product(B[i], X[i][j]));
  const left = matrixOf(A.length, (i, j) =>
    multiply(
      h,
      dot(
        A[i],
        BX.map((row) => row[j]),
      ),
    ),
  );
  const Y = blocks("Y", (i, j) => subtract(X[i][j], left[i][j]));
  const YB = blocks("YB", (i, j) => dense.product(Y[i][j], B[j]));
  return blocks("swept", (i, j) => subtract(left[i][j], multiply(h, dot(A[j], YB[i]))));
}

const stageTime = ({ system, h }: LaxDraft, row: Vector) =>
  add(system.time, multiply(sumOf(row), h));

/** The diagonal blocks of X, and the number of sweeps before the one that passed the test. */
function stagesOf(
  draft: LaxDraft,
  A: Matrix,
  tolerance?: number,
): { stages: Expr[]; sweeps: Expr } {
  const { dense, W } = draft;
  const s = A.length;
  // In units of the largest entry, no square overflows.
  const unit = draft.define("unit", select(isPositive(draft.largest(W)), draft.largest(W), ONE));
  const normOf = (blocks: Vector) =>
    multiply(unit, squareRoot(sumOf(blocks.map((M) => dense.squaredNorm(divide(M, unit))))));
  const size = draft.define("size", multiply(constant(s), normOf([W])));
  const [solved, stalled] = [SOLVED, STALLED].map((share) =>
    call("max", scale(fromNumber(share), size), constant(fromNumber(tolerance ?? 0))),
  );

  const slots = [
    variable("sweeps"),
    variable("residual"),
    ...A.flat().map(() => variable("offset", dense.square)),
  ];
  const [sweeps, residual, ...offsets] = draft.loop(
    slots,
    [constant(-1), stalled, ...A.flat().map(() => ZERO)],
    ([count, before, ...now]) => {
      const next = swept(
        draft,
        A,
        matrixOf(s, (i, j) => now[i * s + j]),
      ).flat();
      const misfit = draft.define(
        "misfit",
        normOf(next.map((block, k) => subtract(block, now[k]))),
      );
      const gains = call("max", subtract(misfit, stalled), subtract(before, misfit));
      const goesOn = select(
        isPositive(subtract(constant(MOST_SWEEPS - 1), count)),
        call("min", subtract(misfit, solved), gains),
        ZERO,
      );
      return { next: [add(count, ONE), misfit, ...next], goesOn };
    },
  );
  draft.require(
    isPositive(subtract(add(stalled, select(isPositive(size), ZERO, ONE)), residual)),
    "the iteration for the stages does not converge, as h‖B‖ is too large; try a shorter step",
  );
  return { stages: A.map((_, i) => draft.matrix("M", add(W, offsets[i * s + i]))), sweeps };
}

function blockAlgorithm(
  system: System,
  exact: Coefficients,
  ode: number,
  tolerance?: number,
): Derivation {
  const draft = new LaxDraft(system);
  const A = exact.A.map((row) => row.map(settled));
  const { stages, sweeps } = stagesOf(draft, A, tolerance);
  const slopes = stages.map((M, i) =>
    draft.dense.commutator(draft.generatorAt(stageTime(draft, A[i]), M), M),
  );
  const end = add(draft.W, multiply(draft.h, dot(exact.b.map(settled), slopes)));
  const ofOrbit: Guarantee[] =
    system.model.written.hamiltonian === undefined ? [SPECTRUM] : [SPECTRUM, POISSON_STRUCTURE];
  return {
    ...draft.completeIn(end, [{ name: "mostSweeps", kind: "largest", value: sweeps }]),
    order: { ode },
    isSymmetric: isSymmetric(exact.A, exact.b),
    preserves: [...(tolerance === undefined ? ofOrbit : []), ALGEBRA],
  };
}

const ISOSPECTRAL = { takes: "isospectral", conditions: [] } as const;

const tolerance = optionalNumber(
  "the residual at which the sweeps stop; the spectrum then drifts by about as much (round-off)",
  "a positive number",
  (x) => x > 0,
);

export const isospectralMidpoint = defineMethod({
  ...ISOSPECTRAL,
  id: "isospectral-midpoint",
  summary: "The midpoint rule, reduced so that each step is a similarity",
  reference: `${CARVALHO_LESSIG_TOMEI}, (8), (9)`,
  options: { tolerance },
  derive: (system, options) => blockAlgorithm(system, gaussEntries(1), 2, options.tolerance),
});

/** Solution A of Yoshida, "Construction of higher order symplectic integrators". */
const OUTER = ["0.78451361047755726", "0.23557321335935813", "-1.17767998417887101"];
const SIXTH_ORDER = [...OUTER, `1 - 2*(${OUTER.join(" + ")})`, ...OUTER.toReversed()];

export const isospectralDirk = defineMethod({
  ...ISOSPECTRAL,
  id: "isospectral-dirk",
  summary: "Sub-steps of isospectral-midpoint, whose errors cancel",
  reference: `${CARVALHO_LESSIG_TOMEI}, §2.3`,
  options: {
    order: optionalNumber("2, 4 or 6 (4)", "2, 4 or 6", (x) => [2, 4, 6].includes(x)),
    weights: nested("the sub-steps' shares of h, in place of order"),
    tolerance,
  },
  derive(system, { order, weights, ...options }, at) {
    if (order !== undefined && weights !== undefined)
      at("weights")('Give "order" or "weights", not both.');
    const midpoint = blockAlgorithm(system, gaussEntries(1), 2, options.tolerance);
    const shares =
      weights === undefined ? { 2: [1], 4: 4, 6: SIXTH_ORDER }[order ?? 4] : [weights].flat();
    return composed(midpoint, shares, (...path) => at("weights", ...path));
  },
});

export const isospectralRk = defineMethod({
  ...ISOSPECTRAL,
  id: "isospectral-rk",
  summary: "Gauss methods, or any symplectic tableau, reduced so that each step is a similarity",
  reference: `${CARVALHO_LESSIG_TOMEI}, (12)`,
  options: {
    stages: optionalNumber(
      "the number of Gauss stages (2)",
      `a whole number from 1 to ${MOST_STAGES}`,
      (x) => Number.isInteger(x) && x >= 1 && x <= MOST_STAGES,
    ),
    tableau: nested("{ A, alpha }, symplectic, in place of stages"),
    tolerance,
  },
  derive(system, { stages, tableau, ...options }, at) {
    if (tableau === undefined)
      return blockAlgorithm(
        system,
        gaussEntries(stages ?? 2),
        2 * (stages ?? 2),
        options.tolerance,
      );
    if (stages !== undefined) at("tableau")('Give "stages" or "tableau", not both.');
    const own = readSymplectic(tableau, (...path) => at("tableau", ...path));
    if (own.b.length > MOST_STAGES)
      at("tableau")(`The tableau may have ${MOST_STAGES} stages at most.`);
    const verdicts = new TableauChecker(
      readTableau(tableau, (...path) => at("tableau", ...path)),
      { name: "general", kinds: CLASSES.general, noises: 0 },
      FORGIVES_ROUNDING,
    );
    return blockAlgorithm(system, own, verdicts.deterministic().order, options.tolerance);
  },
});
