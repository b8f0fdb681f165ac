/** What a sensitivity is taken with respect to, and the tangent with which its path starts. */
import { entryNames } from "../../../runtime/interface/names.js";
import { add } from "../../algebra/graph/arithmetic.js";
import { allSubscripts } from "../../algebra/graph/arrays.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { and, equal, select } from "../../algebra/graph/predicates.js";
import { memoisedFold, rebuild, substitution } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { withoutUnused, withTangents } from "../../kernel/tangent/differentiate.js";
import { Direction } from "../../kernel/tangent/direction.js";
import type { DependentStart } from "../../model/core.js";
import type { Model } from "../../model/model.js";
import { givenFor, givenOr } from "../../model/values/start.js";
import { suggestion, type Fail } from "../../support/errors.js";
import type { System } from "../../systems/system.js";
import { consistentStart } from "../constrained/start.js";

/** One initial value: an entry of one of the arrays that hold what a run gives. */
interface InitialEntry {
  readonly given: Variable;
  readonly subscripts: readonly number[];
}

/** The w of dq/dw. */
export type Cause = { readonly name: string } & (
  | { readonly parameter: Variable; readonly entry?: undefined }
  | { readonly parameter?: undefined; readonly entry: InitialEntry }
);

/** The start as a function of the values that a run gives, even where no initial value follows another. */
export function startWithGiven({ start, state, initial }: Model): DependentStart {
  if (start) return start;
  const given = state.map(givenFor);
  return { names: state, given, values: initial.map((value, k) => givenOr(given[k], value)) };
}

export function causeNamed(model: Model, start: DependentStart, name: string, fail: Fail): Cause {
  const parameters = model.parameters.filter(({ shape }) => shape.length === 0);
  const parameter = parameters.find((other) => other.name === name);
  if (parameter) return { name, parameter };

  for (const [k, y] of start.names.entries()) {
    const position = entryNames(y).indexOf(name);
    if (position < 0) continue;
    return { name, entry: { given: start.given[k], subscripts: allSubscripts(y.shape)[position] } };
  }
  const stem = name.replace(/\[.*\]/, "");
  const arrays = [...start.names, ...model.declaredState].filter(({ shape }) => shape.length > 0);
  const array = arrays.find((other) => other.name === stem);
  if (array) {
    const entries = entryNames(array);
    return fail(
      `"${name}" is not a single entry of the array ${stem}. Name one from ${entries[0]} to ${entries.at(-1)}.`,
    );
  }
  if (model.data.some((data) => data.variable.name === stem)) {
    return fail(
      `"${stem}" is data. Multiply it by a parameter, or add one to it, and name that parameter.`,
    );
  }
  const known = [
    ...parameters.map((other) => other.name),
    ...start.names.map((y) => entryNames(y)[0]),
  ];
  const advice = suggestion(name, known) || ` Name one such as ${known.slice(0, 8).join(", ")}.`;
  return fail(`"${name}" is neither a parameter that a run can set, nor a variable.${advice}`);
}

/** The direction in which a cause moves the parameters. */
export function directionOf({ parameter }: Cause, suffix: string): Direction {
  return new Direction(suffix, parameter ? [[parameter, ONE]] : []);
}

/**
 * The derivative of the initial values in one of them. Wherever a formula takes "the given value, or
 * else its own" for that entry, it gets a shift, and what follows the entry follows the shift.
 */
function slopesInEntry({ values }: DependentStart, { given, subscripts }: InitialEntry): Vector {
  const shift = variable("shift");
  const shifted = memoisedFold<Expr>((node, args) => {
    const read = isCall(node, "select") ? node.args[1] : ZERO;
    const [array, ...position] = read.kind === "element" ? read.args : [read];
    if (array !== given) return rebuild(node, args);
    const isEntry = and(...position.map((i, axis) => equal(i, constant(subscripts[axis]))));
    return select(isEntry, add(node, shift), rebuild(node, args));
  });
  const slopes = new Direction("shift", [[shift, ONE]]).of(values.map(shifted));
  return slopes.map(substitution([[shift, ZERO]]));
}

/** Writes the tangents of the initial state, as a run that sets each cause would move it. */
export function startTangents(
  builder: ProcedureBuilder,
  system: System,
  start: DependentStart,
  causes: readonly Cause[],
): Vector {
  const { state, model } = system;
  const directions = causes.map((cause, k) => directionOf(cause, `d${k + 1}`));
  const slopes = causes.map(({ entry }, k) =>
    entry ? slopesInEntry(start, entry) : directions[k].of(start.values),
  );
  if (model.constraints.length === 0 || causes.length === 0) return slopes.flat();

  builder.include([
    { kind: "assign", targets: state, values: start.values },
    ...directions.map((direction, k) => direction.assign(state, slopes[k])),
  ]);
  const { statements, results } = consistentStart(system).procedure;
  const projection = withoutUnused({ statements, results: results.slice(-state.length) });
  builder.include(withTangents(projection, directions));
  return directions.flatMap((direction) => direction.of(projection.results));
}
