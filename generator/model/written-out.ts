import { fromEntries } from "../algebra/graph/arrays.js";
import type { Expr } from "../algebra/graph/expression.js";
import { asPredicate } from "../algebra/graph/predicates.js";
import { mentions } from "../algebra/graph/traverse.js";
import { Unrolling } from "../algebra/graph/unroll.js";
import type { Matrix } from "../algebra/linear/matrix.js";
import type { Vector } from "../algebra/linear/vector.js";
import type { AddedField, Quantity } from "./core.js";
import { namesOfEntries, type Model } from "./model.js";

/** The same model with a scalar variable for each entry of its state, in the same order in memory. */
export function withScalarState(model: Model): Model {
  const { state, chart } = model;
  if (state.every(({ shape }) => shape.length === 0)) return model;
  const unrolling = new Unrolling(state);
  const unrollMatrix = (rows?: Matrix) => rows?.map((row) => row.map(unrolling.of));
  const unrollValues = <T extends { value: Expr }>(items: readonly T[]) =>
    items.map((item) => ({ ...item, value: unrolling.of(item.value) }));
  const unrollVector = (vector: Vector) =>
    state.flatMap(({ shape }, k) => unrolling.entriesOf(vector[k], shape));
  const unrollEntry = (x: Expr, shape: readonly number[]) =>
    shape.length === 0 ? unrolling.of(x) : fromEntries(shape, unrolling.entriesOf(x, shape));
  const unrollField = (added: AddedField) => ({ ...added, field: unrollVector(added.field) });
  const unrollQuantities = (quantities: readonly Quantity[]) =>
    quantities.flatMap((quantity) => {
      const values = unrolling.entriesOf(quantity.value, quantity.shape ?? []);
      const { fail } = quantity;
      return namesOfEntries([quantity]).map((name, k) => ({ name, value: values[k], fail }));
    });
  return {
    ...model,
    state: unrolling.variables,
    read: (text, fail) => unrolling.of(model.read(text, fail)),
    initial: unrollVector(model.initial),
    start: model.start && { ...model.start, values: unrollVector(model.start.values) },
    addedDrifts: model.addedDrifts.map(unrollField),
    assumptions: model.assumptions.map(({ condition, failure }) => ({
      condition: mentions(state)(condition) ? asPredicate(unrolling.of(condition)) : condition,
      failure,
    })),
    hamiltonian: unrolling.of(model.hamiltonian),
    noises: model.noises
      .flatMap((noise) => noise.family?.members() ?? noise)
      .map((noise) => ({
        ...noise,
        hamiltonian: unrolling.of(noise.hamiltonian),
        structure: unrollMatrix(noise.structure),
        added: noise.added && unrollField(noise.added),
      })),
    structure: unrollMatrix(model.structure),
    linear: unrollMatrix(model.linear),
    friction: unrolling.of(model.friction),
    damping: unrolling.of(model.damping),
    casimirs: unrollQuantities(model.casimirs),
    invariants: unrollQuantities(model.invariants),
    observables: unrollQuantities(model.observables),
    history: model.history.map(({ variable, start, rate }) => ({
      variable,
      start: unrollEntry(start, variable.shape),
      rate: rate && unrollEntry(rate, variable.shape),
    })),
    events: model.events.map((event) => ({
      ...event,
      level: unrolling.of(event.level),
      smooth: unrolling.of(event.smooth),
      set: event.set && unrollVector(event.set),
    })),
    chart: chart && {
      coordinates: unrollValues(chart.coordinates),
      momenta: unrollValues(chart.momenta),
      casimirs: unrollValues(chart.casimirs),
      inverse: chart.inverse?.map(unrolling.of),
    },
  };
}
