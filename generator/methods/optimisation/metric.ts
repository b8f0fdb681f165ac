/** The constant metric g of an optimiser: a number, a diagonal or a matrix, over all the entries of the coordinates. */
import { add, divide, multiply, scale, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { deposit, element, maximumNorm, scatter } from "../../algebra/graph/arrays.js";
import { constant, ONE, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf, sizeOf } from "../../algebra/graph/indices.js";
import { indicator, isPositive, not } from "../../algebra/graph/predicates.js";
import { DenseAlgebra } from "../../algebra/linear/dense.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { lengthOfAll } from "../../kernel/schedule/scope.js";
import { gaussJordanInverse } from "../../kernel/solves/matrix-inverse.js";
import type { OptimisationProblem } from "../../model/core.js";
import type { StepDraft } from "../framework/draft.js";

export type LinearMap = (v: Vector) => Expr[];

/** Where the general entry of each variable lies, when all are laid end to end. The first is 1. */
export function positionsOf(variables: readonly Variable[]): Expr[] {
  return variables.map(({ shape }, k) => {
    const offsets = axesOf(shape).map((subscript, axis) => {
      const stride = sizeOf(shape.slice(axis + 1));
      return scale(ratio(stride), subtract(subscript, ONE));
    });
    return add(constant(1 + lengthOfAll(variables.slice(0, k))), sumOf(offsets));
  });
}

/** v ↦ g⁻¹v */
export function inverseMetric(
  builder: ProcedureBuilder,
  { metric, coordinates }: OptimisationProblem,
): LinearMap {
  if (metric.shape.length === 0) return (v) => v.map((x) => divide(x, metric.value));
  const dense = new DenseAlgebra(metric.shape[0]);
  const positions = positionsOf(coordinates);
  if (metric.shape.length === 1) {
    const reciprocals = divide(ONE, metric.value);
    return (v) => v.map((x, k) => multiply(x, dense.entryOf(reciprocals, positions[k])));
  }

  const inverse = gaussJordanInverse(builder, dense, metric.value);
  return (v) => {
    const parts = v.map((x, k) => deposit(axesOf(coordinates[k].shape), [positions[k]], x));
    const concatenated = element(scatter([dense.size], parts), [dense.i]);
    const image = dense.timesVector(inverse, concatenated);
    return positions.map((position) => dense.entryOf(image, position));
  };
}

/** Makes the scheme refuse a run whose parameters or data give a metric that is not positive definite. */
export function checkMetric(draft: StepDraft, { metric }: OptimisationProblem): void {
  if (metric.shape.length === 2) {
    const dense = new DenseAlgebra(metric.shape[0]);
    const [statements] = draft.nested(() =>
      gaussJordanInverse(draft, dense, metric.value, "the metric must be positive definite"),
    );
    draft.checks.push(...statements);
  } else if (metric.value.kind !== "constant") {
    const isAnyNotPositive = isPositive(
      maximumNorm([metric], [indicator(not(isPositive(metric.value)))]),
    );
    draft.check(not(isAnyNotPositive), "the metric must be positive");
  }
}
