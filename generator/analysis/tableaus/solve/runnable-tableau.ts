/** Writes a solved family as a tableau that can run. Its free unknowns become parameters. */
import { constant, type Expr, type Variable } from "../../../algebra/graph/expression.js";
import { substitution } from "../../../algebra/graph/traverse.js";
import { preciseValue } from "../../../algebra/numbers/constants.js";
import { ratio } from "../../../algebra/numbers/rational.js";
import { inFull } from "../../../algebra/print/formulas.js";
import { Scope } from "../../../model/expressions/scope.js";
import { isWrittenMap } from "../../../tableaus/read.js";
import type { Tableau } from "../../../tableaus/tableau.js";
import type { Branch } from "./branch.js";
import { ZERO_TOLERANCE } from "./signs.js";

/** The defaults that are tried for a free unknown, in order of preference. */
const TRIAL_VALUES = [
  ratio(0),
  ratio(1, 2),
  ratio(1, 4),
  ratio(1),
  ratio(1, 3),
  ratio(2),
  ratio(-1, 2),
  ...[-1, -2, 3, -3, 5, -5, 10, -10].map((n) => ratio(n)),
];

/**
 * A trial value for each free unknown. The first round of attempts gives all the same value. In
 * round r, each unknown takes the value r places after that of the unknown before.
 */
function trialPoint(free: readonly Variable[], attempt: number): Map<Variable, Expr> {
  const count = TRIAL_VALUES.length;
  const round = Math.floor(attempt / count);
  return new Map(free.map((x, k) => [x, constant(TRIAL_VALUES[(attempt + k * round) % count])]));
}

/** Whether the family is real and finite, for these values of its parameters and free unknowns. */
function isDefinedAt(family: Branch, point: ReadonlyMap<Variable, Expr>): boolean {
  const substitute = substitution(point);
  const valueOf = (x: Expr) => preciseValue(substitute(x));
  return (
    [...family.values.values()].every((x) => valueOf(x).isFinite()) &&
    family.nonZero.every((x) => valueOf(x).abs().gt(ZERO_TOLERANCE))
  );
}

/** Values of the free unknowns at which the family is defined, or zeros if no attempt finds any. */
function chooseDefaults(family: Branch, { parameters, unknowns }: Tableau): Map<Variable, Expr> {
  const free = unknowns.filter((x) => !family.values.has(x));
  for (let attempt = 0; attempt < TRIAL_VALUES.length ** 2; attempt++) {
    const point = trialPoint(free, attempt);
    if (isDefinedAt(family, new Map([...parameters, ...point]))) return point;
  }
  return trialPoint(free, 0);
}

/** The ansatz has been read once already, so a failure to read it again is no fault of the input. */
function failUnexpectedly(cause: string): never {
  throw new Error(cause);
}

/** A written block, vector or entry, with each entry read in `scope` and printed again. */
function rewriteEntries(written: unknown, scope: Scope): unknown {
  if (Array.isArray(written)) return written.map((item) => rewriteEntries(item, scope));
  if (isWrittenMap(written)) {
    return Object.fromEntries(
      Object.entries(written).map(([key, item]) => [key, rewriteEntries(item, scope)]),
    );
  }
  return inFull(scope.read(String(written), failUnexpectedly));
}

/** The ansatz as it was written, with the family's values put into its entries. */
export function runnableTableau(written: unknown, ansatz: Tableau, family: Branch): object {
  const result: Record<string, unknown> = {};

  const genericParameters = [...ansatz.parameters].filter(([x]) => !family.values.has(x));
  const parameters = [...genericParameters, ...chooseDefaults(family, ansatz)];
  if (parameters.length > 0) {
    result.parameters = Object.fromEntries(parameters.map(([x, value]) => [x.name, inFull(value)]));
  }

  const scope = new Scope();
  for (const x of [...ansatz.parameters.keys(), ...ansatz.unknowns]) {
    scope.declare(x.name, () => family.values.get(x) ?? x, failUnexpectedly);
  }
  for (const [key, value] of Object.entries(written as object)) {
    if (key === "unknowns" || key === "parameters") continue;
    result[key] = key === "increments" ? value : rewriteEntries(value, scope);
  }
  return result;
}
