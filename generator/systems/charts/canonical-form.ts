import { Bracket } from "../../algebra/calculus/bracket.js";
import { negate } from "../../algebra/graph/arithmetic.js";
import { variable, type Expr } from "../../algebra/graph/expression.js";
import { implicitFunction } from "../../algebra/graph/rules/internal.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { cancellation } from "../../algebra/rewrite/cancel.js";
import type { Chart, Model, NoiseSource } from "../../model/model.js";

/** ∂y/∂Q_k = {y, P_k} and then ∂y/∂P_k = {Q_k, y}, as functions of y. */
export function tangentsOf(bracket: Bracket, { coordinates, momenta }: Chart): Vector[] {
  return [
    ...momenta.map(({ value }) => bracket.field(value)),
    ...coordinates.map(({ value }) => bracket.field(value).map(negate)),
  ];
}

/** The state at a point (Q, P) of the chart. Without an inverse it is known by its derivatives alone. */
export function stateInChart(
  { state, structure = [] }: Model,
  chart: Chart,
): (z: Vector) => Vector {
  const { coordinates, momenta, inverse } = chart;
  const pairs = [...coordinates, ...momenta].map((item) => item.variable);
  if (inverse) return (z) => inverse.map(substitution(pairUp(pairs, z)));
  const tangents = tangentsOf(new Bracket(state, structure), chart);
  const entries = state.map(({ name, typical = [] }, k) =>
    implicitFunction({ ...variable(name), typical: [typical[0] || 1e-3] }, (z, j) =>
      substitution(pairUp(state, stateAt(z)))(tangents[j][k]),
    ),
  );
  const stateAt = (z: Vector): Expr[] => entries.map((entry) => entry(z));
  return stateAt;
}

/** The model in the chart's variables, with K_r = H_r(y) and the Casimirs as parameters. */
export function canonicalForm(model: Model, chart: Chart, y: Vector): Model {
  const pairs = [...chart.coordinates, ...chart.momenta];
  const [inChart, cancel] = [substitution(pairUp(model.state, y)), cancellation()];
  const moved = (x: Expr) => cancel(inChart(x));
  const movedNoise = ({ family, ...noise }: NoiseSource): NoiseSource => ({
    ...noise,
    hamiltonian: moved(noise.hamiltonian),
    family: family && { ...family, members: () => family.members().map(movedNoise) },
  });
  return {
    ...model,
    ...{ structure: undefined, chart: undefined, casimirs: [], invariants: [], observables: [] },
    state: pairs.map((item) => item.variable),
    parameters: [...model.parameters, ...chart.casimirs.map((item) => item.variable)],
    initial: pairs.map(({ value }) => substitution(pairUp(model.state, model.initial))(value)),
    read: (text, fail) => moved(model.read(text, fail)),
    hamiltonian: moved(model.hamiltonian),
    noises: model.noises.map(movedNoise),
  };
}
