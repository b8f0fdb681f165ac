/**
 * Writes the drift as A y + B∇U, for the exponential methods. The Hamiltonian is split as
 * H_0 = K + U, where the option `quadratic` chooses the quadratic form K. Then A y is B∇K together
 * with the friction, the damping, and the model's own `linear` matrix.
 */
import {
  add,
  factorsOf,
  linearCombination,
  multiply,
  scale,
  subtract,
  sumOf,
  termsOf,
  type Term,
} from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { mentions } from "../../algebra/graph/traverse.js";
import type { Matrix } from "../../algebra/linear/matrix.js";
import { addVectors } from "../../algebra/linear/vector.js";
import { degreeIn, expand } from "../../algebra/rewrite/polynomial.js";
import { withoutVariables } from "../../algebra/rewrite/simplify.js";
import { splitFactors } from "../../algebra/rewrite/terms.js";
import type { Fail } from "../../support/errors.js";
import { hasFriction, isLinearGradient } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";

/** The drift A y + B∇U. A depends on neither the state nor t. */
export interface SemilinearDrift {
  readonly A: Matrix;
  readonly U: Expr;
}

const MAX_EXPANDED_TERMS = 5000;

/** An expression as a sum: its monomials of degree 2 with constant coefficients, and the rest. */
interface QuadraticSplit {
  readonly quadratic: readonly Term[];
  readonly rest: Expr;
}

/** The factors of a core that depend on neither the state nor t, and the others. */
function splitConstant({ time, state }: System, core: Expr): [constant: Expr, varying: Expr] {
  return splitFactors(core, mentions([time, ...state]));
}

function isQuadraticMonomial(system: System, [, core]: Term): boolean {
  const [, varying] = splitConstant(system, core);
  const isStateVariable = (x: Expr) => x.kind === "variable" && system.state.includes(x);
  return (
    factorsOf(varying).every(([base]) => isStateVariable(base)) &&
    degreeIn(system.state)(varying) === 2
  );
}

/** Splits a product. It stays as it was written unless multiplying it out shows a quadratic part. */
function splitProduct(system: System, product: Expr): QuadraticSplit {
  const expanded = expand(product, MAX_EXPANDED_TERMS);
  if (!expanded) {
    throw new Objection('the Hamiltonian is too long to multiply out. Give "quadratic" as 0');
  }
  const terms = termsOf(expanded);
  const quadratic = terms.filter((term) => isQuadraticMonomial(system, term));
  if (quadratic.length === 0) return { quadratic, rest: product };
  return { quadratic, rest: linearCombination(terms.filter((term) => !quadratic.includes(term))) };
}

function splitQuadratic(system: System, x: Expr): QuadraticSplit {
  const quadratic: Term[] = [];
  const rest: Expr[] = [];
  for (const [weight, core] of termsOf(x)) {
    const [coefficient, varying] = splitConstant(system, core);
    const inner =
      varying.kind === "sum" ? splitQuadratic(system, varying) : splitProduct(system, varying);
    for (const [innerWeight, monomial] of inner.quadratic) {
      quadratic.push([innerWeight.mul(weight), multiply(coefficient, monomial)]);
    }
    rest.push(scale(weight, multiply(coefficient, inner.rest)));
  }
  return { quadratic, rest: sumOf(rest) };
}

/** The terms of K, for a value of the option. `available` are the quadratic terms of H_0. */
function chosenTerms(
  system: System,
  choice: string | number,
  available: readonly Term[],
  fail: Fail,
): readonly Term[] {
  if (choice === "auto") return available;
  if (choice === "kinetic") {
    const mentionsCoordinate = mentions(system.coordinates);
    return available.filter(([, monomial]) => !mentionsCoordinate(monomial));
  }
  const { quadratic, rest } = splitQuadratic(system, system.model.read(choice, fail));
  if (!system.zeroTest.isZero(rest)) {
    fail('"quadratic" must be a homogeneous quadratic in the state, with constant coefficients.');
  }
  return quadratic;
}

/** H_0 = K + U. K is cancelled from U symbolically, since a subtraction at run time loses digits. */
function splitHamiltonian(system: System, written: unknown, fail: Fail): { K: Expr; U: Expr } {
  const H = system.model.hamiltonian;
  if (isLinearGradient(system) && written !== undefined) {
    fail('A linear-gradient model gives A under "linear", and takes no "quadratic".');
  }
  if (isLinearGradient(system) || String(written) === "0") return { K: ZERO, U: H };

  const choice = written ?? (hasFriction(system) ? "kinetic" : "auto");
  if (typeof choice !== "string" && typeof choice !== "number") {
    return fail("Expected auto, kinetic or an expression.");
  }
  if (choice === "kinetic" && !system.isCanonical) {
    fail('"kinetic" needs momenta, and this is a Poisson model.');
  }
  const { quadratic, rest } = splitQuadratic(system, H);
  const K = linearCombination(chosenTerms(system, choice, quadratic, fail));
  return { K, U: add(rest, subtract(linearCombination(quadratic), K)) };
}

/** A and U, for the option `quadratic` as it was written. `fail` reports a fault in that option. */
export function semilinearDrift(system: System, written: unknown, fail: Fail): SemilinearDrift {
  const { time, state, zeroTest } = system;
  const { K, U } = splitHamiltonian(system, written, fail);
  const jacobian = addVectors(system.field(K), system.linearDrift).map(system.gradient);
  const asConstant = (x: Expr) =>
    x === ZERO ? x : (withoutVariables(x, [time, ...state], zeroTest) ?? x);
  return { A: jacobian.map((row) => row.map(asConstant)), U };
}
