/** A Poisson model in the variables of a Darboux chart, where it is canonical. */
import { Bracket } from "../../algebra/calculus/bracket.js";
import { negate } from "../../algebra/graph/arithmetic.js";
import { variable, type Expr } from "../../algebra/graph/expression.js";
import { implicitFunction } from "../../algebra/graph/rules/internal.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { cancellation } from "../../algebra/rewrite/cancel.js";
import type { Chart, NoiseSource } from "../../model/core.js";
import type { Model } from "../../model/model.js";

/** ∂y/∂Q_k = {y, P_k} and then ∂y/∂P_k = {Q_k, y}, as functions of y. */
export function tangentsOf(bracket: Bracket, { coordinates, momenta }: Chart): Vector[] {
  return [
    ...momenta.map(({ value }) => bracket.field(value)),
    ...coordinates.map(({ value }) => bracket.field(value).map(negate)),
  ];
}

/**
 * The state y as a function of z = (Q, P). If the chart has no inverse, y(z) is an implicit function,
 * which is known only by its derivatives.
 */
export function stateInChart(
  { state, structure = [] }: Model,
  chart: Chart,
): (z: Vector) => Vector {
  const { coordinates, momenta, inverse } = chart;
  const canonical = [...coordinates, ...momenta].map((item) => item.variable);
  if (inverse) return (z) => inverse.map(substitution(pairUp(canonical, z)));

  const tangents = tangentsOf(new Bracket(state, structure), chart);
  const components = state.map(({ name, typical = [] }, k) => {
    // In the zero test an implicit function is in proportion to its typical value, so that is never 0.
    const symbol = { ...variable(name), typical: [typical[0] || 1e-3] };
    const partial = (z: Vector, j: number) =>
      substitution(pairUp(state, stateAt(z)))(tangents[j][k]);
    return implicitFunction(symbol, partial);
  });
  const stateAt = (z: Vector): Expr[] => components.map((component) => component(z));
  return stateAt;
}

/** The model with the Hamiltonians K_r = H_r(y(Q, P)), and with the Casimirs as parameters. */
export function canonicalForm(model: Model, chart: Chart, y: Vector): Model {
  const canonical = [...chart.coordinates, ...chart.momenta];
  const substituteState = substitution(pairUp(model.state, y));
  const cancel = cancellation();
  const inChart = (x: Expr) => cancel(substituteState(x));
  const noiseInChart = ({ family, ...noise }: NoiseSource): NoiseSource => ({
    ...noise,
    hamiltonian: inChart(noise.hamiltonian),
    family: family && { ...family, members: () => family.members().map(noiseInChart) },
  });
  const atStart = substitution(pairUp(model.state, model.initial));
  return {
    ...model,
    structure: undefined,
    brackets: undefined,
    start: undefined,
    chart: undefined,
    casimirs: [],
    invariants: [],
    observables: [],
    state: canonical.map((item) => item.variable),
    parameters: [...model.parameters, ...chart.casimirs.map((item) => item.variable)],
    initial: canonical.map(({ value }) => atStart(value)),
    read: (text, fail) => inChart(model.read(text, fail)),
    hamiltonian: inChart(model.hamiltonian),
    noises: model.noises.map(noiseInChart),
  };
}
