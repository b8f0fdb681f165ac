/**
 * The points with ψ(q) = 0 and φ(q) ≤ 0. One system of equations serves every active set: the row of
 * an inequality that is not in contact says that its multiplier is 0.
 */
import {
  absolute,
  add,
  multiply,
  negate,
  scale,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { entry, largestOf, totalOver } from "../../algebra/graph/arrays.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { substitution } from "../../algebra/graph/traverse.js";
import {
  addVectors,
  multiplyVectors,
  pairUp,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import { fromNumber, ratio } from "../../algebra/numbers/rational.js";
import { staged, type ProcedureBuilder } from "../../kernel/language/builder.js";
import { lengthOfAll } from "../../kernel/schedule/scope.js";
import { roundingsOf } from "../../kernel/solves/roots.js";
import type { Constraint } from "../../model/model.js";
import { INFEASIBLE, type Problem } from "../../model/sections/problem.js";
import { Manifold } from "../../systems/manifold.js";
import type { System } from "../../systems/system.js";
import { conditionsOf, NO_ROOT, updatesOf } from "../constrained/engine.js";
import { regularityTest } from "../constrained/start.js";
import type { StepDraft } from "../framework/draft.js";
import type { Geometry, Move } from "./geometry.js";
import { inverseMetric, positionsOf, type LinearMap } from "./metric.js";

/** A wall is crossed when φ is this far above its rounding scale. */
const BEYOND_ROUNDING = ratio(1, 2 ** 48);
const [SWAPS_FOR_EACH, SPARE_SWAPS] = [4, 50];

export class FeasibleSet implements Geometry {
  readonly contacts: readonly Variable[];
  readonly multipliers: readonly Variable[];
  /** The inequalities come first: bounds that are eliminated before a sphere cause no fill. */
  private readonly constraints: readonly Constraint[];
  private readonly all: Manifold;
  private readonly walls: number;
  /** How far each constraint is broken, at the state. */
  private readonly excesses: Vector;

  constructor(
    private readonly system: System,
    private readonly problem: Problem,
  ) {
    this.walls = problem.inequalities.length;
    this.constraints = [...problem.inequalities, ...system.model.constraints];
    this.all = new Manifold(system, this.constraints);
    this.contacts = this.all.multipliers("contact").slice(0, this.walls);
    this.multipliers = this.equalitiesFirst(this.all.multipliers("multiplier"));
    this.excesses = this.all.g.map((g, k) => (k < this.walls ? call("max", g, ZERO) : g));
  }

  get violation(): Expr {
    return largestOf(this.all.shapes, this.excesses);
  }

  checkStart(draft: StepDraft): void {
    this.constraints.forEach(({ label }, k) => {
      const excess = largestOf([this.all.shapes[k]], [this.excesses[k]]);
      draft.check(
        isPositive(subtract(constant(fromNumber(INFEASIBLE)), excess)),
        `the start is not feasible, as ${label} is off by {}`,
        excess,
      );
    });
    const equalities = new Manifold(this.system);
    if (!equalities.isFree)
      draft.checks.push(
        regularityTest(equalities, (lambda) => equalities.rate(equalities.normal(lambda))),
      );
  }

  force(gradient: Vector): Vector {
    return gradient;
  }

  move(draft: StepDraft, freePush: Vector): Move {
    const { coordinates } = this.system;
    const inverse = inverseMetric(draft, this.problem);
    const free = draft.assign(coordinates, "push", freePush);
    const reactions =
      this.walls > 0
        ? this.searchContacts(draft, inverse, free)
        : this.pull(draft, inverse, free, [], NO_ROOT).L;
    const push = this.all.isFree
      ? free
      : draft.assign(coordinates, "pulled", subtractVectors(free, this.all.normal(reactions)));
    const d = inverse(push);
    return {
      q: draft.assign(coordinates, "next", addVectors(coordinates.map(entry), d)),
      push,
      contacts: draft.assign(
        this.contacts,
        "next",
        reactions.slice(0, this.walls).map((L) => select(isPositive(L), ONE, ZERO)),
      ),
      squaredLength: sumOf(
        coordinates.map(({ shape }, k) => totalOver(shape, multiply(d[k], push[k]))),
      ),
    };
  }

  tangent(builder: ProcedureBuilder, q: Vector, v: Vector, contacts: Vector, failure?: string) {
    const { all, system } = this;
    if (all.isFree) return { v, multipliers: [] };
    const at = substitution(pairUp(system.coordinates, q));
    const [V, unknowns] = [staged(system.coordinates, "tangent"), all.multipliers("lambda")];
    const multipliers = this.masked(unknowns.map(entry), contacts);
    // The rates are taken along a name, so that only J moves to q.
    const rates = all.rate(inverseMetric(builder, this.problem)(V.map(entry))).map(at);
    builder.solveWith(
      updatesOf(V, v, all.normal(multipliers).map(at)),
      this.conditions(unknowns, rates, contacts),
      failure,
    );
    return { v: V.map(entry), multipliers: this.equalitiesFirst(multipliers) };
  }

  /** How far rounding can take each φ above 0. An entry near 0 shares in the rounding of its whole array. */
  private marginsOf(draft: StepDraft, move: Vector): Expr[] {
    const { all, system, walls } = this;
    const sizes = system.coordinates.map((q, k) =>
      draft.define("size", largestOf([q, q], [entry(q), move[k]])),
    );
    const [own, shared] = [roundingsOf(all.g.slice(0, walls)), all.rate(sizes)];
    return own.map((x, k) => scale(BEYOND_ROUNDING, add(x, absolute(shared[k]))));
  }

  private equalitiesFirst<T>(items: readonly T[]): T[] {
    return [...items.slice(this.walls), ...items.slice(0, this.walls)];
  }

  private masked(values: Vector, contacts: Vector): Expr[] {
    return [...multiplyVectors(contacts, values), ...values.slice(this.walls)];
  }

  private conditions(unknowns: readonly Variable[], residuals: Vector, contacts: Vector) {
    const idle = unknowns.map((unknown, k) =>
      k < this.walls ? multiply(subtract(ONE, contacts[k]), entry(unknown)) : ZERO,
    );
    return conditionsOf(unknowns, addVectors(this.masked(residuals, contacts), idle));
  }

  /** q + g⁻¹(push − JᵀL), on the equalities and on the walls that are in contact. */
  private pull(
    draft: StepDraft,
    inverse: LinearMap,
    push: Vector,
    contacts: Vector,
    failure?: string,
  ) {
    const { all, system } = this;
    const [Q, unknowns] = [staged(system.coordinates, "trial"), all.multipliers("reaction")];
    const L = this.masked(unknowns.map(entry), contacts);
    const at = substitution(pairUp(system.coordinates, Q.map(entry)));
    if (!all.isFree) {
      const updates = updatesOf(
        Q,
        system.coordinates.map(entry),
        inverse(subtractVectors(push, all.normal(L))),
      );
      draft.solveWith(updates, this.conditions(unknowns, all.g.map(at), contacts), failure);
    }
    return { L, at };
  }

  /**
   * The reactions L of the active set. From the last step's set, the first wall that pulls is left,
   * or the first that is crossed is joined, until there is none. A set without a root is emptied once.
   */
  private searchContacts(draft: StepDraft, inverse: LinearMap, push: Vector): Vector {
    const { all, walls } = this;
    const count = lengthOfAll(this.contacts);
    const ranks = positionsOf(this.contacts).map((position) =>
      subtract(constant(count + 1), position),
    );
    const mostSwaps = constant(SWAPS_FOR_EACH * count + SPARE_SWAPS);
    const slots = [
      ...["swaps", "mayRestart", "isSolved"].map((name) => variable(name)),
      ...this.contacts,
      ...all.multipliers("reaction"),
    ];
    const last = this.contacts.map(entry);
    const margins = this.marginsOf(draft, inverse(push));
    const start = [ZERO, largestOf(this.contacts, last), ZERO, ...last, ...all.g.map(() => ZERO)];

    const [swaps, , isSolved, ...found] = draft.loop(
      slots,
      start,
      ([sofar, mayRestart, , ...rest]) => {
        const contacts = rest.slice(0, walls);
        const { L, at } = this.pull(draft, inverse, push, contacts);
        const phi = all.g.slice(0, walls);
        const crossings = subtractVectors(phi, margins).map(at);
        const size = add(largestOf(all.shapes, L), largestOf(this.contacts, phi.map(at)));
        const hasRoot = draft.define(
          "hasRoot",
          select(isPositive(subtract(constant(fromNumber(1e300)), size)), ONE, ZERO),
        );
        const wrong = contacts.map((contact, k) =>
          select(
            isPositive(select(isPositive(contact), negate(L[k]), crossings[k])),
            ranks[k],
            ZERO,
          ),
        );
        const first = draft.define("first", largestOf(this.contacts, wrong));
        const swapped = contacts.map((contact, k) =>
          multiply(
            hasRoot,
            select(
              isPositive(absolute(subtract(ranks[k], first))),
              contact,
              subtract(ONE, contact),
            ),
          ),
        );
        return {
          next: [add(sofar, ONE), multiply(hasRoot, mayRestart), hasRoot, ...swapped, ...L],
          goesOn: call(
            "min",
            subtract(mostSwaps, sofar),
            select(isPositive(hasRoot), first, mayRestart),
          ),
        };
      },
    );
    draft.require(
      isPositive(isSolved),
      "the step is too long to reach the constraints, or the active ones are dependent; try a shorter step",
    );
    draft.require(
      isPositive(subtract(mostSwaps, swaps)),
      "the set of active inequalities does not settle; try a shorter step",
    );
    return found.slice(walls);
  }
}
