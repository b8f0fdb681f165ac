/** For the methods that treat each variable and each noise by itself. */
import { element, fromEntries, subscriptsOf } from "../../algebra/graph/arrays.js";
import { constant } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { pairUp } from "../../algebra/linear/vector.js";
import { copied, inlined } from "../../kernel/language/inline.js";
import { lengthOfAll } from "../../kernel/schedule/scope.js";
import { writtenOut } from "../../model/written-out.js";
import { Objection, System } from "../../systems/system.js";
import type { Derivation } from "../framework/method.js";

const MOST_VARIABLES = 256;

const hasArrays = ({ state }: System) => state.some(({ shape }) => shape.length > 0);

/** The same system with no arrays and no families. */
export function withNumbers(system: System): System {
  const size = lengthOfAll(system.state);
  if (hasArrays(system) && size > MOST_VARIABLES) {
    throw new Objection(
      `it needs a term for each of these ${size} variables, and writes out at most ${MOST_VARIABLES}`,
    );
  }
  const separate = system.withSeparateNoises();
  return hasArrays(system) ? new System(writtenOut(separate.model)) : separate;
}

/** The step must carry no memory, and its checks may hold only parameters. */
export function onNumbers(system: System, derive: (scalar: System) => Derivation): Derivation {
  const derived = derive(withNumbers(system));
  if (!hasArrays(system)) return derived;
  const { state } = system;
  const entries = state.flatMap((array) =>
    subscriptsOf(array.shape).map((at) => element(array, at.map(constant))),
  );
  const { statements, results } = inlined(derived.step, { state: entries });
  const left = [...results];
  const update = {
    statements,
    results: state.map(({ shape }) => fromEntries(shape, left.splice(0, sizeOf(shape)))),
  };
  const { modifiedTerms, step } = derived;
  return {
    ...derived,
    step: { ...step, state, update },
    modifiedTerms:
      modifiedTerms &&
      ((...wanted) => copied(modifiedTerms(...wanted), pairUp(step.state, entries), "")),
  };
}
