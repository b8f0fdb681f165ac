/** Collects the statements of a procedure while a method runs on symbolic values. */
import { entry } from "../../algebra/graph/arrays.js";
import { variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { substitution } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { orderEquations, type Equation, type Solving } from "../solves/equations.js";
import type { Procedure, Statement } from "./statements.js";
import { roundingsOf, solveWithConditions, type Condition, type Update } from "../solves/roots.js";

/** Variables such as p_half: like these, at some stage of the step. */
export const staged = (like: readonly Variable[], stage: string) =>
  like.map(({ name, shape }) => variable(`${name}_${stage}`, shape));

function lookup(variables: readonly Variable[]): (name: string) => Expr {
  const byName = new Map(variables.map((found) => [found.name, found]));
  return (name) => {
    const found = byName.get(name);
    if (!found) throw new Error(`The loop carries no ${name}.`);
    return found;
  };
}

export class ProcedureBuilder {
  /** Whether some equation had to be solved, rather than evaluated. */
  isImplicit = false;
  private readonly defined = new Map<string, number>();
  private statements: Statement[] = [];

  constructor(readonly zeroTest: ZeroTest) {}

  define(name: string, value: Expr, shape: readonly number[] = []): Expr {
    const count = (this.defined.get(name) ?? 0) + 1;
    this.defined.set(name, count);
    const target = variable(count === 1 ? name : `${name}_${count}`, shape);
    this.statements.push({ kind: "assign", targets: [target], values: [value] });
    return entry(target);
  }

  assign(like: readonly Variable[], stage: string, values: Vector): Expr[] {
    const targets = staged(like, stage);
    this.statements.push({ kind: "assign", targets, values });
    return targets.map(entry);
  }

  solveAll(equations: readonly Equation[], solving: Solving = {}): void {
    const { statements, isImplicit } = orderEquations(equations, this.zeroTest, solving);
    this.include(statements);
    this.isImplicit ||= isImplicit;
  }

  /** Without a `failure`, a solve that fails gives NaN. */
  solveWith(updates: readonly Update[], conditions: readonly Condition[], failure?: string): void {
    if (conditions.length > 0)
      return this.include(solveWithConditions(updates, conditions, failure));
    const roundings = roundingsOf(updates.map(({ increment }) => increment)).map(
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
    const [unknowns, roots] = [0, 1].map(() =>
      like.map(({ name, shape }) => variable(name, shape)),
    );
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
    return roots.map(entry);
  }

  require(positive: Expr, failure: string, detail?: Expr): void {
    this.statements.push({ kind: "require", test: "positive", value: positive, failure, detail });
  }

  include(statements: readonly Statement[]): void {
    this.statements = this.statements.concat(statements);
  }

  draw(targets: readonly Variable[]): Expr[] {
    if (targets.length > 0) this.statements.push({ kind: "draw", targets });
    return targets.map(entry);
  }

  /** Hands named numbers through the turns k = first…last of a loop. */
  repeat(
    [first, last]: readonly [number, Expr],
    start: ReadonlyMap<string, Expr>,
    turn: (k: Expr, current: (name: string) => Expr) => ReadonlyMap<string, Expr>,
  ): (name: string) => Expr {
    const counter = variable("k");
    const slots = [...start].map(([name, value]) => ({
      current: variable(name),
      result: variable(name),
      start: value,
    }));
    const [body, next] = this.nested(() =>
      turn(counter, lookup(slots.map(({ current }) => current))),
    );
    const carried = slots.map((s) => ({ ...s, next: next.get(s.current.name) ?? s.current }));
    this.statements.push({ kind: "repeat", counter, first, last, body, carried });
    return lookup(slots.map(({ result }) => result));
  }

  /** Hands numbers and arrays like these through a loop, for as long as `goesOn` is positive. */
  loop(
    like: readonly Variable[],
    start: Vector,
    turn: (current: Vector) => { next: Vector; goesOn: Expr },
  ): Expr[] {
    const [current, results] = [staged(like, "now"), staged(like, "now")];
    const [body, { next, goesOn }] = this.nested(() => turn(current.map(entry)));
    const carried = current.map((slot, k) => ({
      current: slot,
      start: start[k],
      next: next[k],
      result: results[k],
    }));
    this.statements.push({ kind: "while", body, carried, goesOn });
    return results.map(entry);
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

  finish(results: Vector): Procedure {
    return { statements: this.statements, results };
  }
}
