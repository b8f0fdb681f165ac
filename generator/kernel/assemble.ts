/** From procedures in the kernel language to a program. */
import type { Expr, Variable } from "../algebra/expression.js";
import { memoisedFold } from "../algebra/traverse.js";
import { Iteration } from "./iteration.js";
import type { Assign, Carried, Procedure, Repeat, Solve, Statement, While } from "./language.js";
import {
  apply,
  number,
  read,
  type Buffer,
  type Instruction,
  type Program,
  type Routine,
} from "./program.js";
import { Scheduler, type Wanted } from "./scheduler.js";
import { lengthOfAll, Scope, slotsIn } from "./scope.js";
import { splitRoutine, withoutDeadLocals, withoutHandovers } from "./tidy.js";

/** Variables that fill a buffer. */
export interface Stored {
  readonly buffer: Buffer;
  readonly variables: readonly Variable[];
}

export interface RoutinePlan {
  readonly name: string;
  readonly summary: string;
  readonly inputs: readonly Stored[];
  readonly procedure: Procedure;
  /** Where the results go, in order. */
  readonly outputs: readonly Stored[];
}

const scalar = (value: Expr): Wanted => ({ value, shape: [] });

const assigned = ({ targets, values }: Assign): Wanted[] =>
  targets.map(({ name, shape }, k) => ({ name, shape, value: values[k] }));

const handed = (carried: readonly Carried[], when: "start" | "next"): Wanted[] =>
  carried.map((item) => ({ shape: item.current.shape, value: item[when] }));

const resultsOf = ({ outputs, procedure }: RoutinePlan): Wanted[] =>
  outputs
    .flatMap(({ variables }) => variables)
    .map(({ shape }, k) => ({ shape, value: procedure.results[k] }));

/** What has to be known of all the statements before any is scheduled. */
class Survey {
  readonly iterations = new Map<Solve, Iteration>();
  readonly wanted: Wanted[][] = [];
  private readonly levels = new Map<Expr, number>();
  readonly level = memoisedFold(
    (_, args: number[]) => args.reduce((a, b) => Math.max(a, b), 0),
    this.levels,
  );

  constructor(plans: readonly RoutinePlan[]) {
    for (const plan of plans) {
      for (const { variables } of plan.inputs) this.place(variables, 1);
      for (const statement of plan.procedure.statements) this.visit(statement, 1);
      this.wanted.push(resultsOf(plan));
    }
  }

  private place(variables: readonly Variable[], level: number): void {
    for (const variable of variables) this.levels.set(variable, level);
  }

  private visit(statement: Statement, level: number): void {
    switch (statement.kind) {
      case "assign":
        statement.targets.forEach((target, k) =>
          this.place([target], this.level(statement.values[k])),
        );
        this.wanted.push(assigned(statement));
        break;
      case "solve": {
        const iteration = new Iteration(statement);
        this.iterations.set(statement, iteration);
        this.place([...statement.unknowns, ...iteration.directions], level + 1);
        this.place(statement.roots, level);
        this.wanted.push(iteration.wanted);
        break;
      }
      case "require":
        this.wanted.push([scalar(statement.value)]);
        break;
      case "draw":
        this.place(statement.targets, level);
        break;
      case "repeat":
      case "while": {
        const { carried, body } = statement;
        const counters = statement.kind === "repeat" ? [statement.counter] : [];
        this.place([...counters, ...carried.map(({ current }) => current)], level + 1);
        this.place(
          carried.map(({ result }) => result),
          level,
        );
        for (const inner of body) this.visit(inner, level + 1);
        const end = scalar(statement.kind === "repeat" ? statement.last : statement.goesOn);
        this.wanted.push([end, ...handed(carried, "start"), ...handed(carried, "next")]);
      }
    }
  }
}

class Assembler {
  readonly solvers: Program["solvers"] = [];
  readonly failures: string[] = [];
  private readonly survey: Survey;
  private readonly scheduler: Scheduler;

  constructor(plans: readonly RoutinePlan[]) {
    this.survey = new Survey(plans);
    this.scheduler = new Scheduler(this.survey.wanted.flat(), this.survey.level);
  }

