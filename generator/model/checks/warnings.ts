/** Warnings about a model that is valid, but may not do what its author expects. */
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { ruleOf } from "../../algebra/graph/functions.js";
import { isComparison } from "../../algebra/graph/predicates.js";
import { mentions, postorder } from "../../algebra/graph/traverse.js";
import { withPlace } from "../../support/errors.js";
import type { CoreModel, NoiseSource } from "../core.js";
import { entriesOfStructure } from "../dynamics/structure.js";
import { dataSizeWarnings } from "./data-sizes.js";
import { stepWarnings } from "./jumps.js";

export function warningsAbout(model: CoreModel): string[] {
  const jumps = piecewiseFunctionsIn(model).filter((name) => name === "sign");
  return [
    ...jumps.map(piecewiseNote),
    ...stepWarnings(model),
    ...partialDerivativeWarnings(model),
    ...idleNoiseWarnings(model),
    ...dataSizeWarnings(model),
  ];
}

/** Most piecewise models are continuous, as max is. That costs order, but their runs are sound. */
export function remarksAbout(model: CoreModel): string[] {
  return piecewiseFunctionsIn(model)
    .filter((name) => name !== "sign")
    .map(piecewiseNote);
}

const piecewiseNote = (name: string) =>
  `${name} is differentiated piecewise. The stated orders assume a smooth model.`;

/** The functions with a kink or a jump, such as abs, that the dynamics go through. */
function piecewiseFunctionsIn(model: CoreModel): string[] {
  const dynamics: Expr[] = [
    model.problem?.objective ?? model.hamiltonian,
    ...model.noises.map((noise) => noise.hamiltonian),
    ...entriesOfStructure(model),
    ...model.addedDrifts.flatMap(({ field }) => field),
  ];
  const variesAlongPath = mentions([model.time, ...model.state]);
  const names = new Set<string>();
  for (const node of postorder(dynamics)) {
    if (node.kind !== "call") continue;
    if (isComparison(node) && variesAlongPath(node)) names.add("if");
    // A function without an arity is not the user's: it comes from a boundary or a triangle.
    const { piecewise, arity } = ruleOf(node.name);
    if (piecewise && arity !== undefined && variesAlongPath(node)) names.add(node.name);
  }
  return [...names];
}

/** diff(q, t) is 0, since the derivative is partial. */
function partialDerivativeWarnings({ scope, state, time, start }: CoreModel): string[] {
  const moves = mentions(start?.names ?? state);
  const cause =
    "diff(f, t) is a partial derivative, and this f holds no t, so it is 0. For the rate along the motion, write dot(grad(f, q), v) with the velocities v.";
  const doubtful = scope.partialsInTime.filter(
    ({ values }) => values.some(moves) && !values.some(mentions([time])),
  );
  return [...new Set(doubtful.map(({ fail }) => withPlace(cause, fail)))];
}

/** One warning for each noise whose Hamiltonian is free of the state, and so has no vector field. */
function idleNoiseWarnings({ noises, state }: CoreModel): string[] {
  const holdsState = mentions(state);
  const isIdle = ({ hamiltonian }: NoiseSource) => hamiltonian !== ZERO && !holdsState(hamiltonian);
  // An item with several ranges gives several noises, of which only some may be idle.
  const items = new Set(noises.filter(isIdle).map(({ item }) => item));
  for (const { item, hamiltonian } of noises) if (holdsState(hamiltonian)) items.delete(item);
  return [...items].map(
    (item) =>
      `Noise ${item + 1} has no effect, as its Hamiltonian holds no variable. For dp = σ dW, write -σ*q.`,
  );
}
