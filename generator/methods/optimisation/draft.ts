/** The step of an optimiser. It remembers what it found at its point, so that each costs one gradient. */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { absolute, add, divide, negate, scale } from "../../algebra/graph/arithmetic.js";
import { entry, largestOf } from "../../algebra/graph/arrays.js";
import { ONE, variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { FEASIBILITY } from "../../guarantees/constraints.js";
import { ProcedureBuilder, staged } from "../../kernel/language/builder.js";
import type { Memory, Procedure } from "../../kernel/language/statements.js";
import type { Problem } from "../../model/sections/problem.js";
import type { System } from "../../systems/system.js";
import { StepDraft } from "../framework/draft.js";
import type { Derivation, Orders } from "../framework/method.js";
import type { Geometry, Move } from "./geometry.js";
import { checkMetric } from "./metric.js";

/** In the order in which the runtime reads them. The multipliers follow. */
const REPORTED = ["objective", "decrease", "speed", "residual", "steepness", "violation"];

export class OptimiserDraft extends StepDraft {
  /** The model's momenta if it names them, and else a part of the memory. */
  readonly momenta: readonly Variable[];
  readonly forces: readonly Variable[];
  /** The objective, the size of its gradient, and the forces. */
  private readonly known: readonly Variable[];
  private readonly formulas: Vector;
  private readonly decrease = variable("decrease");

  constructor(
    system: System,
    problem: Problem,
    readonly geometry: Geometry,
    hasMomentum: boolean,
  ) {
    super(system);
    const { coordinates, momenta } = system;
    checkMetric(this, problem);
    geometry.checkStart(this);
    this.momenta = momenta.length > 0 || !hasMomentum ? momenta : staged(coordinates, "momentum");
    this.forces = staged(coordinates, "force");
    const [gradient] = system.halves(system.gradient(problem.objective));
    this.known = [variable("objective"), variable("steepness"), ...this.forces];
    this.formulas = [
      problem.objective,
      largestOf(coordinates, gradient),
      ...geometry.force(gradient),
    ];
  }

  /**
   * Moves by `push`, and then finds the new momenta from the move and the new forces. A step from
   * rest is to lower the objective by dᵀg d/(2τ).
   */
  completeMove(
    push: Vector,
    momentaAfter: (move: Move, forces: Vector) => Vector,
    tau: Expr | undefined,
    order: Orders,
  ): Derivation {
    const { system, geometry } = this;
    const move = geometry.move(this, push);
    const known = this.assign(
      this.known,
      "next",
      this.formulas.map(substitution(pairUp(system.coordinates, move.q))),
    );
    this.require(
      isPositive(divide(ONE, add(ONE, absolute(known[0]), known[1]))),
      "the objective or its gradient is not finite",
    );
    const p = this.assign(this.momenta, "next", momentaAfter(move, known.slice(2)));
    const decrease = this.define(
      "decrease_next",
      tau ? divide(move.squaredLength, scale(ratio(2), tau)) : ZERO,
    );

    const isNamed = system.momenta.length > 0;
    const fromZero = (variables: readonly Variable[], values: Vector): Memory[] =>
      variables.map((held, k) => ({
        variable: held,
        start: ZERO,
        next: values[k],
        isRedundant: false,
      }));
    const memory = [
      ...this.known.map((held, k) => ({
        variable: held,
        start: this.formulas[k],
        next: known[k],
        isRedundant: true,
      })),
      ...fromZero([this.decrease, ...geometry.contacts], [decrease, ...move.contacts]),
      ...fromZero(isNamed ? [] : this.momenta, p),
    ];
    const held = [...system.state, ...memory.map((item) => item.variable)];
    return {
      ...this.complete([...move.q, ...(isNamed ? p : [])], { order: 1 }, { memory }),
      order,
      preserves: [FEASIBILITY],
      optimiser: {
        assessment: this.assessment(),
        reported: [...REPORTED.map((name) => variable(name)), ...geometry.multipliers],
        atRest: held.map((item) => (this.momenta.includes(item) ? ZERO : entry(item))),
        rounding: roundingScale(system.coordinates)(this.formulas[0]),
        canChooseStep: tau !== undefined,
      },
    };
  }

  /** The KKT residual, with the least-squares multipliers of the active constraints. */
  private assessment(): Procedure {
    const { geometry, momenta } = this;
    const { coordinates } = this.system;
    const { contacts } = geometry;
    const builder = new ProcedureBuilder(this.zeroTest);
    const { v, multipliers } = geometry.tangent(
      builder,
      coordinates.map(entry),
      this.forces.map(entry),
      contacts.map(entry),
    );
    const pulls = multipliers
      .slice(multipliers.length - contacts.length)
      .map((x) => call("max", negate(x), ZERO));
    const [objective, steepness] = this.known;
    const residual = largestOf([...coordinates, ...contacts], [...v, ...pulls]);
    return builder.finish([
      objective,
      this.decrease,
      largestOf(momenta, momenta.map(entry)),
      residual,
      steepness,
      geometry.violation,
      ...multipliers,
    ]);
  }
}
