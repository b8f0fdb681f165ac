/** An optimisation model: the least f(q) with ψ(q) = 0 and φ(q) ≤ 0, or over the rotations. */
import { determinantSign } from "../../../runtime/solve/dense.js";
import { subtract } from "../../algebra/graph/arithmetic.js";
import { entry, fromEntries } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ONE, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf, rangeOf, sizeOf } from "../../algebra/graph/indices.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import { Dense } from "../../algebra/linear/dense.js";
import { describeValue } from "../../algebra/print/formulas.js";
import { describeShape, isArray } from "../expressions/array-values.js";
import { onlyParameters } from "../expressions/entries.js";
import { asArray, shapeOfFamily } from "../expressions/families.js";
import type { Constraint } from "../model.js";
import type { ModelFile } from "../source/schema.js";
import type { Source } from "../source/source.js";
import { readConstraints } from "./constraints.js";
import { itemsOfList } from "./data.js";
import type { Declarations } from "./declarations.js";

/** A number, a diagonal or a matrix, over all the entries of the coordinates. */
export interface Metric {
  readonly shape: readonly number[];
  /** Its general entry. */
  readonly value: Expr;
}

export interface Problem {
  readonly coordinates: readonly Variable[];
  readonly objective: Expr;
  readonly inequalities: readonly Constraint[];
  readonly metric: Metric;
  readonly isRotation: boolean;
}

/** How far a start may be from the feasible set. */
export const INFEASIBLE = 1e-8;

/** Symmetric, with positive pivots. */
function isDefinite(entries: readonly number[], n: number): boolean {
  if (
    entries.some(
      (x, at) => Math.abs(x - entries[(at % n) * n + Math.floor(at / n)]) > 1e-12 * Math.abs(x),
    )
  )
    return false;
  const a = Float64Array.from(entries);
  for (let k = 0; k < n; k++) {
    if (!(a[k * n + k] > 0)) return false;
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j <= i; j++) a[i * n + j] -= (a[i * n + k] * a[j * n + k]) / a[k * n + k];
    }
  }
  return true;
}

function readMetric(
  source: Source,
  { metric: written }: ModelFile,
  { scope, parameters }: Declarations,
  size: number,
): Metric {
  if (written === undefined) return { shape: [], value: ONE };
  const fail = source.at(["metric"]);
  const read = (): Metric => {
    if (typeof written === "object") {
      const { shape, items } = itemsOfList(written, (...path) => source.at(["metric", ...path]));
      return {
        shape,
        value: fromEntries(
          shape,
          items.map(([text, at]) => scope.read(text, at)),
        ),
      };
    }
    const value = scope.readValue(written, fail);
    return isArray(value)
      ? { shape: value.shape, value: value.at(axesOf(value.shape)) }
      : { shape: [], value };
  };
  const { shape, value } = read();
  onlyParameters(parameters, "The metric")(value, fail);
  if (shape.length > 2 || shape.some((length) => length !== size)) {
    fail(
      `There are ${size} coordinates, so the metric is a number, a list of ${size} or ${size} rows, not ${describeShape(shape)}.`,
    );
  }
  const entries = typicalValues(value, shape);
  const isPositive =
    shape.length === 2 ? isDefinite(entries, size) : entries.every((x) => x > 0 && x < Infinity);
  return isPositive
    ? { shape, value }
    : fail(
        `The metric must be ${shape.length === 2 ? "symmetric and positive definite" : "positive"}.`,
      );
}

function requireFeasible(
  constraints: readonly Constraint[],
  excess: (value: number) => number,
): void {
  for (const { label, index, value, fail } of constraints) {
    typicalValues(asArray(index, value), shapeOfFamily(index)).forEach((number, k) => {
      if (excess(number) <= INFEASIBLE) return;
      const member = index ? ` at ${index.name} = ${rangeOf(index)[0] + k}` : "";
      fail(
        `The start is not feasible: ${label}${member} is off by ${describeValue(number)}. Change "initial".`,
      );
    });
  }
}

function requireRotation(
  source: Source,
  file: ModelFile,
  coordinates: readonly Variable[],
  metric: Metric,
): void {
  const [X] = coordinates;
  if (coordinates.length > 1 || X.shape.length !== 2 || X.shape[0] !== X.shape[1]) {
    source.atKey(["group"])(
      '"group: SO" needs one square matrix of coordinates, such as X[1:n, 1:n].',
    );
  }
  for (const key of (["constraints", "inequalities"] as const).filter(
    (name) => file[name] !== undefined,
  )) {
    source.atKey([key])(`"group" excludes "${key}". Remove one of them.`);
  }
  if (metric.shape.length > 0) source.at(["metric"])("On a group the metric must be a number.");
  const dense = new Dense(X.shape[0]);
  const defects = typicalValues(
    subtract(dense.product(dense.transposed(entry(X)), entry(X)), dense.unit),
    X.shape,
  );
  const defect = defects.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const fail = source.at(["initial", X.name]);
  if (defect > INFEASIBLE)
    fail(
      `The start is not a rotation: ${X.name}ᵀ${X.name} is ${describeValue(defect)} from the identity.`,
    );
  if (determinantSign(X.typical ?? [], dense.size) < 0)
    fail("The start is a reflection, not a rotation. Negate one column.");
}

export function readProblem(
  source: Source,
  file: ModelFile,
  names: Declarations,
  constraints: readonly Constraint[],
): Problem {
  const { scope, parameters, coordinates } = names;
  const fail = source.at(["minimize"]);
  const objective = scope.read(file.minimize ?? 0, fail);
  const stranger = [...variablesIn([objective])].find(
    (used) => ![...coordinates, ...parameters].includes(used),
  );
  if (stranger)
    fail(`The objective may use the coordinates and parameters, but not "${stranger.name}".`);

  const inequalities = readConstraints(source, file, names, "inequalities");
  const metric = readMetric(
    source,
    file,
    names,
    coordinates.reduce((sum, { shape }) => sum + sizeOf(shape), 0),
  );
  if (file.group) requireRotation(source, file, coordinates, metric);
  requireFeasible(constraints, Math.abs);
  requireFeasible(inequalities, (value) => value);
  return { coordinates, objective, inequalities, metric, isRotation: file.group !== undefined };
}
