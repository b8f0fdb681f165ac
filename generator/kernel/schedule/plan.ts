/** What the scheduler is asked for: routines, and the expressions that they compute. */
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import type { Predicate } from "../../algebra/graph/predicates.js";
import type { Assign, LoopVariable, Procedure } from "../language/statements.js";
import type { Buffer } from "../program/values.js";

/** A buffer, and the variables that fill it one after another. */
export interface BufferLayout {
  readonly buffer: Buffer;
  readonly variables: readonly Variable[];
}

/** A routine that is still in the kernel language. */
export interface RoutinePlan {
  readonly name: string;
  /** The routine's comment in emitted code. */
  readonly summary: string;
  readonly inputs: readonly BufferLayout[];
  readonly procedure: Procedure;
  /** Where the procedure's results go, in order. */
  readonly outputs: readonly BufferLayout[];
  /** Runs last, where its condition holds. Its inputs are read anew, once the results are stored. */
  readonly sequel?: Sequel;
}

export interface Sequel extends Pick<RoutinePlan, "inputs" | "procedure" | "outputs"> {
  readonly condition: Predicate;
}

/** A scalar expression if the shape is empty, and otherwise the general entry of an array. */
export interface ShapedExpr {
  readonly value: Expr;
  readonly shape: readonly number[];
  /** What emitted code should call the result. */
  readonly name?: string;
}

/** The right-hand sides of an assignment, named and shaped like its targets. */
export function assignedValues({ targets, values }: Assign): ShapedExpr[] {
  return targets.map(({ name, shape }, k) => ({ name, shape, value: values[k] }));
}

/** The values of a loop's variables before the loop, or after an iteration. */
export function loopValues(
  variables: readonly LoopVariable[],
  when: "start" | "next",
): ShapedExpr[] {
  return variables.map((item) => ({ shape: item.current.shape, value: item[when] }));
}

/** The results of a routine, shaped like its outputs. */
export function resultsOf({ outputs, procedure }: RoutinePlan | Sequel): ShapedExpr[] {
  return outputs
    .flatMap(({ variables }) => variables)
    .map(({ shape }, k) => ({ shape, value: procedure.results[k] }));
}
