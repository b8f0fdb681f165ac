/** What each claim of a scheme means on one model, as quantities that must stay constant or 0. */
import { absolute, multiply, subtract, sumOf } from "../../algebra/arithmetic.js";
import { largestOf, totalOver } from "../../algebra/arrays.js";
import { Dense } from "../../algebra/dense.js";
import { ONE, ZERO, type Expr } from "../../algebra/expression.js";
import { call, select } from "../../algebra/functions.js";
import { degreeIn } from "../../algebra/polynomial.js";
import { roundingScale } from "../../algebra/rounding.js";
import { mentions } from "../../algebra/traverse.js";
import type { Derivation, Property } from "../../methods/method.js";
import { onAlgebra } from "../../model/lax.js";
import type { Quantity } from "../../model/model.js";
import { isConserved } from "../../systems/facts.js";
import { homogeneousInvariants } from "../../systems/homogeneity.js";
import { Manifold } from "../../systems/manifold.js";
import { System } from "../../systems/system.js";
import { dampingUpTo, type Sample } from "./sample.js";
import { distance } from "./trial.js";

interface Reading {
  readonly values: readonly number[];
  /** For each value, the size of the terms that make it. */
  readonly scales: readonly number[];
}

export interface Law {
  readonly subject: string;
  /** Else it is constant. */
  readonly isZero?: boolean;
  along(samples: readonly Sample[]): Reading[];
}

/** At each sample, as a share of the largest terms so far. */
export function departuresOf(law: Law, samples: readonly Sample[]): number[] {
  const readings = law.along(samples);
  const largest = [...readings[0].scales];
  return readings.map(({ values, scales }) =>
    values.reduce((worst, value, k) => {
      const gap = Math.abs(value - (law.isZero ? 0 : readings[0].values[k]));
      largest[k] = Math.max(largest[k], scales[k]);
      return gap === 0 ? worst : Math.max(worst, gap / largest[k]);
    }, 0),
  );
}

/** The entries of an array share the largest of their scales. */
function formula(
  { state }: System,
  subject: string,
  value: Expr,
  shape: readonly number[] = [],
  scale = roundingScale(state)(value),
): Law {
  const read = (sample: Sample) => {
    const largest = sample.valuesOf(scale, shape).reduce((a, b) => Math.max(a, b), 0);
    const values = sample.valuesOf(value, shape);
    return { values, scales: values.map(() => largest) };
  };
  return { subject, along: (samples) => samples.map(read) };
}

export const kept = (system: System, { name, value }: Quantity): Law =>
  formula(system, name, value);

const vanishing = (...given: Parameters<typeof formula>): Law => ({
  ...formula(...given),
  isZero: true,
});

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

const HIGHEST_POWER = 12;

/** tr Wᵏ for k = 1…n fix the spectrum, and are well conditioned where eigenvalues are not. */
function spectrum({
  state: [
    {
      name,
      shape: [n],
    },
  ],
}: System): Law {
  const powers = Math.min(n, HIGHEST_POWER);
  function read({ state }: Sample, unit: number): Reading {
    const W = state.map((x) => x / unit);
    let P = W;
    const values = Array.from({ length: powers }, () => {
      const [trace, before] = [
        P.reduce((sum, x, at) => (at % (n + 1) === 0 ? sum + x : sum), 0),
        P,
      ];
      P = W.map((_, at) => {
        let sum = 0;
        for (let k = 0; k < n; k++) sum += before[at - (at % n) + k] * W[k * n + (at % n)];
        return sum;
      });
      return trace;
    });
    return { values, scales: values.map((_, k) => (k + 1) * distance(W) ** (k + 1)) };
  }
  return {
    subject: `traces of ${name} to ${name}^${powers}`,
    along: (samples) => samples.map((sample) => read(sample, distance(samples[0].state) || 1)),
  };
}

function band({
  state: [
    {
      name,
      shape: [n],
    },
  ],
}: System): Law {
  const apart = (at: number) => Math.abs(Math.floor(at / n) - (at % n));
  const widthOf = ({ state }: Sample) =>
    state.reduce((most, x, at) => (x === 0 ? most : Math.max(most, apart(at))), 0);
  const along = (samples: readonly Sample[]) =>
    samples.map((sample) => ({
      values: [Math.max(0, widthOf(sample) - widthOf(samples[0]))],
      scales: [1],
    }));
  return { subject: name, isZero: true, along };
}

function ofMatrix(system: System, property: Property): Law[] {
  const { lax, problem } = system.model;
  const [[{ name, shape }], [W]] = [system.state, system.current];
  if (!lax && !problem?.isRotation) return [];
  const dense = new Dense(shape[0]);
  if (problem)
    return [
      vanishing(
        system,
        `${name}ᵀ${name} = I`,
        subtract(dense.product(dense.transposed(W), W), dense.unit),
        shape,
      ),
    ];
  if (property === "the trace")
    return [
      formula(
        system,
        name,
        dense.summed((k) => dense.at(W, k, k)),
      ),
    ];
  if (property !== "the algebra")
    return [property === "the band" ? band(system) : spectrum(system)];
  if (lax?.algebra === "gl") return [];
  return [
    vanishing(
      system,
      name,
      lax?.algebra === "so" ? dense.symmetricPart(W) : dense.skewPart(W),
      shape,
      absolute(W),
    ),
  ];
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
          overState((x) => select(x, ZERO, ONE)),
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
