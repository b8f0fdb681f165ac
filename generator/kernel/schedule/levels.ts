/** What has to be known of all the statements before any is scheduled. */
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { memoisedFold, variablesIn } from "../../algebra/graph/traverse.js";
import {
  controlOf,
  expressionsOf,
  targetsOf,
  type Assign,
  type Compound,
  type LoopVariable,
  type Procedure,
  type Solve,
  type Statement,
} from "../language/statements.js";
import type { Buffer } from "../program/values.js";
import { Iteration } from "./iteration.js";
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

export const valuesAt = (variables: readonly LoopVariable[], when: "start" | "next"): Wanted[] =>
  variables.map((item) => ({ shape: item.current.shape, value: item[when] }));

export const resultsOf = ({ outputs, procedure }: RoutinePlan): Wanted[] =>
  outputs
    .flatMap(({ variables }) => variables)
    .map(({ shape }, k) => ({ shape, value: procedure.results[k] }));

const isPure = (statement: Statement): boolean =>
  "body" in statement ? statement.body.every(isPure) : statement.kind === "assign";

export class Levels {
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
      case "doWhile":
      case "branch":
        if (this.isFixed(statement)) this.fixed.add(statement);
        this.visitCompound(statement, this.fixed.has(statement) ? 0 : level);
    }
  }

  private isFixed(loop: Compound): boolean {
    const own = new Set(targetsOf([loop]));
    const inputs = [...variablesIn(expressionsOf([loop]))].filter((used) => !own.has(used));
    return isPure(loop) && inputs.every((input) => this.level(input) === 0);
  }

  /** A loop's body changes faster than what is around it, but a branch's does not. */
  private visitCompound(statement: Compound, level: number): void {
    const { variables, body } = statement;
    const inside = statement.kind === "branch" ? level : level + 1;
    if (statement.kind === "repeat") this.place([statement.counter], inside);
    for (const { current, result } of variables) {
      this.place([current], inside);
      this.place([result], level);
    }
    for (const inner of body) this.visit(inner, inside);
    const updates = [...valuesAt(variables, "start"), ...valuesAt(variables, "next")];
    this.wanted.push([scalar(controlOf(statement)), ...updates]);
  }
}
