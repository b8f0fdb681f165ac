/** The families of tableaus that fit an ansatz and reach a target. */
import {
  add,
  half,
  negate,
  power,
  factorsOf,
  splitWeight,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { evaluated, preciseValue } from "../../algebra/numbers/constants.js";
import { asFraction } from "../../algebra/rewrite/polynomial.js";
import { isNumber, memoisedFold, rebuild, substitution } from "../../algebra/graph/traverse.js";
import { InputError } from "../../support/errors.js";
import type { ModelClass } from "../../tableaus/classes.js";
import { Conditions } from "../../tableaus/conditions.js";
import { entriesOf, type Tableau } from "../../tableaus/tableau.js";
import { entryWeight } from "../../tableaus/weights.js";
import { inFull, writtenSize } from "../../algebra/print/formulas.js";
import { shortestForm } from "../../algebra/rewrite/shortest-form.js";
import { Elimination, type Branch } from "./elimination.js";
import type { Factoriser } from "./factoriser.js";
import { filledIn } from "./filled-in.js";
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

/** A number in one square root as a + b√n, found from its conjugate. */
function surd(x: Expr, factoriser: Factoriser): Expr | undefined {
  if (!isNumber(x)) return undefined;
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
    inFull(b).length < inFull(a).length ? b : a,
  );
}

const divisorsOf = (x: Expr) => factorsOf(splitWeight(asFraction(x)[1])[1]).map(([base]) => base);

/** Past this many operations in all, the equations could be neither solved nor read. */
const LONGEST_EQUATIONS = 1_000_000;

function equationsFor(tableau: Tableau, modelClass: ModelClass, target: Target): Expr[] {
  const weight = entryWeight(tableau);
  const groups = [
    target.symplectic ? new Conditions(tableau, modelClass, weight).symplectic() : [],
    orderConditions(tableau, modelClass, weight, target),
  ];
  const [equations, size] = [new Set<Expr>(), writtenSize()];
  let length = 0;
  for (const group of groups) {
    for (const { residual } of group) {
      for (const { coefficient } of residual) {
        if (!equations.has(coefficient)) length += size(coefficient);
        equations.add(coefficient);
      }
      if (length > LONGEST_EQUATIONS)
        throw new InputError(
          "The equations are too long to solve. Fix more entries, or ask for less.",
        );
    }
  }
  return [...equations];
}

/** `fixed` has the parameters that are not to be generic. */
export function familiesOf(
  {
    written,
    tableau,
    fixed,
  }: { written: unknown; tableau: Tableau; fixed: ReadonlyMap<Variable, Expr> },
  modelClass: ModelClass,
  target: Target,
  seconds: number,
): Family[] {
  const elimination = new Elimination(tableau.unknowns, Date.now() + 1000 * seconds);
  const equations = equationsFor(tableau, modelClass, target).map(substitution(fixed));
  const entries = entriesOf(tableau).map(substitution(fixed));
  const start = { values: fixed, equations, nonZero: entries.flatMap(divisorsOf), nonNegative: [] };

  /** A finished family must satisfy the equations as they first stood; what it does not stays open. */
  const checked = (branch: Branch): Branch => {
    if (branch.equations.length > 0) return branch;
    return {
      ...branch,
      equations: equations.map(substitution(branch.values)).filter((x) => !elimination.vanishes(x)),
    };
  };
  const isFalse = (x: Expr) => isNumber(x) && !elimination.vanishes(x);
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
    .solve(start)
    .map(checked)
    .filter((branch) => !branch.equations.some(isFalse))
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
          .filter((x) => !isNumber(x))
          .map(tidy)
          .map(inFull),
      ),
    ];
    const solved = tableau.unknowns.filter((x) => branch.values.has(x));
    return {
      values: Object.fromEntries(solved.map((x) => [x.name, inFull(branch.values.get(x) ?? x)])),
      free: free.map(({ name }) => name),
      // A finished family has been checked wherever it is finite.
      nonZero: sides(
        isFinished
          ? [...branch.values.values(), ...entries.map(substitution(branch.values))].flatMap(
              divisorsOf,
            )
          : branch.nonZero,
      ),
      nonNegative: sides(branch.nonNegative),
      unsolved: branch.equations.map(inFull),
      ...(isFinished && { tableau: filledIn(written, tableau, branch, free) }),
    };
  });
}
