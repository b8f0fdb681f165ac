/** A model as a differential equation, dy = Σ_r f_r(t, y) ∘dW_r with dW_0 = dt. */
import { along } from "../algebra/calculus/derivative.js";
import { gradientIn, type Gradient } from "../algebra/calculus/gradient.js";
import { add, multiply, negate, sumOf } from "../algebra/graph/arithmetic.js";
import { entry } from "../algebra/graph/arrays.js";
import { variable, ZERO, type Expr, type Variable } from "../algebra/graph/expression.js";
import { sizeOf } from "../algebra/graph/indices.js";
import { mentions, substitution } from "../algebra/graph/traverse.js";
import { Dense } from "../algebra/linear/dense.js";
import { applied, type Matrix } from "../algebra/linear/matrix.js";
import { addVectors, pairUp, type Vector } from "../algebra/linear/vector.js";
import { cancellation } from "../algebra/rewrite/cancel.js";
import { innermostTotal } from "../algebra/rewrite/terms.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import { memberOf, shapeOfFamily } from "../model/expressions/families.js";
import type { Model, NoiseSource } from "../model/model.js";

/** One Wiener process, or a family that is treated as one whose increment is an array. */
export interface Noise {
  /** The number r of its first process W_r. */
  readonly first: number;
  readonly shape: readonly number[];
  /** Its own matrix in place of B, in a linear-gradient model. */
  readonly structure?: Matrix;
  /** weight · H_r, or for a family Σ_k weight[k] H_k. */
  driven(weight: Expr): Expr;
}

function noiseOf(
  { hamiltonian, family, structure }: NoiseSource,
  first: number,
  state: readonly Variable[],
): Noise {
  if (!family)
    return { first, structure, shape: [], driven: (weight) => multiply(weight, hamiltonian) };
  const { index } = family;
  const driven = (weight: Expr) =>
    innermostTotal(index, memberOf(index, weight), hamiltonian, mentions(state));
  return { first, structure, shape: shapeOfFamily(index), driven };
}

/** Beyond this, code with a separate term for each noise is too long to be of use. */
const MOST_SEPARATE_NOISES = 256;

/** Thrown by a derivation that turns out not to apply. */
export class Objection extends Error {}

export const NO_FORMULA = "it needs B as a formula, and this G is not a polynomial";

/** The objection that a chart can remove. */
export class NeedsCoordinates extends Objection {}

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
  private readonly weights = new Map<string, Expr>();

  constructor(readonly model: Model) {
    this.time = model.time;
    this.state = model.state;
    this.current = model.state.map(entry);
    this.isCanonical = model.kind === "hamiltonian" && !model.structure;
    const pairs = this.isCanonical
      ? model.state.length / 2
      : (model.problem?.coordinates.length ?? 0);
    this.coordinates = model.state.slice(0, pairs);
    this.momenta = model.state.slice(pairs, 2 * pairs);
    let count = 0;
    this.noises = model.noises.map((source) => {
      const noise = noiseOf(source, count + 1, model.state);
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

  /** B v. For a canonical model that is (v_p, −v_q). */
  structured(v: Vector, structure = this.model.structure): Expr[] {
    if (structure) return applied(structure, v);
    const [byCoordinates, byMomenta] = this.halves(v);
    return [...byMomenta, ...byCoordinates.map(negate)];
  }

  /** B ∇H */
  field(hamiltonian: Expr, structure = this.model.structure): Expr[] {
    const field = this.structured(this.gradient(hamiltonian), structure);
    return structure ? field.map(cancellation()) : field;
  }

  /** What friction, damping and the matrix A of a linear-gradient model add to the drift. */
  get linearDrift(): Expr[] {
    const { friction, damping, linear } = this.model;
    const lost = this.current.map((value, k) =>
      negate(multiply(add(damping, k < this.coordinates.length ? ZERO : friction), value)),
    );
    return linear ? addVectors(lost, applied(linear, this.current)) : lost;
  }

  /** f_0 */
  get drift(): Expr[] {
    const { lax } = this.model;
    if (lax && !lax.B) throw new Objection(NO_FORMULA);
    if (lax?.B) return [new Dense(this.state[0].shape[0]).commutator(lax.B, this.current[0])];
    return addVectors(this.field(this.model.hamiltonian), this.linearDrift);
  }

  /** Σ_r weights[r] f_r over the noises. */
  noiseField(weights: Vector, noises = this.noises): Expr[] {
    const terms = noises.map((noise, r) => noise.driven(weights[r]));
    if (!noises.some(({ structure }) => structure)) return this.field(sumOf(terms));
    const [first, ...others] = terms.map((term, r) => this.field(term, noises[r].structure));
    return addVectors(first, ...others);
  }

  /** Σ_r weights[r] H_r over the noises. */
  driven(weights: Vector): Expr {
    return sumOf(this.noises.map((noise, r) => noise.driven(weights[r])));
  }

  /** A combination of the noises with unknown weights: what holds for it holds for each. */
  arbitraryNoise(noises = this.noises, copy = 0): Expr {
    return sumOf(noises.map((noise) => noise.driven(this.unknownWeight(noise, copy))));
  }

  /** The field of that combination. Each copy has weights of its own. */
  arbitraryField(noises = this.noises, copy = 0): Expr[] {
    return this.noiseField(
      noises.map((noise) => this.unknownWeight(noise, copy)),
      noises,
    );
  }

  /** The same each time, so that the zero test remembers what it has evaluated. */
  private unknownWeight({ first, shape }: Noise, copy: number): Expr {
    const weight = this.weights.get(`${first},${copy}`) ?? entry(variable("w", shape));
    this.weights.set(`${first},${copy}`, weight);
    return weight;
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
    const noises = this.model.noises.flatMap((noise) => noise.family?.members() ?? noise);
    return new System({ ...this.model, noises });
  }
}
