import { stateList } from "../interface/name-list.js";
import type { Model, Workspace } from "../interface/scheme.js";
import { newtonSolver } from "../solve/newton.js";

/**
 * A workspace for the model's own code, such as its initial values and observables. It has no noise
 * and no storage for a scheme. `quantities` is `state` and `observed` as one array.
 */
export function workspaceFor(
  model: Model,
  parameters: Float64Array,
): Workspace & { readonly quantities: Float64Array } {
  const stateLength = stateList(model).length;
  const quantities = new Float64Array(
    stateLength + model.invariants.length + model.observables.length,
  );
  return {
    h: 0,
    parameters,
    quantities,
    clock: new Float64Array(1),
    state: quantities.subarray(0, stateLength),
    observed: quantities.subarray(stateLength),
    noise: new Float64Array(0),
    diagnostics: new Float64Array(0),
    memory: new Float64Array(0),
    kept: new Float64Array(0),
    detail: new Float64Array(1),
    draw: (normals) => normals.fill(0),
    newton: newtonSolver,
  };
}
