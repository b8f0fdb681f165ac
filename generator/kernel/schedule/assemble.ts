/** From procedures in the kernel language to a program. */
import type { Variable } from "../../algebra/graph/expression.js";
import type { Host } from "./iteration.js";
import type { Repeat, Statement, While } from "../language/statements.js";
import {
  apply,
  number,
  read,
  type Buffer,
  type Instruction,
  type Program,
  type Routine,
} from "../program/program.js";
import { optimise } from "../passes/optimise.js";
import { Scheduler } from "./scheduler.js";
import { lengthOfAll, Scope, slotsIn } from "./scope.js";
import { assigned, handed, resultsOf, Survey, type RoutinePlan, type Stored } from "./levels.js";
import { splitRoutine, withoutDeadLocals } from "../passes/tidy.js";

const DETAIL: Buffer = { name: "detail", length: 1, isUniform: false, isExternal: true };

class Assembler implements Host {
  readonly solvers: Program["solvers"] = [];
  readonly failures: string[] = [];
  private readonly survey: Survey;
  readonly scheduler: Scheduler;

  constructor(
    plans: readonly RoutinePlan[],
    private readonly setup: Scope,
  ) {
    this.survey = new Survey(plans);
    this.scheduler = new Scheduler(this.survey.wanted.flat(), this.survey.level);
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
    const scope = this.survey.fixed.has(statement) ? this.setup : place;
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
        const solver = iteration?.schedule(this, scope);
        if (solver) this.solvers.push(solver);
        return;
      }
      case "require": {
        const value = this.scheduler.number(statement.value, scope);
        const holds =
          statement.test === "finite" ? apply("finite", value) : apply(">", value, number(0));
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
      const buffer = { name: current.name, length: start.length, isUniform: scope.level === 0 };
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

  const assembler = new Assembler(plans, setup);
  const entries = plans.map((plan) => assembler.routine(plan));
  const { solvers, failures } = assembler;
  const called = solvers.map(({ routine }) => routine);

  const isRead = optimise([...entries, ...called], solvers);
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
