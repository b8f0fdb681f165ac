/** Structure that is detected, and that holds for all values of the parameters. */
import { add, subtract } from "../algebra/graph/arithmetic.js";
import { entry } from "../algebra/graph/arrays.js";
import { variable, ZERO, type Expr, type Variable } from "../algebra/graph/expression.js";
import { degreeIn } from "../algebra/rewrite/polynomial.js";
import type { Noise, System } from "./system.js";

function anyDepends(system: System, values: readonly Expr[], on: readonly Variable[]): boolean {
  return values.some(system.zeroTest.dependenceOn(on));
}

export const hasFriction = ({ zeroTest, model }: System) => !zeroTest.isZero(model.friction);
export const hasDamping = ({ zeroTest, model }: System) => !zeroTest.isZero(model.damping);

export const isLinearGradient = ({ model }: System) => model.kind === "linear-gradient";

/** The flow is that of B∇H alone. */
export function isConservative(system: System): boolean {
  return system.model.kind === "hamiltonian" && !hasFriction(system) && !hasDamping(system);
}

/** B holds neither the state nor t, as for a canonical model. */
export function hasConstantStructure(system: System): boolean {
  return !anyDepends(system, system.model.structure?.flat() ?? [], [system.time, ...system.state]);
}

/** The noise's vector field is free of the state. */
export function isAdditive(system: System, noises: readonly Noise[] = system.noises): boolean {
  return !anyDepends(system, system.arbitraryField(noises), system.state);
}

/** L_rs = (∂f_s/∂y) f_r vanishes for all noises r and s. */
export function noisesAreInert(system: System, noises: readonly Noise[] = system.noises): boolean {
  const [f, g] = [0, 1].map((copy) => system.arbitraryField(noises, copy));
  return system.derivativeAlong(f, g).every((value) => system.zeroTest.isZero(value));
}

/** The Lie bracket L_fg − L_gf of two vector fields. */
export function commutator(system: System, f: readonly Expr[], g: readonly Expr[]): Expr[] {
  const reverse = system.derivativeAlong(g, f);
  return system.derivativeAlong(f, g).map((value, k) => subtract(value, reverse[k]));
}

export function noisesCommute(system: System): boolean {
  if (system.noiseCount < 2) return true;
  const [f, g] = [0, 1].map((copy) => system.arbitraryField(system.noises, copy));
  return commutator(system, f, g).every((value) => system.zeroTest.isZero(value));
}

/** H = T(p) + U(q), for a canonical model. */
export function isSeparable(system: System, hamiltonian: Expr): boolean {
  const [velocity] = system.halves(system.field(hamiltonian));
  return !anyDepends(system, velocity, system.coordinates);
}

/** A combination of H_0 and all the noises: what holds for it holds for every H_r. */
export function arbitraryHamiltonian(system: System): Expr {
  return add(system.model.hamiltonian, system.arbitraryNoise());
}

export function dependsOnTime(system: System): boolean {
  const fields = [...system.drift, ...system.arbitraryField()];
  return anyDepends(system, fields, [system.time]);
}

/** No H_r with r ≥ 1 holds a momentum. */
export function noisesAreForces(system: System, noises: readonly Noise[]): boolean {
  return !anyDepends(system, [system.arbitraryNoise(noises)], system.momenta);
}

/** Of degree 1 at most in the state. */
export function isAffine(system: System, values: readonly Expr[]): boolean {
  const degree = degreeIn(system.state);
  const doubtful = values.filter((value) => degree(value) > 1);
  const direction = system.state.map(({ shape }) => entry(variable("u", shape)));
  return !anyDepends(system, system.derivativeAlong(direction, doubtful), system.state);
}

/** Neither the drift nor any noise changes F. */
export function isConserved(system: System, F: Expr): boolean {
  return [system.drift, system.arbitraryField()].every((field) =>
    system.zeroTest.isZero(system.derivativeAlong(field, [F])[0]),
  );
}

/** ∂²H_0/∂p² is constant. */
export function hasConstantMass(system: System): boolean {
  const [velocity] = system.halves(system.field(system.model.hamiltonian));
  const push = system.state.map((v, k) =>
    k < system.coordinates.length ? ZERO : entry(variable("u", v.shape)),
  );
  return !anyDepends(system, system.derivativeAlong(push, velocity), system.state);
}

/** What was detected, in words. */
export function describeSystem(system: System): string[] {
  const { lax, problem, constraints } = system.model;
  if (lax)
    return [
      "isospectral",
      lax.algebra === "symmetric"
        ? "on symmetric matrices"
        : `on ${lax.algebra}(${system.state[0].shape[0]})`,
    ];
  if (problem) {
    const limits = Object.entries({
      rotations: problem.isRotation,
      equalities: constraints.length,
      inequalities: problem.inequalities.length,
    });
    return [
      "optimisation",
      ...limits.flatMap(([name, count]) =>
        count ? `${name === "rotations" ? "over" : "with"} ${name}` : [],
      ),
    ];
  }
  const general = isLinearGradient(system)
    ? "linear-gradient"
    : system.model.chart
      ? "charted Poisson"
      : "Poisson";
  const kind = !system.isCanonical ? general : hasFriction(system) ? "Langevin" : "canonical";
  const isConstrained = system.model.constraints.length > 0;
  const facts = [isConstrained ? "constrained" : hasDamping(system) ? `damped ${kind}` : kind];
  if (system.isCanonical) {
    facts.push(isSeparable(system, arbitraryHamiltonian(system)) ? "separable" : "not separable");
  }
  if (dependsOnTime(system)) facts.push("time-dependent");
  const count = system.noiseCount;
  if (count === 0) return [...facts, "no noise"];
  const manner = isAdditive(system) ? "additive" : "multiplicative";
  if (count === 1) return [...facts, `1 ${manner} noise`];
  return [...facts, `${count} ${noisesCommute(system) ? "" : "non-"}commuting ${manner} noises`];
}
