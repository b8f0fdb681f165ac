/** A solved family as a tableau that can run. */
import { constant, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { preciseValue } from "../../algebra/numbers/constants.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { Scope } from "../../model/expressions/scope.js";
import { isMap } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { inFull } from "../../algebra/print/formulas.js";
import type { Branch } from "./elimination.js";

const CANDIDATES = [
  ratio(0),
  ratio(1, 2),
  ratio(1, 4),
  ratio(1),
  ratio(1, 3),
  ratio(2),
  ratio(-1, 2),
  ...[-1, -2, 3, -3, 5, -5, 10, -10].map((n) => ratio(n)),
];

/** Values of the free unknowns at which the family is real and finite, if a few tries find some. */
function admissible(branch: Branch, free: readonly Variable[], { parameters }: Tableau): Expr[] {
  const choice = (attempt: number) =>
    free.map((_, k) =>
      constant(
        CANDIDATES[(attempt + k * Math.floor(attempt / CANDIDATES.length)) % CANDIDATES.length],
      ),
    );
  const works = (values: Expr[]) => {
    const put = substitution([...parameters, ...free.map((x, k) => [x, values[k]] as const)]);
    const number = (x: Expr) => preciseValue(put(x));
    return (
      [...branch.values.values()].every((x) => number(x).isFinite()) &&
      branch.nonZero.every((x) => number(x).abs().gt(1e-80))
    );
  };
  return (
    Array.from({ length: CANDIDATES.length ** 2 }, (_, attempt) => choice(attempt)).find(works) ??
    choice(0)
  );
}

/** The ansatz as it was written, with the values put into its entries. */
export function filledIn(
  written: unknown,
  tableau: Tableau,
  branch: Branch,
  free: readonly Variable[],
): object {
  const scope = new Scope();
  const refuse = (cause: string): never => {
    throw new Error(cause);
  };
  for (const x of [...tableau.parameters.keys(), ...tableau.unknowns]) {
    scope.declare(x.name, () => branch.values.get(x) ?? x, refuse);
  }
  const fill = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(fill);
    if (isMap(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item)]));
    return inFull(scope.read(String(value), refuse));
  };
  const defaults = admissible(branch, free, tableau);
  const parameters = [
    ...[...tableau.parameters].filter(([x]) => !branch.values.has(x)),
    ...free.map((x, k) => [x, defaults[k]] as const),
  ];
  const entries = Object.entries(written as object)
    .filter(([key]) => key !== "unknowns" && key !== "parameters")
    .map(([key, value]) => [key, key === "increments" ? value : fill(value)]);
  return {
    ...(parameters.length > 0 && {
      parameters: Object.fromEntries(parameters.map(([x, value]) => [x.name, inFull(value)])),
    }),
    ...Object.fromEntries(entries),
  };
}
