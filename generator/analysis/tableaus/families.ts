/** The families of tableaus that fit an ansatz and reach a target. */
import {
  add,
  half,
  negate,
  power,
  factorsOf,
  splitWeight,
  subtract,
} from "../../algebra/arithmetic.js";
import { constant, type Expr, type Variable } from "../../algebra/expression.js";
import { evaluated, preciseValue } from "../../algebra/numbers.js";
import { asFraction } from "../../algebra/polynomial.js";
import { ratio } from "../../algebra/rational.js";
import { memoisedFold, rebuild, substitution, variablesIn } from "../../algebra/traverse.js";
import { Scope } from "../../model/scope.js";
import type { ModelClass } from "../../tableaus/classes.js";
import { Conditions } from "../../tableaus/conditions.js";
import { isMap } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { entryWeight } from "../../tableaus/weights.js";
import { FormulaWriter } from "../formulas.js";
import { shortestForm } from "../shortest-form.js";
import { Elimination, type Branch } from "./elimination.js";
import type { Factoriser } from "./factoriser.js";
import { orderConditions, type Target } from "./target.js";

export interface Family {
  /** The unknowns that are solved for, in the free ones and the parameters. */
  readonly values: Readonly<Record<string, string>>;
  readonly free: readonly string[];
  readonly nonZero: readonly string[];
  readonly nonNegative: readonly string[];
  /** Equations, each = 0, that no rule could solve in time. A finished family has none. */
  readonly unsolved: readonly string[];
  /** A finished family as a tableau that can run, with its free unknowns as parameters. */
  readonly tableau?: object;
}

const text = (x: Expr) => new FormulaWriter().inFull(x);

/** A number in one square root as a + b√n, found from its conjugate. */
function surd(x: Expr, factoriser: Factoriser): Expr | undefined {
  if (variablesIn([x]).size > 0) return undefined;
  const conjugate = memoisedFold((node, args: Expr[]) => {
    const roots =
      node.kind === "product"
        ? node.exponents.filter((k, at) => k.d === 2n && node.args[at].kind === "constant")
        : [];
    return roots.length % 2 === 1 ? negate(rebuild(node, args)) : rebuild(node, args);
  })(x);
  const gap = half(subtract(x, conjugate));
  if (!preciseValue(gap).isFinite()) return undefined;
  const [centre, square] = [half(add(x, conjugate)), power(gap, 2)].map(evaluated);
  if (centre.kind !== "constant" || square.kind !== "constant") return undefined;
  const { root } = factoriser.root(square);
  return add(centre, preciseValue(gap).isNegative() ? negate(root) : root);
}

function simplified(x: Expr, factoriser: Factoriser): Expr {
  const number = surd(x, factoriser);
  if (number) return number;
  const quotient = factoriser.lowestTerms(x);
  return [shortestForm(quotient), quotient, x].reduce((a, b) =>
    text(b).length < text(a).length ? b : a,
  );
}

const divisorsOf = (x: Expr) => factorsOf(splitWeight(asFraction(x)[1])[1]).map(([base]) => base);

const CANDIDATES = [
  ratio(0),
  ratio(1, 2),
  ratio(1, 4),
  ratio(1),
  ratio(1, 3),
  ratio(2),
  ratio(-1, 2),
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
function filledIn(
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
    return text(scope.read(String(value), refuse));
  };
  const defaults = admissible(branch, free, tableau);
  const parameters = [...tableau.parameters, ...free.map((x, k) => [x, defaults[k]] as const)];
  const entries = Object.entries(written as object)
    .filter(([key]) => key !== "unknowns" && key !== "parameters")
    .map(([key, value]) => [key, key === "increments" ? value : fill(value)]);
  return {
    ...(parameters.length > 0 && {
      parameters: Object.fromEntries(parameters.map(([x, value]) => [x.name, text(value)])),
    }),
    ...Object.fromEntries(entries),
  };
}

export function familiesOf(
  written: unknown,
  tableau: Tableau,
  modelClass: ModelClass,
  target: Target,
  seconds: number,
): Family[] {
  const elimination = new Elimination(tableau.unknowns, Date.now() + 1000 * seconds);
  const weight = entryWeight(tableau);
  const conditions = [
    ...(target.symplectic ? new Conditions(tableau, modelClass, weight).symplectic() : []),
    ...orderConditions(tableau, modelClass, weight, target),
  ];
  const equations = [
    ...new Set(
      conditions.flatMap(({ residual }) => residual.map(({ coefficient }) => coefficient)),
    ),
  ];

  /** A finished family must satisfy the equations as they first stood; what it does not stays open. */
  const checked = (branch: Branch): Branch => {
    if (branch.equations.length > 0) return branch;
    return {
      ...branch,
      equations: equations.map(substitution(branch.values)).filter((x) => !elimination.vanishes(x)),
    };
  };
  const contains = (wide: Branch, narrow: Branch) => {
    const put = substitution(narrow.values);
    const isDefined = wide.nonZero.every((x) => !elimination.vanishes(put(x)));
    return (
      wide.equations.length === 0 &&
      isDefined &&
      [...wide.values].every(([x, value]) => elimination.vanishes(put(subtract(x, value))))
    );
  };
  const branches = elimination
    .solve(equations)
    .map(checked)
    .sort((a, b) => a.values.size - b.values.size)
    .reduce<Branch[]>(
      (kept, branch) => (kept.some((wide) => contains(wide, branch)) ? kept : [...kept, branch]),
      [],
    );

  return branches.map((found) => {
    const isFinished = found.equations.length === 0;
    const tidy = (x: Expr) => (isFinished ? simplified(x, elimination.factoriser) : x);
    const branch = {
      ...found,
      values: new Map([...found.values].map(([x, value]) => [x, tidy(value)])),
    };
    const free = tableau.unknowns.filter((x) => !branch.values.has(x));
    const sides = (list: readonly Expr[]) => [
      ...new Set(
        list
          .filter((x) => variablesIn([x]).size > 0)
          .map(tidy)
          .map(text),
      ),
    ];
    const solved = tableau.unknowns.filter((x) => branch.values.has(x));
    return {
      values: Object.fromEntries(solved.map((x) => [x.name, text(branch.values.get(x) ?? x)])),
      free: free.map(({ name }) => name),
      // A finished family has been checked wherever it is finite.
      nonZero: sides(isFinished ? [...branch.values.values()].flatMap(divisorsOf) : branch.nonZero),
      nonNegative: sides(branch.nonNegative),
      unsolved: branch.equations.map(text),
      ...(isFinished && { tableau: filledIn(written, tableau, branch, free) }),
    };
  });
}
