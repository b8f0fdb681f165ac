/** What each claim of a scheme means on one model, as quantities that must stay constant or 0. */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { multiply, sumOf } from "../../algebra/graph/arithmetic.js";
import { largestOf, totalOver } from "../../algebra/graph/arrays.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { indicator, isPositive, not } from "../../algebra/graph/predicates.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { degreeIn } from "../../algebra/rewrite/polynomial.js";
import type { Derivation, Property } from "../../methods/framework/method.js";
import type { Quantity } from "../../model/model.js";
import { onAlgebra } from "../../model/sections/lax.js";
import { isConserved } from "../../systems/facts.js";
import { homogeneousInvariants } from "../../systems/homogeneity.js";
import { Manifold } from "../../systems/manifold.js";
import { System } from "../../systems/system.js";
import { formula, kept, vanishing, type Law } from "./law.js";
import { ofMatrix } from "./matrix-laws.js";
import { dampingUpTo } from "./sample.js";

/** Beyond such an exponent the state nears underflow, and the law is no longer followed. */
const MOST_DECAY = 200;

/** F of degree k shrinks as exp(−k ∫γ dt). */
function decaying(system: System, name: string): Law[] {
  return homogeneousInvariants(new System({ ...system.model, damping: ZERO }))
    .filter((law) => law.name === name)
    .map((law) => ({
      subject: name,
      along(samples) {
        let [lost, isInRange] = [0, true];
        return kept(system, law)
          .along(samples)
          .flatMap(({ values, scales }, k) => {
            if (k > 0) lost += dampingUpTo(system.model, samples[k - 1], samples[k].t, 8);
            const growth = Math.exp(samples[0].valuesOf(law.degree)[0] * lost);
            isInRange &&= Math.abs(lost) < MOST_DECAY && Math.abs(Math.log(growth)) < MOST_DECAY;
            return isInRange
              ? [{ values: [values[0] * growth], scales: [scales[0] * growth] }]
              : [];
          });
      },
    }));
}

function ofConstraints(system: System, property: Property): Law[] {
  const { constraints, problem } = system.model;
  const all = [...constraints, ...(problem?.inequalities ?? [])];
  const manifold = new Manifold(system, all);
  const values = property === "the hidden constraints" ? manifold.f : manifold.g;
  const chosen = [...all.keys()].filter(
    (k) => property !== "quadratic constraints" || degreeIn(system.state)(values[k]) <= 2,
  );
  if (chosen.length === 0) return [];
  // They are solved together, so each shares in the rounding of the others.
  const largest = (f: (value: Expr, k: number) => Expr) =>
    largestOf(
      chosen.map((k) => manifold.shapes[k]),
      chosen.map((k) => f(values[k], k)),
    );
  const excess = largest((value, k) => (k < constraints.length ? value : call("max", value, ZERO)));
  const subject = chosen.length === 1 ? all[chosen[0]].label : "the largest of them";
  return [vanishing(system, subject, excess, [], largest(roundingScale(system.state)))];
}

/** With constraints, its flow must keep them too. */
export function isFirstIntegral(system: System, F: Expr): boolean {
  const { lax } = system.model;
  if (mentions([system.time])(F) || (lax && !lax.B)) return false;
  if (lax)
    return system.zeroTest.isZero(
      onAlgebra(system.state[0], lax.algebra)(system.derivativeAlong(system.drift, [F])[0]),
    );
  if (!isConserved(system, F)) return false;
  const manifold = new Manifold(system);
  if (manifold.isFree || F === system.model.hamiltonian) return true;
  return manifold
    .rate(system.halves(system.field(F))[0])
    .every((rate) => system.zeroTest.isZero(rate));
}

export function lawsOf(system: System, derived: Derivation, property: Property): Law[] {
  const { model, state, current } = system;
  const ofDegree = (quantities: readonly Quantity[], most: number) =>
    quantities.filter(({ value }) => degreeIn(state)(value) <= most);
  const integrals = (most: number) =>
    ofDegree(model.invariants, most).filter(({ value }) => isFirstIntegral(system, value));
  const found = () =>
    derived.casimirs?.() ?? derived.chart?.casimirs.map(({ value }) => value) ?? [];
  const casimirs = () =>
    model.casimirs.length > 0
      ? model.casimirs
      : found().map((value, k) => ({ name: `found Casimir ${k + 1}`, value }));
  const named = (wanted: string) => model.invariants.filter(({ name }) => name === wanted);
  const keeping = (quantities: readonly Quantity[]) =>
    quantities.map((quantity) => kept(system, quantity));
  const isBilinear = ({ value }: Quantity) =>
    [system.coordinates, system.momenta].every((half) => degreeIn(half)(value) <= 1);
  const overState = (f: (x: Expr) => Expr) =>
    sumOf(current.map((x, k) => totalOver(state[k].shape, f(x))));

  switch (property) {
    case "the energy":
      return keeping(named("energy"));
    case "linear invariants":
      return keeping(integrals(1));
    case "quadratic invariants":
      return keeping(integrals(2));
    case "quadratic momenta":
      return keeping(integrals(2).filter(isBilinear));
    case "every Casimir":
      return keeping(casimirs());
    case "quadratic Casimirs":
      return keeping(ofDegree(casimirs(), 2));
    case "linear Casimirs":
      return keeping(ofDegree(casimirs(), 1));
    case "the length of the state":
      return [
        formula(
          system,
          "|y|²",
          overState((x) => multiply(x, x)),
        ),
      ];
    case "positivity":
      return [
        vanishing(
          system,
          "the state",
          overState((x) => indicator(not(isPositive(x)))),
          [],
          ONE,
        ),
      ];
    case "the constraints":
    case "the hidden constraints":
    case "quadratic constraints":
      return ofConstraints(system, property);
    case "feasibility":
      return [...ofConstraints(system, property), ...ofMatrix(system, property)];
    case "the spectrum":
    case "the algebra":
    case "the band":
    case "the trace":
      return ofMatrix(system, property);
    default: {
      const [, decay, name] = /^the (?:invariant|(decay) of) (.*)$/.exec(property) ?? [];
      return decay ? decaying(system, name) : keeping(named(name));
    }
  }
}
