/** Inlining: one procedure or step as a part of another, for methods that wrap a method. */
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { asPredicate } from "../../algebra/graph/predicates.js";
import {
  memoisedFold,
  rebuild,
  substitution,
  tabulateBindings,
  type Bindings,
} from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import {
  withControl,
  type Compound,
  type Procedure,
  type Solve,
  type Statement,
  type Step,
} from "./statements.js";

/**
 * A copy of a procedure with these values for its inputs. The variables that it defines are
 * replaced by new ones, whose names end in `suffix`.
 */
export function copyProcedure(
  { statements, results }: Procedure,
  inputs: Bindings,
  suffix: string,
): Procedure {
  const replacements = tabulateBindings(inputs);
  // The results are memoised, so a variable must be renewed before any use of it is rewritten.
  const rewrite = memoisedFold(rebuild, replacements);

  function renew(original: Variable): Variable {
    const copy = variable(`${original.name}${suffix}`, original.shape);
    replacements.set(original, copy);
    return copy;
  }

  function copySolve(solve: Solve): Solve {
    return {
      ...solve,
      unknowns: solve.unknowns.map(renew),
      roots: solve.roots.map(renew),
      prelude: solve.prelude.map(copyStatement),
      images: solve.images.map(rewrite),
      bases: solve.bases.map(rewrite),
      roundings: solve.roundings.map(rewrite),
    };
  }

  function copyCompound(original: Compound): Compound {
    const withNewCounter =
      original.kind === "repeat" ? { ...original, counter: renew(original.counter) } : original;
    const renewed = original.variables.map(({ current, result }) => ({
      current: renew(current),
      result: renew(result),
    }));
    const body = original.body.map(copyStatement);
    const variables = original.variables.map(({ start, next, atEnd }, k) => ({
      ...renewed[k],
      start: rewrite(start),
      next: rewrite(next),
      atEnd: atEnd && { ...atEnd, value: rewrite(atEnd.value) },
    }));
    return withControl({ ...withNewCounter, body, variables }, rewrite);
  }

  function copyStatement(original: Statement): Statement {
    switch (original.kind) {
      case "assign":
        return {
          ...original,
          values: original.values.map(rewrite),
          linearised: original.linearised?.map(rewrite),
          targets: original.targets.map(renew),
        };
      case "solve":
        return copySolve(original);
      case "require":
        return {
          ...original,
          condition: asPredicate(rewrite(original.condition)),
          detail: original.detail && rewrite(original.detail),
        };
      case "draw":
        return { ...original, targets: original.targets.map(renew) };
      case "repeat":
      case "doWhile":
      case "branch":
        return copyCompound(original);
    }
  }

  return { statements: statements.map(copyStatement), results: results.map(rewrite) };
}

/** What an inlined step starts from. The time and the step size default to the step's own. */
export interface StepArguments {
  readonly time?: Expr;
  readonly size?: Expr;
  readonly state: Vector;
  /** By default the memory is computed afresh from `state`, as at the start of a path. */
  readonly memory?: Vector;
  /** Ends the names of the variables that the copy defines. */
  readonly suffix?: string;
}

/** A step's statements. Its `results` are the new state. */
export interface InlinedStep extends Procedure {
  /** The new memory. */
  readonly memory: Vector;
  /** This step's value of each diagnostic. */
  readonly diagnostics: Vector;
}

/** A copy of a step's update that starts from another time and state, with another step size. */
export function inlineStep(step: Step, given: StepArguments): InlinedStep {
  const { time = step.time, size = step.size, state, suffix = "" } = given;
  const stateBindings = pairUp(step.state, state);
  const memory =
    given.memory ?? step.memory.map(({ start }) => start).map(substitution(stateBindings));
  const inputs: Bindings = [
    [step.time, time],
    [step.size, size],
    ...stateBindings,
    ...step.memory.map((item, k) => [item.variable, memory[k]] as const),
  ];
  const outputs = [
    ...step.update.results,
    ...step.memory.map(({ next }) => next),
    ...step.diagnostics.map(({ value }) => value),
  ];
  const copy = copyProcedure(
    { statements: step.update.statements, results: outputs },
    inputs,
    suffix,
  );
  const endOfMemory = state.length + memory.length;
  return {
    statements: copy.statements,
    results: copy.results.slice(0, state.length),
    memory: copy.results.slice(state.length, endOfMemory),
    diagnostics: copy.results.slice(endOfMemory),
  };
}
