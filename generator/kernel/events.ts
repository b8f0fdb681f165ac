/** The program that watches for a model's events after each step, and helps the runtime to locate them. */
import { watchedPlaces } from "../../runtime/interface/events.js";
import { absolute, divide, multiply, negate, subtract } from "../algebra/graph/arithmetic.js";
import { generalEntry } from "../algebra/graph/arrays.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../algebra/graph/expression.js";
import { call } from "../algebra/graph/functions.js";
import {
  and,
  atLeast,
  equal,
  indicator,
  isPositive,
  less,
  not,
  or,
  select,
} from "../algebra/graph/predicates.js";
import { upTo } from "../algebra/linear/matrix.js";
import type { Vector } from "../algebra/linear/vector.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import { ProcedureBuilder } from "./language/builder.js";
import type { Procedure } from "./language/statements.js";
import type { Program } from "./program/program.js";
import {
  assembleStable,
  formulas,
  modelArrays,
  runtimeArray,
  type ModelVariables,
} from "./routines.js";
import type { ShapedExpr } from "./schedule/plan.js";

/** All is in terms of an event's switching function g. */
export interface EventFormulas {
  /** g itself, which is positive where the condition holds. */
  readonly level: Expr;
  /** dg/dt along the drift. */
  readonly rate: Expr;
  /** X_r g, the derivative along the field of each noise. */
  readonly slopes: readonly ShapedExpr[];
  /** σ² = Σ_r (X_r g)² */
  readonly variance: Expr;
  /** The state after the event, if it sets one. */
  readonly set?: Vector;
}

/** A crossing with a chance below e⁻⁴⁰ is out of the reach of doubles. */
const NEGLIGIBLE_EXPONENT = constant(40);

/**
 * An event fires if its level has turned positive. Under noise it may also have been positive in
 * between, with the chance p = exp(−2 g_n g_{n+1}/(σ²h)) of a Brownian bridge (Gobet, "Weak
 * approximation of killed diffusion using Euler schemes", 2000). No step draws for that: a uniform
 * number, the threshold, is divided by each 1 − p, and the event fires when that reaches 1.
 */
function watching(
  events: readonly EventFormulas[],
  time: Variable,
  watched: Variable[],
): Procedure {
  const places = watchedPlaces(events.length);
  const builder = new ProcedureBuilder(new ZeroTest());
  const h = absolute(subtract(time, watched[places.time]));
  const results: Expr[] = [...watched];

  const firings = events.map(({ level, variance }, k) => {
    const before = watched[places.levels + k];
    const g = builder.define("g", level);
    const wasFalse = not(isPositive(before));
    results[places.levels + k] = g;
    if (variance === ZERO) return and(wasFalse, isPositive(g));

    const product = multiply(constant(2), before, g);
    const spread = multiply(variance, h);
    const isNear = less(product, multiply(NEGLIGIBLE_EXPONENT, spread));
    const old = watched[places.thresholds + k];
    const { threshold } = builder.when(
      and(wasFalse, not(isPositive(g)), isNear),
      { threshold: old as Expr },
      () => ({
        threshold: divide(old, subtract(ONE, call("exp", negate(divide(product, spread))))),
      }),
    );
    results[places.thresholds + k] = threshold;
    results[places.time] = time;
    return and(wasFalse, or(isPositive(g), atLeast(threshold, ONE)));
  });
  for (const [k, fires] of firings.entries()) results[places.firings + k] = indicator(fires);
  results[places.anyFiring] = indicator(or(...firings));
  return builder.finish(results);
}

/** The routines `watch`, `measure`, `examine` and `jump`. They see `history` at the head of the memory. */
export function compileEvents(
  model: ModelVariables,
  history: readonly Variable[],
  events: readonly EventFormulas[],
): Program {
  const { parameters, clock, state } = modelArrays(model);
  const inputs = [clock, state, runtimeArray("memory", history)];
  const variables = upTo(watchedPlaces(events.length).path).map(() => variable("watched"));
  const watched = runtimeArray("watched", variables);
  const examined = (values: readonly ShapedExpr[]) => ({
    procedure: formulas(values.map(({ value }) => value)),
    outputs: [
      runtimeArray(
        "examined",
        values.map(({ shape }) => variable("examined", shape)),
      ),
    ],
  });
  const scalar = (value: Expr): ShapedExpr => ({ value, shape: [] });

  const chosen = variable("event");
  const withChoice = [...inputs, runtimeArray("detail", [chosen])];
  const ofChosen = (valueOf: (event: EventFormulas) => Expr) =>
    events
      .map(valueOf)
      .reduce((others, value, k) => select(equal(chosen, constant(k)), value, others));
  const slopes = events[0].slopes.map(({ shape }, r) => ({
    shape,
    value: ofChosen((event) => event.slopes[r].value),
  }));

  return assembleStable(parameters, variable("h"), [
    {
      name: "watch",
      summary: "After a step, notes which events have fired in it.",
      inputs: [...inputs, watched],
      procedure: watching(events, model.time, variables),
      outputs: [watched],
    },
    {
      name: "measure",
      summary:
        "Writes each event's switching function g, which is positive where its condition holds.",
      inputs,
      ...examined(events.map(({ level }) => scalar(level))),
    },
    {
      name: "examine",
      summary:
        "For the event in `detail`, writes the derivatives of g along the drift and each noise.",
      inputs: withChoice,
      ...examined([scalar(ofChosen(({ rate }) => rate)), ...slopes]),
    },
    {
      name: "jump",
      summary: "Sets the state, as the event in `detail` does.",
      inputs: withChoice,
      procedure: formulas(
        model.state.map((y, k) => ofChosen(({ set }) => set?.[k] ?? generalEntry(y))),
      ),
      outputs: [state],
    },
  ]);
}
