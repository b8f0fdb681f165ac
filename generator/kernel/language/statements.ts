/**
 * The language in which a method states its step. Each variable is given its value once, and an
 * array's value is written for its general entry. Nothing here says when a value is computed:
 * the scheduler computes each where it is first able to, and leaves out what is never used.
 */
import type { Form } from "../../../runtime/interface/scheme.js";
import { add } from "../../algebra/graph/arithmetic.js";
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { asPredicate, type Predicate } from "../../algebra/graph/predicates.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { Word } from "../../algebra/series/words.js";

/** targets = values. No value uses a target of the same statement. */
export interface Assign {
  readonly kind: "assign";
  readonly targets: readonly Variable[];
  readonly values: Vector;
}

/** roots = the solution of unknowns = images that is connected to unknowns = 0. */
export interface Solve {
  readonly kind: "solve";
  readonly unknowns: readonly Variable[];
  /** Runs before each evaluation of the images, which may use what it defines. */
  readonly prelude: readonly Statement[];
  readonly images: Vector;
  readonly roots: readonly Variable[];
  /** What each unknown is an increment of. It sets the scale of the tolerance. */
  readonly bases: Vector;
  /** Times ε, the rounding error of each image, below which no solve can get. */
  readonly roundings: Vector;
  readonly isLinear: boolean;
  /**
   * With `root`, the equations are images = 0, and go straight to Newton's method. With `test` they
   * are not solved, and the runtime only looks at their matrix. The other forms have no images: the
   * roots are a decomposition of the matrix in `bases`.
   */
  readonly form?: Form;
  /** Without one, the roots of a solve that fails are NaN, and the method must notice. */
  readonly failure?: string;
}

/** Fails the path unless the condition holds. */
export interface Require {
  readonly kind: "require";
  readonly condition: Predicate;
  readonly failure: string;
  /** A number that the message shows in place of `{}`. */
  readonly detail?: Expr;
}

/** Independent standard normals, in order, from the path's own stream. */
export interface Draw {
  readonly kind: "draw";
  readonly targets: readonly Variable[];
}

/** A variable that a loop or a branch updates. */
export interface LoopVariable {
  /** Stands for it inside the body. */
  readonly current: Variable;
  readonly start: Expr;
  /** Its value after the body has run. */
  readonly next: Expr;
  /** Stands for it afterwards. */
  readonly result: Variable;
}

interface WithBody {
  readonly body: readonly Statement[];
  readonly variables: readonly LoopVariable[];
}

/** Runs the body for counter = first…last. The bounds may depend on h and the parameters. */
export interface Repeat extends WithBody {
  readonly kind: "repeat";
  readonly counter: Variable;
  readonly first: number;
  readonly last: Expr;
}

/** Runs the body once, and again while the condition holds. It may use all that the body defines. */
export interface DoWhile extends WithBody {
  readonly kind: "doWhile";
  readonly condition: Predicate;
}

/** Runs the body if the condition holds. Otherwise the variables stay at their starts. */
export interface Branch extends WithBody {
  readonly kind: "branch";
  readonly condition: Predicate;
}

/** In each of these a path makes its own decisions, whatever the paths beside it do. */
export type Compound = Repeat | DoWhile | Branch;

export type Statement = Assign | Solve | Require | Draw | Compound;

/** The expression that decides how often the body runs. */
export const controlOf = (statement: Compound): Expr =>
  statement.kind === "repeat" ? statement.last : statement.condition;

/** The statement with its `controlOf` mapped. */
export function withControl(statement: Compound, map: (x: Expr) => Expr): Compound {
  if (statement.kind === "repeat") return { ...statement, last: map(statement.last) };
  return { ...statement, condition: asPredicate(map(statement.condition)) };
}

/** A number about each step, of which a run reports the last, the total or the largest. */
export interface Diagnostic {
  readonly name: string;
  readonly kind: "last" | "total" | "largest";
  readonly value: Expr;
  /** What a run says if it ends with a number that is not 0, which stands in place of `{}`. */
  readonly warning?: string;
}

export const TALLIES: Record<Diagnostic["kind"], (sofar: Expr, value: Expr) => Expr> = {
  last: (_, value) => value,
  total: (sofar, value) => add(sofar, value),
  largest: (sofar, value) => call("max", sofar, value),
};

export interface Procedure {
  readonly statements: readonly Statement[];
  readonly results: Vector;
}

/** J_word. An array holds one for each noise of a family, of which `word` names the first. */
export interface Integral {
  readonly word: Word;
  readonly variable: Variable;
  /** Over the first half of the step only. */
  readonly isFirstHalf?: true;
}

/** What a scheme carries from step to step beside the state. */
export interface Memory {
  readonly variable: Variable;
  /** From the initial state. */
  readonly start: Expr;
  readonly next: Expr;
  /** It could be computed afresh from the state before any step. */
  readonly isRedundant: boolean;
}

/** One step of a scheme, complete. */
export interface Step {
  readonly parameters: readonly Variable[];
  readonly time: Variable;
  readonly size: Variable;
  readonly state: readonly Variable[];
  readonly integrals: readonly Integral[];
  /** Gives the integrals in a free run. */
  readonly sampler: Procedure;
  /** Gives the new state. */
  readonly update: Procedure;
  readonly memory: readonly Memory[];
  readonly diagnostics: readonly Diagnostic[];
  /** What the parameters and the initial state must pass. A run that does not is bad input. */
  readonly checks: readonly Statement[];
}

/** Every expression that the statements hold. */
export function expressionsOf(statements: readonly Statement[]): Expr[] {
  return statements.flatMap((statement) => {
    switch (statement.kind) {
      case "assign":
        return statement.values;
      case "solve":
        return [
          statement.images,
          statement.bases,
          statement.roundings,
          expressionsOf(statement.prelude),
        ].flat();
      case "require":
        return [statement.condition, ...(statement.detail ? [statement.detail] : [])];
      case "draw":
        return [];
      case "repeat":
      case "doWhile":
      case "branch": {
        const updates = statement.variables.flatMap(({ start, next }) => [start, next]);
        return [controlOf(statement), ...updates, ...expressionsOf(statement.body)];
      }
    }
  });
}

/** The variables to which the statements give values. */
export function targetsOf(statements: readonly Statement[]): Variable[] {
  return statements.flatMap((statement) => {
    switch (statement.kind) {
      case "assign":
      case "draw":
        return statement.targets;
      case "solve":
        return [...statement.unknowns, ...statement.roots, ...targetsOf(statement.prelude)];
      case "require":
        return [];
      case "repeat":
      case "doWhile":
      case "branch":
        return [
          ...(statement.kind === "repeat" ? [statement.counter] : []),
          ...statement.variables.flatMap(({ current, result }) => [current, result]),
          ...targetsOf(statement.body),
        ];
    }
  });
}
