/** Collects the statements of a procedure while a method runs on symbolic values. */
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import type { Predicate } from "../../algebra/graph/predicates.js";
import { substitution } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { orderEquations, type Equation, type SolveOptions } from "../solves/equations.js";
import {
  roundingErrorsOf,
  solveWithConditions,
  type Condition,
  type Update,
} from "../solves/roots.js";
import { LoopState, type EndEquations, type Named, type Shapes } from "./loop-state.js";
import type { Procedure, Statement } from "./statements.js";

/** Variables such as p_half: like these, at some stage of the step. */
export const staged = (like: readonly Variable[], stage: string) =>
  like.map(({ name, shape }) => variable(`${name}_${stage}`, shape));

export class ProcedureBuilder {
  /** Whether some equation had to be solved, rather than evaluated. */
  isImplicit = false;
  private readonly defined = new Map<string, number>();
  private statements: Statement[] = [];

  constructor(readonly zeroTest: ZeroTest) {}

  /** Gives a value a name, by which emitted code and derivations show it. */
  define(name: string, value: Predicate): Predicate;
  define(name: string, value: Expr, shape?: readonly number[]): Expr;
  define(name: string, value: Expr, shape: readonly number[] = []): Expr {
    const count = (this.defined.get(name) ?? 0) + 1;
    this.defined.set(name, count);
    const target = variable(count === 1 ? name : `${name}_${count}`, shape);
    this.statements.push({ kind: "assign", targets: [target], values: [value] });
    return generalEntry(target);
  }

  /** `define`, with another formula for the value's tangents. The two must agree to first order. */
  defineLinearised(name: string, value: Expr, shape: readonly number[], linearised: Expr): Expr {
    const [statements, entry] = this.nested(() => this.define(name, value, shape));
    this.include(statements.map((statement) => ({ ...statement, linearised: [linearised] })));
    return entry;
  }

  /** Names the values of these variables at a stage of the step, such as p_half. */
  assign(like: readonly Variable[], stage: string, values: Vector): Expr[] {
    const targets = staged(like, stage);
    this.statements.push({ kind: "assign", targets, values });
    return targets.map(generalEntry);
  }

  /** Evaluates the equations that are explicit in some order, and solves the others. */
  solveAll(equations: readonly Equation[], solving: SolveOptions = {}): void {
    const { statements, isImplicit } = orderEquations(equations, this.zeroTest, solving);
    this.include(statements);
    this.isImplicit ||= isImplicit;
  }

  /**
   * Solves implicit updates, with multipliers chosen so that the conditions hold.
   * Without a `failure`, a solve that fails gives NaN.
   */
  solveWith(updates: readonly Update[], conditions: readonly Condition[], failure?: string): void {
    if (conditions.length > 0)
      return this.include(solveWithConditions(updates, conditions, failure));
    const roundings = roundingErrorsOf(updates.map(({ increment }) => increment)).map(
      substitution(updates.map(({ target, base }) => [target, base])),
    );
    const equations = updates.map((update, k) => ({
      ...update,
      rounding: roundings[k],
      incrementName: `d${update.target.name}`,
    }));
    this.solveAll(equations, { mayFail: failure === undefined });
  }

  /** Arrays like these, from the runtime's decomposition of a matrix. They are NaN if it has none. */
  decompose(form: "eigen" | "qr", like: readonly Variable[], matrix: Expr): Expr[] {
    const zeros = like.map(() => ZERO);
    const unknowns = like.map(({ name, shape }) => variable(name, shape));
    const roots = like.map(({ name, shape }) => variable(name, shape));
    this.statements.push({
      kind: "solve",
      form,
      unknowns,
      roots,
      prelude: [],
      images: zeros,
      bases: zeros.with(0, matrix),
      roundings: zeros,
      isLinear: true,
    });
    return roots.map(generalEntry);
  }

  /** Fails the path unless the condition holds. The message shows `detail` in place of `{}`. */
  require(condition: Predicate, failure: string, detail?: Expr): void {
    this.statements.push({ kind: "require", condition, failure, detail });
  }

  /** Appends statements that were written elsewhere. */
  include(statements: readonly Statement[]): void {
    this.statements = this.statements.concat(statements);
  }

  /** Fills the variables with independent standard normals. */
  draw(targets: readonly Variable[]): Expr[] {
    if (targets.length > 0) this.statements.push({ kind: "draw", targets });
    return targets.map(generalEntry);
  }

  /** The values after the turns k = first…last. */
  repeat<S extends Named<S>>(
    [first, last]: readonly [number, Expr],
    start: S,
    turn: (now: S, k: Expr) => S,
    like?: Shapes<S>,
  ): S {
    const counter = variable("k");
    const state = new LoopState(start, like);
    const [body, next] = this.nested(() => turn(state.current, counter));
    const variables = state.updatedTo(next);
    this.statements.push({ kind: "repeat", counter, first, last, body, variables });
    return state.result;
  }

  /**
   * The values after the first turn that does not ask to go `again`. A loop that iterates to
   * convergence says what holds `atEnd`, since the derivative of its iteration need not converge.
   */
  doWhile<S extends Named<S>>(
    start: S,
    turn: (now: S) => { next: S; again: Predicate; atEnd?: EndEquations<NoInfer<S>> },
    like?: Shapes<S>,
  ): S {
    const state = new LoopState(start, like);
    const [body, { next, again, atEnd }] = this.nested(() => turn(state.current));
    const variables = state.updatedTo(next, atEnd);
    this.statements.push({ kind: "doWhile", condition: again, body, variables });
    return state.result;
  }

  /** The first values, from the start on, of which the condition does not hold. */
  while<S extends Named<S>>(
    start: S,
    condition: (now: S) => Predicate,
    turn: (now: S) => S,
    like?: Shapes<S>,
  ): S {
    function turnAndTest(now: S) {
      const next = turn(now);
      return { next, again: condition(next) };
    }
    return this.when(condition(start), start, () => this.doWhile(start, turnAndTest, like), like);
  }

  /**
   * What `then` gives where the condition holds, and else `otherwise`. Unlike `select`, it does the
   * work of `then` only for the paths that need it, so that may hold solves and requirements.
   */
  when<S extends Named<S>>(condition: Predicate, otherwise: S, then: () => S, like?: Shapes<S>): S {
    const state = new LoopState(otherwise, like);
    const [body, next] = this.nested(then);
    this.statements.push({ kind: "branch", condition, body, variables: state.updatedTo(next) });
    return state.result;
  }

  /** The statements that `write` adds, kept apart. */
  nested<T>(write: () => T): [Statement[], T] {
    const outer = this.statements;
    this.statements = [];
    const value = write();
    const body = this.statements;
    this.statements = outer;
    return [body, value];
  }

  /** The procedure that runs the statements so far and gives these results. */
  finish(results: Vector): Procedure {
    return { statements: this.statements, results };
  }
}
