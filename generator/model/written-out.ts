import type { Expr } from "../algebra/graph/expression.js";
import { Unrolling } from "../algebra/graph/unroll.js";
import type { Matrix } from "../algebra/linear/matrix.js";
import type { Model } from "./model.js";

/** The same model with a variable for each entry of its arrays, which are laid out as before. */
export function writtenOut(model: Model): Model {
  const { state, chart } = model;
  if (state.every(({ shape }) => shape.length === 0)) return model;
  const unrolling = new Unrolling(state);
  const matrix = (rows?: Matrix) => rows?.map((row) => row.map(unrolling.of));
  const valued = <T extends { value: Expr }>(items: readonly T[]) =>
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
        structure: matrix(noise.structure),
      })),
    structure: matrix(model.structure),
    linear: matrix(model.linear),
    friction: unrolling.of(model.friction),
    damping: unrolling.of(model.damping),
    casimirs: valued(model.casimirs),
    invariants: valued(model.invariants),
    observables: valued(model.observables),
    chart: chart && {
      coordinates: valued(chart.coordinates),
      momenta: valued(chart.momenta),
      casimirs: valued(chart.casimirs),
      inverse: chart.inverse?.map(unrolling.of),
    },
  };
}
