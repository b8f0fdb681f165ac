/** One procedure as a part of another, for methods that wrap a method. */
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { asPredicate } from "../../algebra/graph/predicates.js";
import {
  memoisedFold,
  rebuild,
  substitution,
  wholeArrays,
  type Bindings,
} from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import {
  withControl,
  type Compound,
  type Procedure,
  type Statement,
  type Step,
} from "./statements.js";

/** A copy with these values for its inputs. `suffix` ends the names of its own variables. */
export function copied(
  { statements, results }: Procedure,
  inputs: Bindings,
  suffix: string,
): Procedure {
  const meanings = wholeArrays(inputs);
  const moved = memoisedFold(rebuild, meanings);
  const fresh = (old: Variable) => {
    const copy = variable(`${old.name}${suffix}`, old.shape);
    meanings.set(old, copy);
    return copy;
  };

  function copyCompound(old: Compound): Compound {
    const counted = old.kind === "repeat" ? { ...old, counter: fresh(old.counter) } : old;
    const names = old.variables.map(({ current, result }) => ({
      current: fresh(current),
      result: fresh(result),
    }));
    const body = old.body.map(copy);
    const variables = old.variables.map(({ start, next }, k) => ({
      ...names[k],
      start: moved(start),
      next: moved(next),
    }));
    return withControl({ ...counted, body, variables }, moved);
  }

  function copy(old: Statement): Statement {
    switch (old.kind) {
      case "assign":
        return { ...old, values: old.values.map(moved), targets: old.targets.map(fresh) };
      case "solve": {
        const [unknowns, roots] = [old.unknowns.map(fresh), old.roots.map(fresh)];
        return {
          ...old,
          unknowns,
          roots,
          prelude: old.prelude.map(copy),
          images: old.images.map(moved),
          bases: old.bases.map(moved),
          roundings: old.roundings.map(moved),
        };
      }
      case "require":
        return {
          ...old,
          condition: asPredicate(moved(old.condition)),
          detail: old.detail && moved(old.detail),
        };
      case "draw":
        return { ...old, targets: old.targets.map(fresh) };
      case "repeat":
      case "doWhile":
      case "branch":
        return copyCompound(old);
    }
  }

  return { statements: statements.map(copy), results: results.map(moved) };
}

export interface Place {
  readonly time?: Expr;
  readonly size?: Expr;
  readonly state: Vector;
  /** Without it, the step remembers only what the state implies. */
  readonly memory?: Vector;
  readonly suffix?: string;
}

export interface Inlined extends Procedure {
  readonly memory: Vector;
  readonly diagnostics: Vector;
}

/** A copy of the step's update that starts from another time and state, with another step size. */
export function inlined(step: Step, place: Place): Inlined {
  const { time = step.time, size = step.size, state, suffix = "" } = place;
  const moved = pairUp(step.state, state);
  const memory = place.memory ?? step.memory.map(({ start }) => start).map(substitution(moved));
  const { statements, results } = copied(
    {
      statements: step.update.statements,
      results: [
        ...step.update.results,
        ...step.memory.map(({ next }) => next),
        ...step.diagnostics.map(({ value }) => value),
      ],
    },
    [
      [step.time, time],
      [step.size, size],
      ...moved,
      ...step.memory.map((item, k) => [item.variable, memory[k]] as const),
    ],
    suffix,
  );
  const remembered = state.length + memory.length;
  return {
    statements,
    results: results.slice(0, state.length),
    memory: results.slice(state.length, remembered),
    diagnostics: results.slice(remembered),
  };
}
