/** The guarantees that a path stays on its manifold, or an optimiser in its feasible set. */
import { roundingScale } from "../algebra/calculus/rounding.js";
import { subtract } from "../algebra/graph/arithmetic.js";
import { maximumNorm } from "../algebra/graph/arrays.js";
import { ZERO } from "../algebra/graph/expression.js";
import { call } from "../algebra/graph/functions.js";
import { DenseAlgebra } from "../algebra/linear/dense.js";
import { degreeIn } from "../algebra/rewrite/polynomial.js";
import { Manifold } from "../systems/manifold.js";
import { System } from "../systems/system.js";
import type { PathGuarantee } from "./guarantee.js";
import { vanishing, type Monitor } from "./monitor.js";

interface Choice {
  /** The hidden constraints G H_p = 0, in place of g(q) = 0. */
  readonly isHidden?: boolean;
  readonly highestDegree?: number;
}

/** The largest violation of the chosen constraints and inequalities, if there are any. */
function violation(system: System, { isHidden, highestDegree = Infinity }: Choice = {}): Monitor[] {
  const { constraints, problem } = system.model;
  const all = [...constraints, ...(problem?.inequalities ?? [])];
  const manifold = new Manifold(system, all);
  const values = isHidden ? manifold.f : manifold.g;
  const chosen = [...all.keys()].filter((k) => degreeIn(system.state)(values[k]) <= highestDegree);
  if (chosen.length === 0) return [];

  const shapes = chosen.map((k) => manifold.shapes[k]);
  const isInequality = (k: number) => k >= constraints.length;
  const excesses = chosen.map((k) => (isInequality(k) ? call("max", values[k], ZERO) : values[k]));
  // The constraints are solved together, so each shares in the rounding of the others.
  const scales = chosen.map((k) => values[k]).map(roundingScale(system.state));
  const name = chosen.length === 1 ? all[chosen[0]].label : "the largest of them";
  return [
    vanishing(system, {
      name,
      value: maximumNorm(shapes, excesses),
      scale: maximumNorm(shapes, scales),
    }),
  ];
}

/** XᵀX − I, for an optimiser on the rotations. */
function nonOrthogonality(system: System): Monitor[] {
  if (!system.model.problem?.isRotation) return [];
  const [{ name, shape }] = system.state;
  const [X] = system.stateVector;
  const dense = new DenseAlgebra(shape[0]);
  const value = subtract(dense.product(dense.transpose(X), X), dense.identity);
  return [vanishing(system, { name: `${name}ᵀ${name} = I`, value, shape })];
}

function staying(wording: string, monitors: (system: System) => Monitor[]): PathGuarantee {
  return {
    kind: "conservation",
    wording,
    isStructural: true,
    monitors: ({ system }) => monitors(system),
  };
}

export const CONSTRAINTS = staying("the constraints", violation);

export const HIDDEN_CONSTRAINTS = staying("the hidden constraints", (system) =>
  violation(system, { isHidden: true }),
);

export const QUADRATIC_CONSTRAINTS = staying("quadratic constraints", (system) =>
  violation(system, { highestDegree: 2 }),
);

export const FEASIBILITY = staying("feasibility", (system) => [
  ...violation(system),
  ...nonOrthogonality(system),
]);
