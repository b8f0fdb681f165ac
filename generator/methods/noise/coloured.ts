/**
 * Coloured noise, as a wrapper around a finished step. A path carries the Ornstein–Uhlenbeck process
 * τ dη = −η dt + dW, and the step gets ∫η dt in place of ΔW. That integral and the new η are drawn
 * from their exact joint law, so any τ is safe, and τ ≪ h gives white noise in Stratonovich's sense.
 */
import {
  add,
  divide,
  half,
  multiply,
  negate,
  power,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call, expc } from "../../algebra/graph/functions.js";
import { less, select } from "../../algebra/graph/predicates.js";
import { polynomial } from "../../algebra/graph/rules/polynomial.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { Integral, Memory, Step } from "../../kernel/language/statements.js";
import { Objection, type Noise, type System } from "../../systems/system.js";
import type { Derivation } from "../framework/method.js";

/** cosh y − sinh(y)/y, in powers of y². Five terms are exact in doubles for y below 1/16. */
const SERIES = [ratio(0), ratio(1, 3), ratio(1, 30), ratio(1, 840), ratio(1, 45360)];

/** With X = ∫e^((s − h)/τ) dW and x = h/τ: E[X | ΔW] = c ΔW, and the variance that is left, over h. */
function regression(x: Expr): { c: Expr; variance: Expr } {
  const c = expc(negate(x));
  const asWritten = subtract(half(add(ONE, call("exp", negate(x)))), c);
  const bySeries = multiply(call("exp", negate(half(x))), polynomial(power(half(x), 2), SERIES));
  return { c, variance: multiply(c, select(less(x, constant(ratio(1, 8))), bySeries, asWritten)) };
}

/** The step with one of its increments coloured. `isFirst` is 1 in a path's first step, and then 0. */
function withColour(step: Step, increment: Integral, tau: Expr, isFirst: Expr): Step {
  const { name, shape } = increment.variable;
  const [r] = increment.word;
  const h = step.size;
  const [white, area, start, eta, ...normals] = ["white", "J", "start", "eta", "z", "z"].map(
    (stem) => variable(`${stem}_${name}`, shape),
  );
  const [zOfArea, zOfStart] = normals.map(generalEntry);
  const position = step.integrals.indexOf(increment);
  const deviationOfArea = squareRoot(scale(ratio(1, 12), power(h, 3)));
  const sampledArea = add(
    half(multiply(h, step.sampler.results[position])),
    multiply(deviationOfArea, zOfArea),
  );

  // What X holds beyond ΔW is taken from J_r0, so that it follows a recorded path too.
  const dW = generalEntry(white);
  const { c, variance } = regression(divide(h, tau));
  const z = divide(subtract(generalEntry(area), half(multiply(h, dW))), deviationOfArea);
  const X = subtract(multiply(c, dW), multiply(squareRoot(multiply(h, variance)), z));
  const stationary = divide(generalEntry(start), squareRoot(add(tau, tau)));
  const before = add(generalEntry(eta), multiply(isFirst, stationary));
  const integral = add(multiply(h, c, before), subtract(dW, X));
  const after = add(multiply(call("exp", negate(divide(h, tau))), before), divide(X, tau));

  return {
    ...step,
    integrals: [
      ...step.integrals.with(position, { ...increment, variable: white }),
      { word: [r, 0], variable: area },
      { word: [r], variable: start, isStart: true },
    ],
    sampler: {
      statements: [
        ...step.sampler.statements,
        ...normals.map((x) => ({ kind: "draw" as const, targets: [x] })),
      ],
      results: [...step.sampler.results, sampledArea, zOfStart],
    },
    update: {
      ...step.update,
      statements: [
        { kind: "assign", targets: [increment.variable], values: [integral] },
        ...step.update.statements,
      ],
    },
    memory: [
      ...step.memory,
      { variable: eta, start: ZERO, next: after, isRedundant: false, isPast: true },
    ],
  };
}

/** The noises as the step has them. A method may have written a family out. */
function noisesOf(system: System, { integrals }: Step): readonly Noise[] {
  const isWhole = ({ first, shape }: Noise) =>
    integrals.every(
      ({ word, variable }) => !word.includes(first) || variable.shape.length >= shape.length,
    );
  return system.noises.every(isWhole) ? system.noises : system.withSeparateNoises().noises;
}

/** A derivation for white noise, made into one for the system's coloured noises, if it has any. */
export function withColouredNoise(system: System, white: Derivation): Derivation {
  if (!system.noises.some(({ correlationTime }) => correlationTime)) return white;
  const isFirst = variable("isFirstStep");
  const flag: Memory = {
    variable: isFirst,
    start: ONE,
    next: ZERO,
    isRedundant: false,
    isPast: true,
  };
  let step: Step = { ...white.step, memory: [...white.step.memory, flag] };
  for (const { first, correlationTime } of noisesOf(system, white.step)) {
    if (!correlationTime) continue;
    for (const integral of white.step.integrals.filter(({ word }) => word.includes(first))) {
      if (integral.word.length > 1 || integral.isFirstHalf) {
        throw new Objection(
          'it needs more of a noise than its increment, which "correlationTime" does not allow',
        );
      }
      step = withColour(step, integral, correlationTime, isFirst);
    }
  }
  const claims = Object.entries<number>({ ...white.order });
  const order = Object.fromEntries(claims.map(([kind, claim]) => [kind, Math.min(claim, 1)]));
  return { ...white, step, order, coefficients: undefined };
}
