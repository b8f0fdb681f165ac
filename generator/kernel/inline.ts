/** One step as a part of another, for methods that wrap a method. */
import { variable, type Expr, type Variable } from "../algebra/expression.js";
import { memoisedFold, rebuild, wholeArrays } from "../algebra/traverse.js";
import { pairUp, type Vector } from "../algebra/vector.js";
import type { Carried, Procedure, Statement, Step } from "./language.js";

export interface Place {
  readonly time: Expr;
  readonly size: Expr;
  readonly state: Vector;
  /** Ends the names of the copy's variables. */
  readonly suffix: string;
}

/** A copy of the step's update that starts from another time and state, with another step size. */
export function inlined(step: Step, { time, size, state, suffix }: Place): Procedure {
  const meanings = wholeArrays([
    [step.time, time],
    [step.size, size],
    ...pairUp(step.state, state),
  ]);
  const moved = memoisedFold(rebuild, meanings);
  const fresh = (old: Variable) => {
    const copy = variable(`${old.name}${suffix}`, old.shape);
    meanings.set(old, copy);
    return copy;
  };

  function loop({ body, carried }: { body: readonly Statement[]; carried: readonly Carried[] }) {
    const slots = carried.map((item) => ({
      current: fresh(item.current),
      result: fresh(item.result),
    }));
    return {
      body: body.map(copy),
      carried: carried.map(({ start, next }, k) => ({
        ...slots[k],
        start: moved(start),
        next: moved(next),
      })),
    };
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
          images: old.images.map(moved),
          bases: old.bases.map(moved),
          roundings: old.roundings.map(moved),
        };
      }
      case "require":
        return { ...old, value: moved(old.value) };
      case "draw":
        return { ...old, targets: old.targets.map(fresh) };
      case "repeat":
        return { ...old, counter: fresh(old.counter), ...loop(old), last: moved(old.last) };
      case "while":
        return { ...old, ...loop(old), goesOn: moved(old.goesOn) };
    }
  }

  return { statements: step.update.statements.map(copy), results: step.update.results.map(moved) };
}
