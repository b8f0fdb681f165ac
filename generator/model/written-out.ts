import type { Expr } from "../algebra/graph/expression.js";
import { Unrolling } from "../algebra/graph/unroll.js";
import type { Matrix } from "../algebra/linear/matrix.js";
import type { Model } from "./model.js";

/** The same model with a scalar variable for each entry of its state, in the same order in memory. */
export function withScalarState(model: Model): Model {
  const { state, chart } = model;
  if (state.every(({ shape }) => shape.length === 0)) return model;
  const unrolling = new Unrolling(state);
  const unrollMatrix = (rows?: Matrix) => rows?.map((row) => row.map(unrolling.of));
  const unrollValues = <T extends { value: Expr }>(items: readonly T[]) =>
    items.map((item) => ({ ...item, value: unrolling.of(item.value) }));
  return {
    ...model,
    state: unrolling.variables,
    read: (text, fail) => unrolling.of(model.read(text, fail)),
    initial: state.flatMap(({ shape }, k) => unrolling.entriesOf(model.initial[k], shape)),
    hamiltonian: unrolling.of(model.hamiltonian),
    noises: model.noises
      .flatMap((noise) => noise.family?.members() ?? noise)
      .map((noise) => ({
        ...noise,
        hamiltonian: unrolling.of(noise.hamiltonian),
        structure: unrollMatrix(noise.structure),
      })),
    structure: unrollMatrix(model.structure),
    linear: unrollMatrix(model.linear),
    friction: unrolling.of(model.friction),
    damping: unrolling.of(model.damping),
    casimirs: unrollValues(model.casimirs),
    invariants: unrollValues(model.invariants),
    observables: unrollValues(model.observables),
    chart: chart && {
      coordinates: unrollValues(chart.coordinates),
      momenta: unrollValues(chart.momenta),
      casimirs: unrollValues(chart.casimirs),
      inverse: chart.inverse?.map(unrolling.of),
    },
  };
}
