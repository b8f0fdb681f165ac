/** From procedures in the kernel language to a program. */
import type { Variable } from "../../algebra/graph/expression.js";
import type {
  Branch,
  Compound,
  DoWhile,
  LoopVariable,
  Repeat,
  Statement,
} from "../language/statements.js";
import { optimised } from "../passes/optimise.js";
import type { Instruction, Program, Routine, Solver } from "../program/program.js";
import { apply, number, read, type Buffer, type Local, type Value } from "../program/values.js";
import type { Host } from "./iteration.js";
import { assigned, Levels, resultsOf, valuesAt, type RoutinePlan, type Stored } from "./levels.js";
import { Scheduler } from "./scheduler.js";
import { lengthOfAll, Scope, slotsIn } from "./scope.js";

const DETAIL: Buffer = { name: "detail", length: 1, isUniform: false, isExternal: true };

class Assembler implements Host {
  readonly solvers: Solver[] = [];
  readonly failures: string[] = [];
  private readonly levels: Levels;
  readonly scheduler: Scheduler;

  constructor(
    plans: readonly RoutinePlan[],
    private readonly setup: Scope,
  ) {
    this.levels = new Levels(plans);
    this.scheduler = new Scheduler(this.levels.wanted.flat(), this.levels.level);
  }

  routine(plan: RoutinePlan): Routine {
    const scope = new Scope(1, this.setup);
    for (const { buffer, variables } of plan.inputs)
      scope.bind(variables, slotsIn(buffer, variables));
    for (const statement of plan.procedure.statements) this.statement(statement, scope);
    const slots = plan.outputs.flatMap(({ buffer, variables }) => slotsIn(buffer, variables));
    this.scheduler.store(resultsOf(plan), slots, scope);
    return { name: plan.name, summary: plan.summary, body: scope.instructions };
  }

  failure(cause?: string): number {
    if (cause === undefined) return 0;
    return this.failures.indexOf(cause) + 1 || this.failures.push(cause);
  }

  statement(statement: Statement, place: Scope): void {
    const movesToSetup = this.levels.fixed.has(statement) && place.level > 0;
    const scope = movesToSetup ? this.setup : place;
    switch (statement.kind) {
      case "assign":
        return this.scheduler.compute(assigned(statement), scope).forEach((result, k) => {
          const target = statement.targets[k];
          const home = scope.home(target, this.levels.level(target));
          if ("kind" in result) home.values.set(target, result);
          else home.arrays.set(target, result);
        });
      case "solve": {
        const iteration = this.levels.iterations.get(statement);
        const solver = iteration?.schedule(this, scope);
        if (solver) this.solvers.push(solver);
        return;
      }
      case "require": {
        const holds = this.scheduler.number(statement.condition, scope);
        const failure = this.failure(statement.failure);
        const detail = statement.detail && this.scheduler.number(statement.detail, scope);
        if (detail) scope.emit({ op: "store", buffer: DETAIL, at: number(0), value: detail });
        return scope.emit({ op: "fail", test: apply("not", holds), failure });
      }
      case "draw": {
        const buffer = {
          name: "normals",
          length: lengthOfAll(statement.targets),
          isUniform: false,
        };
        scope.emit({ op: "draw", buffer });
        return scope.bind(statement.targets, slotsIn(buffer, statement.targets));
      }
      case "repeat":
        return this.repeat(statement, scope);
      case "doWhile":
        return this.doWhile(statement, scope);
      case "branch":
        return this.branch(statement, scope);
    }
  }

  private repeat(statement: Repeat, scope: Scope): void {
    const counter: Local = { name: statement.counter.name, type: "whole" };
    const inner = new Scope(scope.level + 1, scope);
    inner.values.set(statement.counter, { kind: "real", whole: read(counter) });
    const updates = this.body(statement, scope, inner);
    scope.emit({
      op: "for",
      counter,
      from: number(statement.first),
      to: this.scheduler.number(statement.last, scope),
      toIsReal: true,
      body: [...inner.instructions, ...updates],
    });
  }

  private doWhile(statement: DoWhile, scope: Scope): void {
    const again = scope.mutable("again", true);
    const inner = new Scope(scope.level + 1, scope);
    const updates = this.body(statement, scope, inner);
    inner.set(again, this.scheduler.number(statement.condition, inner));
    scope.emit({ op: "do", body: [...inner.instructions, ...updates], test: read(again) });
  }

  private branch(statement: Branch, scope: Scope): void {
    const test = this.scheduler.number(statement.condition, scope);
    const inner = new Scope(scope.level, scope, { isCold: true });
    const updates = this.body(statement, scope, inner);
    scope.emit({ op: "if", test, body: [...inner.instructions, ...updates] });
  }

  /**
   * Starts the variables of a loop or a branch in `outer`, and writes its body in `inner`. Returns
   * the instructions that update the variables, which must come after all that reads them.
   */
  private body({ body, variables }: Compound, outer: Scope, inner: Scope): Instruction[] {
    const starts = this.scheduler.compute(valuesAt(variables, "start"), outer);
    const holders = variables.map((item, k) => holderOf(item, starts[k], outer, inner));
    for (const statement of body) this.statement(statement, inner);
    return this.scheduler.compute(valuesAt(variables, "next"), inner).map((next, k) => {
      const holder = holders[k];
      if (!("kind" in next)) return { op: "copy", buffer: holder as Buffer, from: next };
      return { op: "set", local: holder, value: inner.define(next, `${holder.name}_new`) };
    });
  }
}

/** The local or buffer that holds a loop's variable, at its starting value. */
function holderOf(
  { current, result }: LoopVariable,
  start: Value | Buffer,
  outer: Scope,
  inner: Scope,
): Local | Buffer {
  if ("kind" in start) {
    const local = outer.mutable(current.name, start);
    inner.values.set(current, read(local));
    outer.values.set(result, read(local));
    return local;
  }
  const buffer = { name: current.name, length: start.length, isUniform: outer.level === 0 };
  outer.emit({ op: "copy", buffer, from: start });
  inner.arrays.set(current, buffer);
  outer.arrays.set(result, buffer);
  return buffer;
}

export function assemble(parameters: Stored, h: Variable, plans: readonly RoutinePlan[]): Program {
  const size = { name: h.name };
  const setup = new Scope(0);
  setup.values.set(h, read(size));
  setup.bind(parameters.variables, slotsIn(parameters.buffer, parameters.variables));

  const assembler = new Assembler(plans, setup);
  const entries = plans.map((plan) => assembler.routine(plan));
  const { solvers, failures } = assembler;
  const helpers = solvers.map(({ routine }) => routine);
  return optimised({ size, setup: setup.instructions, entries, helpers, solvers, failures });
}
