/**
 * A path's past, as a wrapper around a finished step: its memory starts with the values of
 * `initial(f)` and `integral(f)`. An integral has the scheme's order. It takes Lobatto's rule over
 * each step, and the states inside the step come from the scheme itself, with shorter steps.
 */
import { add, multiply, sumOf } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { constant, type Expr } from "../../algebra/graph/expression.js";
import { mentions, substitution } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { fromPrecise, roundToRational } from "../../algebra/numbers/constants.js";
import type { Precise } from "../../algebra/numbers/mathjs.js";
import { quadratureRule } from "../../algebra/numbers/quadrature.js";
import { inlineStep } from "../../kernel/language/inline.js";
import type { Memory, Step } from "../../kernel/language/statements.js";
import type { PastValue } from "../../model/paths/history.js";
import type { Derivation } from "../framework/method.js";

type Integral = Required<PastValue>;

const asConstant = (x: Precise) => constant(roundToRational(fromPrecise(x)));

/** The step with these integrals in its memory. Their integrands may use the memory that it has. */
function withIntegrals(step: Step, integrals: readonly Integral[], points: number): Step {
  const { time, size: h, state, memory } = step;
  const { nodes, weights } = quadratureRule("lobatto", points);
  const held = memory.map(({ variable }) => variable);
  const at = (t: Expr, y: Vector, past: Vector) =>
    substitution([[time, t], ...pairUp(state, y), ...pairUp(held, past)]);

  const inside = nodes.slice(1, -1).map((node, k) => {
    const size = multiply(asConstant(node), h);
    const from = { state: state.map(generalEntry), memory: held.map(generalEntry) };
    const shorter = inlineStep(step, { ...from, size, suffix: `_node${k + 1}` });
    return { ...shorter, evaluate: at(add(time, size), shorter.results, shorter.memory) };
  });
  const atEnd = at(
    add(time, h),
    step.update.results,
    memory.map(({ next }) => next),
  );
  const atNodes = [(f: Expr) => f, ...inside.map(({ evaluate }) => evaluate), atEnd];

  const added = integrals.map(({ variable, start, rate }): Memory => {
    const terms = atNodes.map((evaluate, k) => multiply(asConstant(weights[k]), evaluate(rate)));
    const next = add(generalEntry(variable), multiply(h, sumOf(terms)));
    return { variable, start, next, isRedundant: false, isPast: true };
  });
  const statements = [...step.update.statements, ...inside.flatMap((part) => part.statements)];
  return { ...step, update: { ...step.update, statements }, memory: [...memory, ...added] };
}

export function withHistory(history: readonly PastValue[], derivation: Derivation): Derivation {
  if (history.length === 0) return derivation;
  // Lobatto's rule with s points has order 2s − 2. With noise, the trapezoid does as well as any.
  const points = Math.max(2, Math.ceil((derivation.order.ode ?? 2) / 2) + 1);
  const starts = history
    .filter(({ rate }) => !rate)
    .map(({ variable, start }): Memory => {
      return { variable, start, next: generalEntry(variable), isRedundant: false, isPast: true };
    });
  let step: Step = { ...derivation.step, memory: [...derivation.step.memory, ...starts] };

  // An integral of another wraps the step that has the other.
  let waiting = history.filter((value): value is Integral => value.rate !== undefined);
  while (waiting.length > 0) {
    const isBlocked = mentions(waiting.map(({ variable }) => variable));
    step = withIntegrals(
      step,
      waiting.filter(({ rate }) => !isBlocked(rate)),
      points,
    );
    waiting = waiting.filter(({ rate }) => isBlocked(rate));
  }

  // The model's observer serves all its schemes, so it finds these at the head of any memory.
  const past = history.flatMap((value) =>
    step.memory.filter(({ variable }) => variable === value.variable),
  );
  return { ...derivation, step: { ...step, memory: [...past, ...derivation.step.memory] } };
}
