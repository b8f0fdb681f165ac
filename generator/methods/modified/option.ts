/** The option `modifiedEnergy: N`, which adds the invariant H_1 + h H_2 + … + hᴺ H_(N+1). */
import { add, multiply } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import type { Procedure } from "../../kernel/language/statements.js";
import type { Fail } from "../../support/errors.js";
import { dependsOnTime, isConservative } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";
import type { Derivation } from "../framework/method.js";
import { readRational } from "../framework/options.js";

/** The name of the option, and of the invariant that it adds. */
export const MODIFIED_ENERGY = "modifiedEnergy";

const MAX_DEGREE = 10;

const SUITABLE_METHODS =
  "a symplectic Runge–Kutta method, symplectic-euler, verlet, lie-poisson-splitting, or a symplectic method that stays on the manifold";

/** From a procedure for H_1, H_2, …, the procedure for H_1 + h H_2 + …, by Horner's rule. */
export function sumModifiedTerms({ statements, results }: Procedure, h: Expr): Procedure {
  return {
    statements,
    results: [results.reduceRight((higher, term) => add(term, multiply(h, higher)))],
  };
}

function readDegree(written: unknown, fail: Fail): number {
  const isDegree = (x: number) => Number.isInteger(x) && x >= 0 && x <= MAX_DEGREE;
  return toNumber(readRational(written, fail, `a whole number from 0 to ${MAX_DEGREE}`, isDegree));
}

function checkModel(system: System, refuse: Fail): void {
  const { model } = system;
  const hasTime = dependsOnTime(system) || mentions([system.time])(model.hamiltonian);
  if (system.noiseCount > 0 || !isConservative(system) || hasTime) {
    refuse("needs a model without noise, friction, damping or t");
  }
  const named = [...model.declaredState, ...model.invariants, ...model.observables];
  if (named.some(({ name }) => name === MODIFIED_ENERGY)) {
    refuse("is also a name in the model. Choose another for that");
  }
}

/** The term in hᵏ vanishes for k between 0 and the order, and for odd k if the method is symmetric. */
function termVanishes({ order, isSymmetric = false }: Derivation, k: number): boolean {
  return k > 0 && (k < (order.ode ?? 1) || (isSymmetric && k % 2 === 1));
}

/** The derivation, with the terms of its modified Hamiltonian up to the degree that is `written`. */
export function withModifiedEnergy(
  system: System,
  base: Derivation,
  written: unknown,
  fail: Fail,
): Derivation {
  const degree = readDegree(written, fail);
  const refuse = (cause: string) => fail(`"${MODIFIED_ENERGY}" ${cause}.`);
  checkModel(system, refuse);
  if (!base.modifiedTerms) return refuse(`needs ${SUITABLE_METHODS}`);

  const powers = upTo(degree + 1);
  const highestNeeded = powers.findLast((k) => !termVanishes(base, k)) ?? 0;
  try {
    const { statements, results } = base.modifiedTerms(highestNeeded, [ONE]);
    const terms = powers.map((k) => (termVanishes(base, k) ? ZERO : results[k]));
    return { ...base, modified: { statements, results: terms } };
  } catch (error) {
    if (error instanceof Objection) return refuse(`does not apply: ${error.message}`);
    throw error;
  }
}
