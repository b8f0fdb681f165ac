/** The step of any list of sub-steps, on the manifold. */
import { add, multiply, negate, sumOf } from "../../algebra/graph/arithmetic.js";
import { entry, largestOf } from "../../algebra/graph/arrays.js";
import { ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { staged } from "../../kernel/language/builder.js";
import type { Step } from "../../kernel/language/statements.js";
import type { Condition, Update } from "../../kernel/solves/roots.js";
import { Manifold } from "../../systems/manifold.js";
import type { System } from "../../systems/system.js";
import { StepDraft } from "../framework/draft.js";
import type { SampledStep } from "../framework/method.js";
import { settled, type SubStep } from "../shared/sub-step.js";

export interface Point {
  readonly t: Expr;
  readonly q: Vector;
  readonly p: Vector;
}

export const NO_ROOT =
  "the step is too long to reach the constraints, or they or the forces are singular here; try a shorter step";
const NO_TANGENT =
  "no momentum keeps the hidden constraints, as G H_pp Gᵀ is singular or not finite here";

/** Σ_j weights[j] · vectors[j] */
export function combined(weights: Vector, vectors: readonly Vector[], factor?: Expr): Expr[] {
  const factors = factor ? [factor] : [];
  return vectors[0].map((_, k) =>
    sumOf(
      vectors.flatMap((vector, j) =>
        weights[j] === ZERO ? [] : multiply(settled(weights[j]), ...factors, vector[k]),
      ),
    ),
  );
}

export const conditionsOf = (multipliers: readonly Variable[], residuals: Vector): Condition[] =>
  multipliers.map((multiplier, k) => ({ multiplier, residual: residuals[k] }));

export const updatesOf = (
  targets: readonly Variable[],
  bases: Vector,
  increments: Vector,
): Update[] => targets.map((target, k) => ({ target, base: bases[k], increment: increments[k] }));

export class ConstrainedDraft extends StepDraft {
  readonly manifold: Manifold;
  /** While it is set, a solve that fails gives NaN. */
  mayFail = false;
  private subSteps = 0;

  constructor(system: System) {
    super(system);
    this.manifold = new Manifold(system);
  }

  get start(): Point {
    const [q, p] = this.system.halves(this.system.current);
    return { t: this.system.time, q, p };
  }

  at({ t, q, p }: Point): (x: Expr) => Expr {
    return this.system.at(t, [...q, ...p]);
  }

  /** p − Gᵀν, with ν such that f = 0. */
  tangent(point: Point, nu = this.manifold.multipliers("nu")): Point {
    const { system, manifold } = this;
    if (manifold.isFree) return point;
    const P = staged(system.momenta, "tangent");
    const end = { ...point, p: P.map(entry) };
    this.solveWith(
      updatesOf(P, point.p, manifold.normal(nu.map(entry)).map(this.at(point)).map(negate)),
      conditionsOf(nu, manifold.f.map(this.at(end))),
      this.mayFail ? undefined : NO_TANGENT,
    );
    return end;
  }

  advance(from: Point, subSteps: readonly SubStep[]): Point {
    return subSteps.reduce((point, subStep) => {
      const end = this.subStep(point, subStep);
      return subStep.endsTangent ? this.tangent(end) : end;
    }, from);
  }

  private subStep({ t, q, p }: Point, { share, A, Ahat, b, bHat, impulses }: SubStep): Point {
    const { system, manifold } = this;
    const name = (i: number) => `${"abcdefghijklmnopqrstuvwxyz"[this.subSteps % 26]}${i + 1}`;
    const length = multiply(settled(share), this.h);
    const timeAfter = (row: Vector) => add(t, multiply(settled(sumOf(row)), length));
    const C = manifold.isFree ? undefined : impulses;
    const isZero = (row: Vector = []) => row.every((x) => x === ZERO);

    // A stage whose rows are 0 is the start, and stages with equal rows are one.
    const rowOf = (i: number) => [...Ahat[i], ...(C?.[i] ?? [])];
    const twins = A.map((_, i) =>
      A.findIndex((__, j) => rowOf(j).every((x, k) => x === rowOf(i)[k])),
    );
    const Q = A.map((row, i) => (isZero(row) ? [] : staged(system.coordinates, name(i))));
    const P = A.map((_, i) =>
      isZero(rowOf(i)) || twins[i] < i ? [] : staged(system.momenta, name(i)),
    );
    const held = (own: readonly Variable[], start: Vector) =>
      own.length > 0 ? own.map(entry) : start;
    const stages = A.map((row, i) =>
      this.at({ t: timeAfter(row), q: held(Q[i], q), p: held(P[twins[i]], p) }),
    );
    const I = C ? A.slice(1).map((_, j) => manifold.multipliers(`impulse_${name(j)}`)) : [];

    const [velocity, force] = system.halves(system.drift);
    const isUnknown = mentions([...Q, ...P].flat());
    const velocities = stages.map((at) => velocity.map(at));
    // By name, so that the force at the end of a step can serve the start of the next.
    const forces = stages.map((at, j) => {
      const own = force.map(at);
      const isNeeded = [bHat, ...Ahat].some((row) => row[j] !== ZERO);
      const isWorthAName = isNeeded && force.some(mentions(system.state)) && !own.some(isUnknown);
      return isWorthAName ? this.assign(system.momenta, `force_${name(j)}`, own) : own;
    });
    const reactions = I.map((own, j) => manifold.normal(own.map(entry)).map(stages[j]).map(negate));
    const push = (weights: Vector, shares?: Vector) =>
      addVectors(
        combined(weights, forces, length),
        ...(shares ? [combined(shares, reactions)] : []),
      );

    this.solveWith(
      [
        ...P.flatMap((own, i) => updatesOf(own, p, push(Ahat[i], C?.[i]))),
        ...Q.flatMap((own, i) => updatesOf(own, q, combined(A[i], velocities, length))),
      ],
      I.flatMap((own, j) => conditionsOf(own, manifold.g.map(stages[j + 1]))),
      this.mayFail ? undefined : NO_ROOT,
    );
    const kicked = addVectors(p, combined(bHat, forces, length), ...reactions);
    const end = {
      t: timeAfter(b),
      q: held(Q[A.length - 1], q),
      p: this.assign(system.momenta, `${name(A.length - 1)}_end`, kicked),
    };
    this.subSteps++;
    return end;
  }

  /** Completes the step, which reports how far it leaves the manifold. */
  completeAt(
    end: Point,
    { memory = [], diagnostics = [] }: Partial<Pick<Step, "memory" | "diagnostics">> = {},
  ): SampledStep {
    const { manifold } = this;
    const residuals = Object.entries(
      manifold.isFree ? {} : { largestConstraint: manifold.g, largestHiddenConstraint: manifold.f },
    ).map(([name, values]) => ({
      name,
      kind: "largest" as const,
      value: largestOf(manifold.shapes, values.map(this.at(end))),
    }));
    return this.complete(
      [...end.q, ...end.p],
      { order: 1 },
      { memory, diagnostics: [...residuals, ...diagnostics] },
    );
  }
}
