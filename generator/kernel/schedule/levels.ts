/**
 * The analysis behind loop-invariant code motion. The level of a value is the depth of the
 * innermost loop in which the value changes:
 *
 *     0     it is constant during a run, as the parameters and h are, so the setup computes it
 *     1     it changes from step to step, as the state, the time and the noise do
 *     2, …  it changes within a step, in the sweeps of a solve or in a method's own loop
 *
 * An expression has the highest level of its variables, and a scope has the level of the loop that
 * it is the body of. Loops over array indices add no level: each node lists the indices that it
 * depends on.
 */
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { memoisedFold, variablesIn } from "../../algebra/graph/traverse.js";
import {
  controlOf,
  expressionsOf,
  targetsOf,
  type Compound,
  type Solve,
  type Statement,
} from "../language/statements.js";
import { expressionsOfPlan, planSolve, type SolvePlan } from "./iteration/solve-plan.js";
import {
  assignedValues,
  loopValues,
  resultsOf,
  type RoutinePlan,
  type ShapedExpr,
} from "./plan.js";

/** The level of what is constant during a run. */
export const SETUP_LEVEL = 0;
/** The level of what changes from step to step. */
export const STEP_LEVEL = 1;

/** Gives the level of an expression. */
export type LevelOf = (x: Expr) => number;

const scalar = (value: Expr): ShapedExpr => ({ value, shape: [] });

/** Whether a statement only assigns, so that it cannot fail, draw or call the runtime. */
function isPure(statement: Statement): boolean {
  return "body" in statement ? statement.body.every(isPure) : statement.kind === "assign";
}

/** One pass over all the statements of a program, before any of them is scheduled. */
export class LevelAnalysis {
  /** Loops and branches that depend only on the parameters and h, and so run in the setup. */
  readonly setupStatements = new Set<Statement>();
  private readonly solvePlans = new Map<Solve, SolvePlan>();
  private readonly expressionsByStatement: ShapedExpr[][] = [];
  private readonly levels = new Map<Expr, number>();
  readonly levelOf: LevelOf = memoisedFold(
    (_, args: number[]) => args.reduce((a, b) => Math.max(a, b), SETUP_LEVEL),
    this.levels,
  );

  constructor(plans: readonly RoutinePlan[]) {
    for (const plan of plans.flatMap((routine) => [routine, routine.sequel ?? []].flat())) {
      for (const { variables } of plan.inputs) this.setLevel(variables, STEP_LEVEL);
      for (const statement of plan.procedure.statements) this.visit(statement, STEP_LEVEL);
      this.expressionsByStatement.push(resultsOf(plan));
      if ("condition" in plan) this.expressionsByStatement.push([scalar(plan.condition)]);
    }
  }

  /** Every expression that the program may have to compute. */
  get expressions(): ShapedExpr[] {
    return this.expressionsByStatement.flat();
  }

  planOf(solve: Solve): SolvePlan {
    const plan = this.solvePlans.get(solve);
    if (!plan) throw new Error("A solve is scheduled before it is analysed.");
    return plan;
  }

  private setLevel(variables: readonly Variable[], level: number): void {
    for (const variable of variables) this.levels.set(variable, level);
  }

  /** `level` is that of the scope in which the statement is written. */
  private visit(statement: Statement, level: number): void {
    switch (statement.kind) {
      case "assign":
        for (const [k, target] of statement.targets.entries()) {
          this.levels.set(target, this.levelOf(statement.values[k]));
        }
        this.expressionsByStatement.push(assignedValues(statement));
        break;
      case "solve":
        this.visitSolve(statement, level);
        break;
      case "require":
        this.expressionsByStatement.push(expressionsOf([statement]).map(scalar));
        break;
      case "draw":
        this.setLevel(statement.targets, level);
        break;
      case "repeat":
      case "doWhile":
      case "branch": {
        const runsInSetup = this.canRunInSetup(statement);
        if (runsInSetup) this.setupStatements.add(statement);
        this.visitCompound(statement, runsInSetup ? SETUP_LEVEL : level);
      }
    }
  }

  private visitSolve(solve: Solve, level: number): void {
    const plan = planSolve(solve);
    this.solvePlans.set(solve, plan);
    this.setLevel([...solve.unknowns, ...plan.directions], level + 1);
    this.setLevel(solve.roots, level);
    for (const statement of solve.prelude) this.visit(statement, level + 1);
    this.expressionsByStatement.push(expressionsOfPlan(plan));
  }

  private canRunInSetup(statement: Compound): boolean {
    const defined = new Set(targetsOf([statement]));
    const used = [...variablesIn(expressionsOf([statement]))];
    const inputs = used.filter((variable) => !defined.has(variable));
    return isPure(statement) && inputs.every((input) => this.levelOf(input) === SETUP_LEVEL);
  }

  private visitCompound(statement: Compound, level: number): void {
    const { variables, body } = statement;
    // A branch runs at most once, so its body stays at the level of the code around it.
    const bodyLevel = statement.kind === "branch" ? level : level + 1;
    if (statement.kind === "repeat") this.levels.set(statement.counter, bodyLevel);
    for (const { current, result } of variables) {
      this.levels.set(current, bodyLevel);
      this.levels.set(result, level);
    }
    for (const inner of body) this.visit(inner, bodyLevel);
    this.expressionsByStatement.push([
      scalar(controlOf(statement)),
      ...loopValues(variables, "start"),
      ...loopValues(variables, "next"),
    ]);
  }
}
