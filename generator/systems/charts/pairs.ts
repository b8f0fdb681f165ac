/** The chart of brackets that only pair two arrays entry by entry: {x[i], y[i]} = c[i] gives P = y/c. */
import { divide, multiply } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf, lengthOf } from "../../algebra/graph/indices.js";
import { atIndices, mentions } from "../../algebra/graph/traverse.js";
import type { BracketEntry, Chart, ChartVariable } from "../../model/core.js";
import type { Model } from "../../model/model.js";

/** The general entry of c, if the bracket pairs two whole variables. */
function weightOf({ row, column, value, loops }: BracketEntry): Expr | undefined {
  const { shape } = row.variable;
  const isWhole = shape.every((length, k) => {
    const loop = loops.find((other) => other === row.subscripts[k]);
    return loop && column.subscripts[k] === loop && lengthOf(loop) === length;
  });
  if (!isWhole || loops.length !== shape.length || shape.join() !== column.variable.shape.join()) {
    return undefined;
  }
  const inOrder = loops.toSorted((a, b) => row.subscripts.indexOf(a) - row.subscripts.indexOf(b));
  return atIndices(inOrder, axesOf(shape))(value);
}

function chartArray(prefix: string, { name, shape }: Variable, value: Expr): ChartVariable {
  const typical = typicalValues(value, shape);
  return { variable: { ...variable(`${prefix}_${name}`, shape), typical }, value };
}

export function chartOfPairs({ state, time, brackets = [] }: Model): Chart | undefined {
  const paired = new Set(brackets.flatMap(({ row, column }) => [row.variable, column.variable]));
  if (paired.size !== state.length || 2 * brackets.length !== state.length) return undefined;
  const weights = brackets.map(weightOf);
  if (!weights.every((c) => c !== undefined) || weights.some(mentions([time, ...state])))
    return undefined;

  const inverse = new Map<Variable, Expr>();
  const pairs = brackets.map(({ row: { variable: x }, column: { variable: y } }, k) => {
    const Q = chartArray("Q", x, generalEntry(x));
    const P = chartArray("P", y, divide(generalEntry(y), weights[k]));
    inverse.set(x, generalEntry(Q.variable)).set(y, multiply(weights[k], generalEntry(P.variable)));
    return [Q, P];
  });
  return {
    coordinates: pairs.map(([Q]) => Q),
    momenta: pairs.map(([, P]) => P),
    casimirs: [],
    inverse: state.flatMap((y) => inverse.get(y) ?? []),
  };
}
