/** Checks that a chart, declared or found, is a Darboux chart around the initial state. */
import type { Bracket } from "../../algebra/calculus/bracket.js";
import { add, negate, subtract } from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ONE, ZERO } from "../../algebra/graph/expression.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { inFull } from "../../algebra/print/formulas.js";
import { LocalZeroTest } from "../../algebra/zero-test/local-test.js";
import type { Chart, ChartVariable, CoreModel } from "../core.js";
import { variablesOfChart } from "../sections/mechanics/chart.js";
import type { KeyPath } from "../source/source.js";
import { describeExpression, describeInitialValue } from "./describe.js";

/** Why a chart fails, and the key of the model's file at which to report that. */
export interface ChartFault {
  readonly path: KeyPath;
  readonly cause: string;
}

/** A row is dependent if less than this fraction of its length is orthogonal to the rows before it. */
const RANK_TOLERANCE = 1e-12;

/** The first fault of a chart for the bracket's variables, which may be only some of the model's. */
export function chartFault(
  { time }: CoreModel,
  bracket: Bracket,
  chart: Chart,
): ChartFault | undefined {
  const variables = variablesOfChart(chart);
  if (variables.length !== bracket.state.length) {
    const cause =
      `A chart needs 2n + l = d, and here n = ${chart.coordinates.length} pairs and ` +
      `l = ${chart.casimirs.length} Casimirs stand for d = ${bracket.state.length} variables. ` +
      'List every independent Casimir once under "casimirs".';
    return { path: ["chart"], cause };
  }
  if (variablesIn([...bracket.matrix.flat(), ...variables.map(({ value }) => value)]).has(time)) {
    return { path: ["chart"], cause: "A chart, its Casimirs and B cannot depend on t." };
  }

  const gradients = variables.map(({ value }) =>
    bracket.gradient(value).map((x) => typicalValues(x)[0]),
  );
  const singular = variables.find(
    ({ value }, k) => ![...typicalValues(value), ...gradients[k]].every(Number.isFinite),
  );
  if (singular) {
    const cause = `The initial state is outside the chart: ${singular.variable.name} or its gradient is not finite there.`;
    return { path: pathOf(chart, singular), cause };
  }

  const test = new LocalZeroTest();
  return (
    bracketFault(bracket, chart, test) ??
    casimirRankFault(gradients.slice(2 * chart.coordinates.length)) ??
    inverseFault(bracket, chart, test)
  );
}

/** {Q_k, P_k} must be 1, and every other bracket of coordinates and momenta 0. */
function bracketFault(bracket: Bracket, chart: Chart, test: LocalZeroTest): ChartFault | undefined {
  const canonical = [...chart.coordinates, ...chart.momenta];
  const pairCount = chart.coordinates.length;
  for (const [j, b] of canonical.entries()) {
    for (const [i, a] of canonical.slice(0, j).entries()) {
      const actual = bracket.of(a.value, b.value);
      const expected = j === i + pairCount ? ONE : ZERO;
      if (test.isZero(subtract(actual, expected))) continue;

      const first = a.variable.name;
      const second = b.variable.name;
      const isReversed = expected === ONE && test.isZero(add(actual, ONE));
      const advice = isReversed ? ` Exchange ${first} and ${second}, or negate one of them.` : "";
      return {
        path: pathOf(chart, b),
        cause:
          `This is not a Darboux chart: {${first}, ${second}} must be ${inFull(expected)}, ` +
          `and is ${describeExpression(isReversed ? negate(ONE) : actual)}.${advice}`,
      };
    }
  }
  return undefined;
}

function casimirRankFault(gradients: readonly number[][]): ChartFault | undefined {
  if (areIndependent(gradients)) return undefined;
  const cause =
    "The chart is singular at the initial state: the gradients of the Casimirs are not independent there.";
  return { path: ["casimirs"], cause };
}

/** The inverse, where there is one, must give back each variable of the state. */
function inverseFault(
  { state }: Bracket,
  chart: Chart,
  test: LocalZeroTest,
): ChartFault | undefined {
  if (!chart.inverse) return undefined;
  const inState = substitution(
    variablesOfChart(chart).map(({ variable, value }) => [variable, value]),
  );
  const roundTrip = chart.inverse.map(inState);
  const wrong = roundTrip.findIndex((value, k) => !test.isZero(subtract(value, state[k])));
  if (wrong < 0) return undefined;

  const { name } = state[wrong];
  const actual = describeInitialValue(roundTrip[wrong]);
  const expected = describeInitialValue(state[wrong]);
  const where =
    actual === expected
      ? "beside the initial state, or for other parameters"
      : `at the initial state, where it gives ${actual} for ${expected}`;
  const cause = `The inverse does not undo the chart: ${name} is wrong ${where}. Check its formula, and the branch of each root or angle.`;
  return { path: ["chart", "inverse", name], cause };
}

/** Whether rows are linearly independent, by Gram–Schmidt after scaling each column to length 1. */
function areIndependent(rows: readonly number[][]): boolean {
  if (rows.length === 0) return true;
  const columnLengths = rows[0].map((_, j) => Math.hypot(...rows.map((row) => row[j])) || 1);
  const basis: number[][] = [];
  for (const row of rows) {
    const scaled = row.map((x, j) => x / columnLengths[j]);
    let remainder = scaled;
    for (const unit of basis) {
      const component = remainder.reduce((sum, x, j) => sum + x * unit[j], 0);
      remainder = remainder.map((x, j) => x - component * unit[j]);
    }
    const length = Math.hypot(...remainder);
    if (!(length > RANK_TOLERANCE * Math.hypot(...scaled))) return false;
    basis.push(remainder.map((x) => x / length));
  }
  return true;
}

function pathOf(chart: Chart, item: ChartVariable): KeyPath {
  const { name } = item.variable;
  if (chart.coordinates.includes(item)) return ["chart", "coordinates", name];
  return chart.momenta.includes(item) ? ["chart", "momenta", name] : ["casimirs", name];
}
