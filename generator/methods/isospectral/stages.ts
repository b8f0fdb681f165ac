/**
 * The stages of an isospectral Runge–Kutta step. They are the diagonal blocks of the matrix X, of
 * s × s blocks, that solves
 *
 *     (I − h𝐀𝐁) X (I + h𝐁𝐀ᵀ) = 𝐖,    with 𝐁 = blockdiag(B(X_ii)) and W in every block of 𝐖.
 *
 * This is (12) of Carvalho da Silva, Lessig and Tomei. It is solved by fixed-point sweeps, each of
 * which subtracts the residual from X. The unknown is the offset X − 𝐖, which keeps digits that X
 * would round away.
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
import {
  and,
  atMost,
  finite,
  greater,
  isPositive,
  less,
  or,
  select,
} from "../../algebra/graph/predicates.js";
import { matrixOf, transpose, type Matrix } from "../../algebra/linear/matrix.js";
import { dot, subtractVectors, type Vector } from "../../algebra/linear/vector.js";
import { fromNumber } from "../../algebra/numbers/rational.js";
import type { LaxDraft } from "./draft.js";

const MAX_SWEEPS = 500;
/** The sweeps stop at this residual, relative to ‖𝐖‖. */
const TARGET_RESIDUAL = 1e-16;
/** Below this relative residual, they also stop as soon as the residual does not fall. */
const ACCEPTABLE_RESIDUAL = 1e-14;

/** t + c_i h, from row i of the tableau's A. */
export function stageTime({ system, h }: LaxDraft, row: Vector): Expr {
  return add(system.time, multiply(sumOf(row), h));
}

/** The next X − 𝐖, which is h𝐀𝐁X − hY𝐁𝐀ᵀ with Y = X − h𝐀𝐁X. */
function sweep(draft: LaxDraft, A: Matrix, offsets: Matrix): Matrix {
  const { dense, W, h } = draft;
  const defineBlocks = (name: string, block: (i: number, j: number) => Expr) =>
    matrixOf(A.length, (i, j) => draft.defineMatrix(name, block(i, j)));

  const X = defineBlocks("X", (i, j) => add(W, offsets[i][j]));
  const B = A.map((row, i) => draft.generatorAt(stageTime(draft, row), X[i][i]));
  const columnsOfBX = transpose(defineBlocks("BX", (i, j) => dense.product(B[i], X[i][j])));
  const hABX = matrixOf(A.length, (i, j) => multiply(h, dot(A[i], columnsOfBX[j])));
  const Y = defineBlocks("Y", (i, j) => subtract(X[i][j], hABX[i][j]));
  const YB = defineBlocks("YB", (i, j) => dense.product(Y[i][j], B[j]));
  return defineBlocks("offset", (i, j) => subtract(hABX[i][j], multiply(h, dot(A[j], YB[i]))));
}

/** The Frobenius norm of a list of blocks. In units of W's largest entry, no square overflows. */
function blockNorm(draft: LaxDraft): (blocks: Vector) => Expr {
  const largest = draft.maxNorm(draft.W);
  const unit = draft.define("unit", select(isPositive(largest), largest, ONE));
  return (blocks) => {
    const squares = blocks.map((M) => draft.dense.squaredNorm(divide(M, unit)));
    return multiply(unit, squareRoot(sumOf(squares)));
  };
}

export interface Stages {
  /** X_ii */
  readonly stages: Vector;
  /** As the paper counts them: without the last, which only shows that the residual is small. */
  readonly sweeps: Expr;
}

/** The sweeps go on to round-off, or until the residual's norm is within the absolute `tolerance`. */
export function solveForStages(draft: LaxDraft, A: Matrix, tolerance = 0): Stages {
  const { dense, W } = draft;
  const s = A.length;
  const asBlocks = (list: Vector) => matrixOf(s, (i, j) => list[i * s + j]);
  const norm = blockNorm(draft);
  const size = draft.define("size", multiply(constant(s), norm([W])));
  const threshold = (relative: number) =>
    call("max", scale(fromNumber(relative), size), constant(fromNumber(tolerance)));
  const target = threshold(TARGET_RESIDUAL);
  const acceptable = threshold(ACCEPTABLE_RESIDUAL);

  const offsetVariables = A.flat().map(() => variable("offset", dense.matrixShape));
  const end = draft.doWhile(
    { sweeps: ZERO, residual: acceptable, offsets: offsetVariables.map(() => ZERO) },
    (now) => {
      const sweeps = add(now.sweeps, ONE);
      const offsets = sweep(draft, A, asBlocks(now.offsets)).flat();
      const residual = draft.define("residual", norm(subtractVectors(offsets, now.offsets)));
      const again = and(
        atMost(sweeps, constant(MAX_SWEEPS)),
        finite(residual),
        greater(residual, target),
        or(greater(residual, acceptable), less(residual, now.residual)),
      );
      const bases = offsets.map(() => W);
      return {
        next: { sweeps, residual, offsets },
        again,
        atEnd: { offsets: ["fixedPoint", bases] },
      };
    },
    { offsets: offsetVariables },
  );
  draft.require(
    atMost(end.residual, acceptable),
    "the iteration for the stages does not converge, as h‖B‖ is too large; try a shorter step",
  );
  return {
    stages: asBlocks(end.offsets).map((row, i) => draft.defineMatrix("M", add(W, row[i]))),
    sweeps: subtract(end.sweeps, ONE),
  };
}
