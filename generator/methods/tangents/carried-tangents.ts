/** A step that carries tangents of its state, and of its memory, as further memory. */
import { generalEntry } from "../../algebra/graph/arrays.js";
import { ZERO, type Variable } from "../../algebra/graph/expression.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { Memory, Step } from "../../kernel/language/statements.js";
import { activeNodes, dependencesOf, type Dependence } from "../../kernel/tangent/activity.js";
import { withTangents } from "../../kernel/tangent/differentiate.js";
import type { Direction } from "../../kernel/tangent/direction.js";

/** A tangent that a path is to carry. */
export interface TangentRequest {
  /** It knows the tangents of the parameters. */
  readonly direction: Direction;
  /** The items of the step's memory that may have a tangent. Any other is a constant. */
  readonly memory: readonly Memory[];
}

/** The variables that hold one tangent. */
export interface CarriedTangent {
  readonly direction: Direction;
  readonly ofState: readonly Variable[];
  /** For those items of the memory that need one. */
  readonly ofMemory: readonly Variable[];
}

/**
 * The step with the tangents appended to its memory: first those of the state, which the runtime
 * presets, and then the others. `observed` are the expressions whose tangents are wanted beside the state's.
 */
export function carryTangents(
  step: Step,
  requests: readonly TangentRequest[],
  observed: Vector,
): { step: Step; tangents: CarriedTangent[] } {
  const { state, update } = step;
  const inStep = dependencesOf(update.statements);
  const ofState = state.map((y, k): Dependence => [y, [update.results[k]]]);

  function activeMemory({ direction, memory }: TangentRequest): Memory[] {
    const acrossSteps = memory.map(({ variable, start, next }): Dependence => [
      variable,
      [start, next],
    ]);
    const isSeed = (y: Variable) => direction.tangentOf(y) !== ZERO;
    const active = activeNodes(
      [...inStep, ...ofState, ...acrossSteps],
      [...state, ...observed],
      isSeed,
    );
    return memory.filter(({ variable }) => active.has(variable));
  }

  const tangents = requests.map((request) => {
    const { direction } = request;
    const ofState = state.map((y) => direction.declare(y));
    const items = activeMemory(request);
    return {
      direction,
      ofState,
      items,
      ofMemory: items.map(({ variable }) => direction.declare(variable)),
    };
  });
  const wanted = tangents.flatMap(({ items }) => items.map(({ next }) => next));
  const statements = withTangents(
    { statements: update.statements, results: [...update.results, ...wanted] },
    requests.map(({ direction }) => direction),
  );

  function asMemory(variables: readonly Variable[], starts: Vector, nexts: Vector): Memory[] {
    return variables.map((variable, k) => ({
      variable,
      start: starts[k],
      next: nexts[k],
      isRedundant: false,
    }));
  }
  const preset = tangents.flatMap(({ direction, ofState }) =>
    asMemory(ofState, ofState.map(generalEntry), direction.of(update.results)),
  );
  const derived = tangents.flatMap(({ direction, items, ofMemory }) =>
    asMemory(
      ofMemory,
      direction.of(items.map(({ start }) => start)),
      direction.of(items.map(({ next }) => next)),
    ),
  );
  const memory = [...step.memory, ...preset, ...derived];
  return { step: { ...step, update: { ...update, statements }, memory }, tangents };
}
