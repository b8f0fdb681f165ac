/** The drift as A y + B∇U: the option `quadratic` says which part K of H_0 goes into A. */
import {
  factorsOf,
  linearCombination,
  multiply,
  scale,
  subtract,
  sumOf,
  termsOf,
  type Term,
} from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { mentions } from "../../algebra/graph/traverse.js";
import type { Matrix } from "../../algebra/linear/matrix.js";
import { addVectors } from "../../algebra/linear/vector.js";
import { degreeIn, expand } from "../../algebra/rewrite/polynomial.js";
import { freeOf } from "../../algebra/rewrite/simplify.js";
import { splitFactors } from "../../algebra/rewrite/terms.js";
import type { Fail } from "../../support/errors.js";
import { hasFriction, isLinearGradient } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";

const MOST_TERMS = 5000;

/** x = quadratic + rest. A term is multiplied out only if it has a quadratic part. */
function splitQuadratic(system: System, x: Expr): { quadratic: Term[]; rest: Expr } {
  const { state, time } = system;
  const [moves, degree] = [mentions([time, ...state]), degreeIn(state)];
  const isQuadratic = ([, core]: Term) => {
    const [, moving] = splitFactors(core, moves);
    return (
      degree(moving) === 2 && factorsOf(moving).every(([base]) => state.includes(base as Variable))
    );
  };
  const quadratic: Term[] = [];
  const rest = termsOf(x).map(([weight, core]): Expr => {
    const [fixed, moving] = splitFactors(core, moves);
    if (moving.kind === "sum") {
      const inner = splitQuadratic(system, moving);
      quadratic.push(
        ...inner.quadratic.map(([w, term]): Term => [w.mul(weight), multiply(fixed, term)]),
      );
      return scale(weight, multiply(fixed, inner.rest));
    }
    const expanded = expand(moving, MOST_TERMS);
    if (!expanded)
      throw new Objection('the Hamiltonian is too long to multiply out. Give "quadratic" as 0');
    const found = termsOf(expanded).filter(isQuadratic);
    quadratic.push(...found.map(([w, term]): Term => [w.mul(weight), multiply(fixed, term)]));
    const left =
      found.length > 0
        ? linearCombination(termsOf(expanded).filter((term) => !isQuadratic(term)))
        : moving;
    return scale(weight, multiply(fixed, left));
  });
  return { quadratic, rest: sumOf(rest) };
}

function splitHamiltonian(system: System, written: unknown, fail: Fail): { K: Expr; U: Expr } {
  const { model, coordinates, zeroTest } = system;
  if (isLinearGradient(system) && written !== undefined)
    fail('A linear-gradient model gives A under "linear", and takes no "quadratic".');
  if (isLinearGradient(system) || String(written) === "0") return { K: ZERO, U: model.hamiltonian };

  const choice = written ?? (hasFriction(system) ? "kinetic" : "auto");
  if (typeof choice !== "string" && typeof choice !== "number")
    return fail("Expected auto, kinetic or an expression.");
  if (choice === "kinetic" && !system.isCanonical)
    fail('"kinetic" needs momenta, and this is a Poisson model.');
  const { quadratic, rest } = splitQuadratic(system, model.hamiltonian);
  const given = ["auto", "kinetic"].includes(`${choice}`)
    ? undefined
    : splitQuadratic(system, model.read(choice, fail));
  if (given && !zeroTest.isZero(given.rest))
    fail('"quadratic" must be a homogeneous quadratic in the state, with constant coefficients.');
  const holdsCoordinate = mentions(coordinates);
  const K = linearCombination(
    given?.quadratic ?? quadratic.filter(([, term]) => choice === "auto" || !holdsCoordinate(term)),
  );
  return { K, U: sumOf([rest, subtract(linearCombination(quadratic), K)]) };
}

export function linearPart(system: System, written: unknown, fail: Fail): { A: Matrix; U: Expr } {
  const { K, U } = splitHamiltonian(system, written, fail);
  const rows = addVectors(system.field(K), system.linearDrift).map(system.gradient);
  const moving = [system.time, ...system.state];
  return {
    A: rows.map((row) =>
      row.map((x) => (x === ZERO ? x : (freeOf(x, moving, system.zeroTest) ?? x))),
    ),
    U,
  };
}
