/** What has to be known of all the statements before any is scheduled. */
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { memoisedFold, variablesIn } from "../../algebra/graph/traverse.js";
import { Iteration } from "./iteration.js";
import {
  expressionsOf,
  targetsOf,
  type Assign,
  type Carried,
  type Procedure,
  type Repeat,
  type Solve,
  type Statement,
  type While,
} from "../language/statements.js";
import type { Buffer } from "../program/program.js";
import type { Wanted } from "./scheduler.js";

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

export const assigned = ({ targets, values }: Assign): Wanted[] =>
  targets.map(({ name, shape }, k) => ({ name, shape, value: values[k] }));

export const handed = (carried: readonly Carried[], when: "start" | "next"): Wanted[] =>
  carried.map((item) => ({ shape: item.current.shape, value: item[when] }));

export const resultsOf = ({ outputs, procedure }: RoutinePlan): Wanted[] =>
  outputs
    .flatMap(({ variables }) => variables)
    .map(({ shape }, k) => ({ shape, value: procedure.results[k] }));

const isPure = (statement: Statement): boolean =>
  "body" in statement ? statement.body.every(isPure) : statement.kind === "assign";

export class Survey {
  readonly iterations = new Map<Solve, Iteration>();
  readonly wanted: Wanted[][] = [];
  /** Loops that depend only on the parameters and h, and so run once, in the setup. */
  readonly fixed = new Set<Statement>();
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
        for (const inner of statement.prelude) this.visit(inner, level + 1);
        this.wanted.push(iteration.wanted);
        break;
      }
      case "require":
        this.wanted.push(expressionsOf([statement]).map(scalar));
        break;
      case "draw":
        this.place(statement.targets, level);
        break;
      case "repeat":
      case "while":
        if (this.isFixed(statement)) this.fixed.add(statement);
        this.visitLoop(statement, this.fixed.has(statement) ? 0 : level);
    }
  }

  private isFixed(loop: Repeat | While): boolean {
    const own = new Set(targetsOf([loop]));
    const inputs = [...variablesIn(expressionsOf([loop]))].filter((used) => !own.has(used));
    return isPure(loop) && inputs.every((input) => this.level(input) === 0);
  }

  private visitLoop(loop: Repeat | While, level: number): void {
    const { carried, body } = loop;
    const counters = loop.kind === "repeat" ? [loop.counter] : [];
    this.place([...counters, ...carried.map(({ current }) => current)], level + 1);
    this.place(
      carried.map(({ result }) => result),
      level,
    );
    for (const inner of body) this.visit(inner, level + 1);
    const end = scalar(loop.kind === "repeat" ? loop.last : loop.goesOn);
    this.wanted.push([end, ...handed(carried, "start"), ...handed(carried, "next")]);
  }
}
