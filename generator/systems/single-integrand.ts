import { add, divide, multiply, scale, subtract, sumOf } from "../algebra/graph/arithmetic.js";
import { totalOver } from "../algebra/graph/arrays.js";
import { constant, ONE, type Expr } from "../algebra/graph/expression.js";
import { mentions } from "../algebra/graph/traverse.js";
import type { Vector } from "../algebra/linear/vector.js";
import { ratio } from "../algebra/numbers/rational.js";
import { dependsOnTime, isConservative } from "./facts.js";
import type { System } from "./system.js";

/** Evaluates beside the initial state, which may itself be at rest. */
export function besideStart(system: System): (x: Expr) => Expr {
  const point = system.model.initial.map((x, k) =>
    add(scale(ratio(65, 64), x), constant(ratio(k + 1, 97))),
  );
  return system.at(system.time, point);
}

/**
 * The λ_r with ∇H_r = λ_r ∇H_0, if they exist and the model has no t and no dissipation. The
 * solution is then the ODE's, at the random time t + Σ λ_r W_r. Noises must not be families.
 */
export function clockRates(system: System): Expr[] | undefined {
  if (!isConservative(system) || dependsOnTime(system)) return undefined;
  const { state, model, zeroTest } = system;
  const base = system.gradient(model.hamiltonian);
  const dot = (a: Vector, b: Vector) =>
    sumOf(state.map(({ shape }, k) => totalOver(shape, multiply(a[k], b[k]))));
  const holdsState = mentions(state);

  const rates = system.noises.map((noise) => {
    const hamiltonian = noise.driven(ONE);
    const slopes = system.gradient(hamiltonian);
    const quotient = divide(hamiltonian, model.hamiltonian);
    const rate = holdsState(quotient)
      ? besideStart(system)(divide(dot(slopes, base), dot(base, base)))
      : quotient;
    return (
      slopes.every((slope, k) => zeroTest.isZero(subtract(slope, multiply(rate, base[k])))) && rate
    );
  });
  return rates.every((rate) => rate !== false) ? rates : undefined;
}

export function isSingleIntegrand(system: System): boolean {
  return system.canSeparateNoises && clockRates(system.withSeparateNoises()) !== undefined;
}
