/** A model as a differential equation, dy = Σ_r f_r(t, y) ∘dW_r with dW_0 = dt. */
import { add, multiply, negate, subtract, sumOf } from "../algebra/arithmetic.js";
import { element, entry, fromEntries, subscriptsOf, tabulate, total } from "../algebra/arrays.js";
import { cancellation } from "../algebra/cancel.js";
import { along } from "../algebra/derivative.js";
import { constant, ONE, variable, ZERO, type Expr, type Variable } from "../algebra/expression.js";
import { gradientIn, type Gradient } from "../algebra/gradient.js";
import { lengthOf, sizeOf } from "../algebra/indices.js";
import { substitution } from "../algebra/traverse.js";
import { addVectors, pairUp, type Vector } from "../algebra/vector.js";
import { ZeroTest } from "../algebra/zero-test.js";
import type { Model, NoiseSource } from "../model/model.js";

/** One Wiener process, or a family that is treated as one whose increment is an array. */
export interface Noise {
  /** The number r of its first process W_r. */
  readonly first: number;
  readonly shape: readonly number[];
  /** weight · H_r, or for a family Σ_k weight[k] H_k. */
  driven(weight: Expr): Expr;
}

function noiseOf({ hamiltonian, family }: NoiseSource, first: number): Noise {
  if (!family) return { first, shape: [], driven: (weight) => multiply(weight, hamiltonian) };
  const { index } = family;
  const shape = [lengthOf(index)];
  const position = add(subtract(index, index.from), ONE);
  const driven = (weight: Expr) =>
    total([index], multiply(element(tabulate(shape, weight), [position]), hamiltonian));
  return { first, shape, driven };
}

/** Beyond this, code with a separate term for each noise is too long to be of use. */
const MOST_SEPARATE_NOISES = 256;

/** Thrown by a derivation that turns out not to apply. */
export class Objection extends Error {}

export class System {
  readonly time: Variable;
  readonly state: readonly Variable[];
  /** The old state, as a vector. */
  readonly current: Vector;
  readonly isCanonical: boolean;
  readonly coordinates: readonly Variable[];
  readonly momenta: readonly Variable[];
  readonly noises: readonly Noise[];
  readonly noiseCount: number;
  readonly zeroTest = new ZeroTest();
  readonly gradient: Gradient;

  constructor(readonly model: Model) {
    this.time = model.time;
    this.state = model.state;
    this.current = model.state.map(entry);
    this.isCanonical = !model.structure;
    const pairs = this.isCanonical ? model.state.length / 2 : 0;
    this.coordinates = model.state.slice(0, pairs);
    this.momenta = model.state.slice(pairs, 2 * pairs);
    let count = 0;
    this.noises = model.noises.map((source) => {
      const noise = noiseOf(source, count + 1);
      count += sizeOf(noise.shape);
      return noise;
    });
    this.noiseCount = count;
    this.gradient = gradientIn(model.state);
  }

  /** The parts of a vector that belong to the coordinates and to the momenta. */
  halves(vector: Vector): [Expr[], Expr[]] {
    const pairs = this.coordinates.length;
    return [vector.slice(0, pairs), vector.slice(pairs)];
  }

  /** B ∇H. For a canonical model that is (∂H/∂p, −∂H/∂q). */
  field(hamiltonian: Expr): Expr[] {
    const gradient = this.gradient(hamiltonian);
    const { structure } = this.model;
    if (!structure) {
      const [byCoordinates, byMomenta] = this.halves(gradient);
      return [...byMomenta, ...byCoordinates.map(negate)];
    }
    const slopes = this.state.flatMap(({ shape }, k) =>
      shape.length === 0
        ? [gradient[k]]
        : subscriptsOf(shape).map((at) => element(tabulate(shape, gradient[k]), at.map(constant))),
    );
    const rows = structure
      .map((row) => sumOf(row.map((value, j) => multiply(value, slopes[j]))))
      .map(cancellation());
    return this.state.map(({ shape }) => fromEntries(shape, rows.splice(0, sizeOf(shape))));
  }

  /** What friction and damping add to the drift. */
  get dissipation(): Expr[] {
    const { friction, damping } = this.model;
    return this.current.map((value, k) =>
      negate(multiply(add(damping, k < this.coordinates.length ? ZERO : friction), value)),
    );
  }

  /** f_0 */
  get drift(): Expr[] {
    return addVectors(this.field(this.model.hamiltonian), this.dissipation);
  }

  /** Σ_r weights[r] H_r over the noises. */
  driven(weights: Vector): Expr {
    return sumOf(this.noises.map((noise, r) => noise.driven(weights[r])));
  }

  /** A combination of the noises with unknown weights: what holds for it holds for each. */
  arbitraryNoise(noises = this.noises): Expr {
    return sumOf(noises.map((noise) => noise.driven(entry(variable("w", noise.shape)))));
  }

  /** (∂g/∂y) f */
  derivativeAlong(f: Vector, g: Vector): Expr[] {
    return g.map(along(pairUp(this.state, f)));
  }

  /** Evaluates expressions at another time and state. */
  at(time: Expr, state: Vector): (x: Expr) => Expr {
    return substitution([[this.time, time], ...pairUp(this.state, state)]);
  }

  get canSeparateNoises(): boolean {
    return this.noiseCount <= MOST_SEPARATE_NOISES;
  }

  /** The same system with each family written out as separate noises. */
  withSeparateNoises(): System {
    if (this.noises.every(({ shape }) => shape.length === 0)) return this;
    if (!this.canSeparateNoises) {
      throw new Objection(
        `it needs a term for each of these ${this.noiseCount} noises, ` +
          `and writes out at most ${MOST_SEPARATE_NOISES}`,
      );
    }
    const noises = this.model.noises
      .flatMap(({ hamiltonian, family }) => family?.members() ?? [hamiltonian])
      .map((hamiltonian) => ({ hamiltonian }));
    return new System({ ...this.model, noises });
  }
}