  routine(plan: RoutinePlan, setup: Scope): Routine {
    const scope = new Scope(1, setup);
    for (const { buffer, variables } of plan.inputs)
      scope.bind(variables, slotsIn(buffer, variables));
    for (const statement of plan.procedure.statements) this.statement(statement, scope);
    const slots = plan.outputs.flatMap(({ buffer, variables }) => slotsIn(buffer, variables));
    this.scheduler.store(resultsOf(plan), slots, scope);
    return { name: plan.name, summary: plan.summary, body: scope.instructions };
  }

  private failure(cause?: string): number {
    if (cause === undefined) return 0;
    return this.failures.indexOf(cause) + 1 || this.failures.push(cause);
  }

  private statement(statement: Statement, scope: Scope): void {
    switch (statement.kind) {
      case "assign":
        return this.scheduler.compute(assigned(statement), scope).forEach((result, k) => {
          const target = statement.targets[k];
          const home = scope.home(target, this.survey.level(target));
          if ("kind" in result) home.values.set(target, result);
          else home.arrays.set(target, result);
        });
      case "solve": {
        const iteration = this.survey.iterations.get(statement);
        const solver = iteration?.schedule(this.scheduler, scope, (cause) => this.failure(cause));
        if (solver) this.solvers.push(solver);
        return;
      }
      case "require": {
        const value = this.scheduler.number(statement.value, scope);
        const holds =
          statement.test === "finite" ? apply("finite", value) : apply(">", value, number(0));
        const failure = this.failure(statement.failure);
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
      case "repeat": {
        const counter = { name: statement.counter.name, isWhole: true };
        const inner = new Scope(scope.level + 1, scope);
        inner.values.set(statement.counter, { kind: "real", whole: read(counter) });
        this.turn(statement, scope, inner);
        const [from, to] = [number(statement.first), this.scheduler.number(statement.last, scope)];
        return scope.emit({
          op: "for",
          counter,
          from,
          to,
          toIsReal: true,
          body: inner.instructions,
        });
      }
      case "while": {
        const local = scope.mutable("goesOn", number(1));
        const inner = new Scope(scope.level + 1, scope);
        this.turn(statement, scope, inner, () =>
          inner.emit({ op: "set", local, value: this.scheduler.number(statement.goesOn, inner) }),
        );
        return scope.emit({
          op: "do",
          body: inner.instructions,
          test: apply(">", read(local), number(0)),
        });
      }
    }
  }

  /** A loop's body. All that it carries changes at once, at its end. */
  private turn(
    { body, carried }: Repeat | While,
    scope: Scope,
    inner: Scope,
    beforeHandover?: () => void,
  ): void {
    const holders = this.scheduler.compute(handed(carried, "start"), scope).map((start, k) => {
      const { current, result } = carried[k];
      if ("kind" in start) {
        const local = scope.mutable(current.name, start);
        inner.values.set(current, read(local));
        scope.values.set(result, read(local));
        return local;
      }
      const buffer = { name: current.name, length: start.length, isUniform: false };
      scope.emit({ op: "copy", buffer, from: start });
      inner.arrays.set(current, buffer);
      scope.arrays.set(result, buffer);
      return buffer;
    });
    for (const statement of body) this.statement(statement, inner);
    const handovers = this.scheduler
      .compute(handed(carried, "next"), inner)
      .map((next, k): Instruction => {
        const holder = holders[k];
        return "kind" in next
          ? { op: "set", local: holder, value: inner.define(next, `${holder.name}_new`) }
          : { op: "copy", buffer: holder as Buffer, from: next };
      });
    beforeHandover?.();
    for (const handover of handovers) inner.emit(handover);
  }
}

export function assemble(parameters: Stored, h: Variable, plans: readonly RoutinePlan[]): Program {
  const size = { name: h.name };
  const setup = new Scope(0);
  setup.values.set(h, read(size));
  setup.bind(parameters.variables, slotsIn(parameters.buffer, parameters.variables));

  const assembler = new Assembler(plans);
  const entries = plans.map((plan) => assembler.routine(plan, setup));
  const { solvers, failures } = assembler;
  const called = solvers.map(({ routine }) => routine);

  const isRead = new Set<Program["size"]>();
  for (const routine of [...entries, ...called])
    routine.body = withoutHandovers(withoutDeadLocals(routine.body, isRead));
  const helpers = [...called, ...[...entries, ...called].flatMap(splitRoutine)];
  return {
    size,
    setup: withoutDeadLocals(setup.instructions, isRead),
    entries,
    helpers,
    solvers,
    failures,
  };
}
