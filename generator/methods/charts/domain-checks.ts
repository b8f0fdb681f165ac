/** A Darboux chart is local. These checks notice a state that lies outside it. */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { absolute, add, scale, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { sumOverEntries } from "../../algebra/graph/arrays.js";
import { constant, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { asPredicate, finite, less, type Predicate } from "../../algebra/graph/predicates.js";
import { postorder, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { pairUp, subtractVectors, type Vector } from "../../algebra/linear/vector.js";
import { fromDecimal } from "../../algebra/numbers/rational.js";
import { inFull, writtenSize } from "../../algebra/print/formulas.js";
import type { Require } from "../../kernel/language/statements.js";
import type { Chart } from "../../model/core.js";
import { variablesOfChart } from "../../model/sections/mechanics/chart.js";
import { System } from "../../systems/system.js";

/** A message does not quote a chart whose formulas are longer. */
const MAX_QUOTED_SIZE = 60;

/** Relative to the size of the terms that cancel. */
const RELATIVE_TOLERANCE = fromDecimal("1e-9");
/** Lets a difference pass whose terms are all 0. */
const ABSOLUTE_TOLERANCE = constant(fromDecimal("1e-300"));

/** "the chart", with its formulas if they are short. */
export function describeChart({ coordinates, momenta }: Chart): string {
  const variables = [...coordinates, ...momenta];
  const sizeOf = writtenSize();
  const size = variables.reduce((sum, { value }) => sum + sizeOf(value), 0);
  if (size > MAX_QUOTED_SIZE) return "the chart";
  const formulas = variables.map(({ variable, value }) => `${variable.name} = ${inFull(value)}`);
  return `the chart (${formulas.join(", ")})`;
}

const requirement = (condition: Predicate, failure: string): Require => ({
  kind: "require",
  condition,
  failure,
});

/** The chart of brackets that stay loops only scales arrays, and holds everywhere. */
const isLinearChart = ({ model }: System) => model.brackets !== undefined;

const allFinite = (values: Vector) => finite(sumOf(values.map(absolute)));

/** Whether a difference is so small that rounding in these variables could explain it. */
function isNegligible(difference: Expr, variables: readonly Variable[]): Predicate {
  const sizeOfTerms = roundingScale(variables)(difference);
  const tolerance = add(scale(RELATIVE_TOLERANCE, sizeOfTerms), ABSOLUTE_TOLERANCE);
  return less(absolute(difference), tolerance);
}

/** At the initial state, the chart θ and its Jacobian must be finite, and θ⁻¹(θ(y)) must be y. */
export function checksAtStart(system: System, chart: Chart): Require[] {
  const failure = `for these parameters, the initial state is outside ${describeChart(chart)}`;
  const variables = variablesOfChart(chart);
  const theta = variables.map(({ value }) => value);
  if (isLinearChart(system)) {
    const totals = variables.map(({ variable, value }) => sumOverEntries(variable.shape, value));
    return [requirement(allFinite(totals), failure)];
  }
  const checks = [requirement(allFinite([...theta, ...theta.flatMap(system.gradient)]), failure)];
  if (!chart.inverse) return checks;

  const atTheta = substitution(variables.map(({ variable, value }) => [variable, value]));
  const inputs = [...system.state, ...system.model.parameters];
  const wrongBranch = `${failure}, or on another branch than its inverse`;
  for (const error of subtractVectors(chart.inverse.map(atTheta), system.stateVector)) {
    if (error.kind === "constant") continue;
    checks.push(requirement(isNegligible(error, inputs), wrongBranch));
  }
  return checks;
}

/** Whether a variable of the chart involves a polar angle, which may unwind past its period. */
function involvesAngle({ state }: System, value: Expr): boolean {
  const stateVariableCount = (x: Expr) => state.filter((y) => variablesIn([x]).has(y)).length;
  return postorder([value]).some(
    (node) => isCall(node, "atan2") || (isCall(node, "atan") && stateVariableCount(node) > 1),
  );
}

/**
 * After a step to the point z = (Q, P), the state y = θ⁻¹(z) must be finite. The formula for θ⁻¹ may
 * go on past the edge of the chart, as y = Q² does for Q < 0. So θ(y) must be z too, but for angles.
 */
export function checksAfterStep(system: System, chart: Chart, z: Vector, y: Vector): Require[] {
  if (isLinearChart(system)) return [];
  const advice = "try a shorter step, another chart, or a method that needs none";
  const failure = `the path left ${describeChart(chart)}; ${advice}`;
  const checks = [requirement(allFinite(y), failure)];
  if (!chart.inverse) return checks;

  const pairs = [...chart.coordinates, ...chart.momenta];
  const variables = pairs.map(({ variable }) => variable);
  const atInverse = substitution(pairUp(system.state, chart.inverse));
  const atZ = substitution(pairUp(variables, z));
  for (const { variable, value } of pairs) {
    if (involvesAngle(system, value)) continue;
    const error = subtract(atInverse(value), variable);
    if (system.zeroTest.isZero(error)) continue;
    checks.push(requirement(asPredicate(atZ(isNegligible(error, variables))), failure));
  }
  return checks;
}
