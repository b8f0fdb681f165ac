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
import { exact } from "../framework/options.js";

export const MODIFIED_ENERGY = "modifiedEnergy";
const HIGHEST_DEGREE = 10;

const SUITED =
  "a symplectic Runge–Kutta method, symplectic-euler, verlet, lie-poisson-splitting, or a symplectic method that stays on the manifold";

export function summed({ statements, results }: Procedure, h: Expr): Procedure {
  return {
    statements,
    results: [results.reduceRight((higher, term) => add(term, multiply(h, higher)))],
  };
}

export function withModifiedEnergy(
  system: System,
  base: Derivation,
  written: unknown,
  fail: Fail,
): Derivation {
  const { model } = system;
  const expected = `a whole number from 0 to ${HIGHEST_DEGREE}`;
  const degree = toNumber(
    exact(written, fail, expected, (x) => Number.isInteger(x) && x >= 0 && x <= HIGHEST_DEGREE),
  );
  const refuse = (cause: string) => fail(`"${MODIFIED_ENERGY}" ${cause}.`);
  if (
    system.noiseCount > 0 ||
    !isConservative(system) ||
    dependsOnTime(system) ||
    mentions([system.time])(model.hamiltonian)
  ) {
    refuse("needs a model without noise, friction, damping or t");
  }
  if (
    [...model.declaredState, ...model.invariants, ...model.observables].some(
      ({ name }) => name === MODIFIED_ENERGY,
    )
  ) {
    refuse("is also a name in the model. Choose another for that");
  }
  if (!base.modifiedTerms) return refuse(`needs ${SUITED}`);

  // The terms below the order vanish, and so does every other one of a symmetric method.
  const isPresent = (k: number) =>
    k === 0 || (k >= (base.order.ode ?? 1) && !(base.isSymmetric && k % 2 === 1));
  try {
    const { statements, results } = base.modifiedTerms(upTo(degree + 1).findLast(isPresent) ?? 0, [
      ONE,
    ]);
    return {
      ...base,
      modified: {
        statements,
        results: upTo(degree + 1).map((k) => (isPresent(k) ? results[k] : ZERO)),
      },
    };
  } catch (error) {
    if (error instanceof Objection) return refuse(`does not apply: ${error.message}`);
    throw error;
  }
}
