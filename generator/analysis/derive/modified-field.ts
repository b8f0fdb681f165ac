/**
 * The field f + h f_1 + h² f_2 + … whose exact flow a step follows. Given it so far, the step and
 * that flow first differ by h^(j+1) f_j.
 */
import { along } from "../../algebra/calculus/derivative.js";
import { scale, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { postorder } from "../../algebra/graph/traverse.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { factorial } from "../../algebra/numbers/rational.js";
import { expand } from "../../algebra/rewrite/polynomial.js";
import { NotSmooth, powerSeries } from "../../algebra/series/power-series.js";
import type { Step } from "../../kernel/language/statements.js";
import type { System } from "../../systems/system.js";

const MOST_EXPANDED_TERMS = 200;

const short = (x: Expr) => expand(x, MOST_EXPANDED_TERMS) ?? x;

/** For each entry of the new state, its coefficients of h⁰…h^degree. */
function seriesOfStep({ size, update, memory }: Step, degree: number): Expr[][] | undefined {
  const known = new Map<Variable, Expr[]>([[size, [ZERO, ONE]]]);
  const expanded = (values: Vector, highest: number) => {
    const coefficient = powerSeries(known);
    return values.map((value) => upTo(highest + 1).map((n) => short(coefficient(value, n))));
  };
  const learn = (targets: readonly Variable[], series: Expr[][]) =>
    targets.forEach((target, k) => known.set(target, series[k]));

  if (memory.length > 0) return undefined;
  for (const statement of update.statements) {
    if (statement.kind === "assign") learn(statement.targets, expanded(statement.values, degree));
    else if (statement.kind === "solve" && statement.prelude.length === 0 && !statement.form) {
      // Each sweep gains a degree.
      const { unknowns, images, roots } = statement;
      learn(
        unknowns,
        unknowns.map(() => []),
      );
      for (let n = 1; n <= degree; n++) learn(unknowns, expanded(images, n));
      learn(
        roots,
        unknowns.map((unknown) => known.get(unknown) ?? []),
      );
    } else if (statement.kind !== "require") return undefined;
  }
  return expanded(update.results, degree);
}

/** f, f_1, …, f_degree; undefined if the step has no series that we can form. */
export function modifiedField(system: System, step: Step, degree: number): Vector[] | undefined {
  if (system.noiseCount > 0 || system.model.constraints.length > 0) return undefined;
  let series: Expr[][] | undefined;
  try {
    series = seriesOfStep(step, degree + 1);
  } catch (error) {
    if (!(error instanceof NotSmooth)) throw error;
  }
  const dividesByZero = (node: Expr) => node.kind === "product" && node.args.includes(ZERO);
  if (!series || postorder(series.flat()).some(dividesByZero)) return undefined;

  const fields: Vector[] = [system.drift];
  const derivatives = [along([[system.time, ONE], ...pairUp(system.state, system.drift)])];
  const known = new Map<string, Expr>();
  /** The coefficient of hᵐ in Dᵏ y, where D = Σ hʲ f_j·∇. */
  const repeated = (at: number, k: number, m: number): Expr => {
    if (k === 0) return m === 0 ? entry(system.state[at]) : ZERO;
    const key = `${at},${k},${m}`;
    const value =
      known.get(key) ??
      short(sumOf(upTo(m + 1).map((j) => derivatives[j](repeated(at, k - 1, m - j)))));
    known.set(key, value);
    return value;
  };
  for (let j = 1; j <= degree; j++) {
    const field = series.map((coefficients, at) => {
      const flow = upTo(j).map((i) =>
        scale(factorial(i + 2).inverse(), repeated(at, i + 2, j - 1 - i)),
      );
      const gap = short(subtract(coefficients[j + 1], sumOf(flow)));
      return system.zeroTest.isZero(gap) ? ZERO : gap;
    });
    fields.push(field);
    derivatives.push(along(pairUp(system.state, field)));
  }
  return fields;
}
