/** The conditions for a shape of tableau, each reduced by those of lower order. */
import { factorsOf, powerProduct, scale, sumOf, termsOf } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { isNegative, isUnit } from "../../algebra/numbers/rational.js";
import { isNumber } from "../../algebra/graph/traverse.js";
import type { ModelClass } from "../../tableaus/classes.js";
import { Conditions, type Condition } from "../../tableaus/conditions.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { inFull } from "../../algebra/print/formulas.js";
import { Typesetter } from "../../algebra/print/latex.js";
import { isAbsent, notationOf, Symbols, type Notation } from "./contractions.js";
import { expanded, Reduction, type Equation } from "./reduction.js";
import { orderConditions, type Target } from "./target.js";

export interface ListedCondition extends Notation {
  /** The tree, forest or pair of stages that it first came from. */
  readonly subject: string;
}

export interface ConditionList {
  readonly conditions: readonly ListedCondition[];
  /** What cannot hold after the conditions before it, if no tableau of this shape will do. */
  readonly contradiction?: string;
  readonly remarks: readonly string[];
}

function describe({ subject, polynomial, pivot }: Equation, symbols: Symbols): ListedCondition {
  const holdsSymbol = (x: Expr) => !isNumber(x);
  const terms = termsOf(polynomial).sort(
    ([, a], [, b]) => Number(b === pivot) - Number(a === pivot),
  );
  const left = terms.filter(([, monomial]) => holdsSymbol(monomial));
  const right = sumOf(
    terms.filter(([, x]) => !holdsSymbol(x)).map(([weight, x]) => scale(weight.neg(), x)),
  );

  const written = (key: keyof Notation, number: (x: Expr) => string) => {
    const parts = left.map(([weight, monomial]) => {
      const all = factorsOf(monomial);
      const [named, numbers] = [true, false].map((is) =>
        all.filter(([base]) => holdsSymbol(base) === is),
      );
      const coefficient = scale(weight.abs(), powerProduct(numbers));
      const factors = named.map(([base, k]) => {
        const name = symbols.notations.get(base as Variable)?.[key] ?? "";
        const bracketed =
          name.includes(key === "text" ? " " : "\\,") && (named.length > 1 || !isUnit(k))
            ? `(${name})`
            : name;
        return isUnit(k) ? bracketed : `${bracketed}^${k.n}`;
      });
      return `${isNegative(weight) ? "- " : "+ "}${[...(coefficient === ONE ? [] : [number(coefficient)]), ...factors].join(" ")}`;
    });
    return `${parts.join(" ").replace(/^\+ /, "")} = ${number(right)}`;
  };
  const latex = (x: Expr) =>
    x.kind === "constant" ? x.value.toLatex() : new Typesetter().typeset(inFull(x));
  return { subject, text: written("text", inFull), latex: written("latex", latex) };
}

/** One equation for each pair of colours and each random monomial, in entries i and j. */
function symplecticEquations(
  tableau: Tableau,
  modelClass: ModelClass,
  symbols: Symbols,
): Equation[] {
  const conditions = new Conditions(tableau, modelClass, () => []).symplecticIn<string>(
    (_, which) => [which],
    (piece, row, column) => {
      const [{ text, latex }, place] = [notationOf(piece.name), `${row ?? ""}${column}`];
      return isAbsent(piece)
        ? ZERO
        : symbols.of({ text: `${text}_${place}`, latex: `${latex}_{${place}}` });
    },
  );
  const equations = new Map<string, Equation>();
  for (const { subject, residual } of conditions) {
    for (const { coefficient } of residual) {
      const terms = termsOf(expanded(coefficient));
      if (terms.length === 0) continue;
      const polynomial = expanded(scale(terms[0][0].inverse(), coefficient));
      // An equation and the one with i and j exchanged say the same.
      const spelt = (i: string, j: string) =>
        termsOf(polynomial)
          .map(([, monomial]) =>
            factorsOf(monomial)
              .map(([base]) =>
                "name" in base
                  ? base.name.replace(/(?<=_[ij]?)[ij]/g, (x) => (x === "i" ? i : j))
                  : "",
              )
              .sort()
              .join(),
          )
          .sort()
          .join(" ");
      const key = [spelt("i", "j"), spelt("j", "i")].sort()[0];
      if (!equations.has(key)) equations.set(key, { subject, polynomial });
    }
  }
  return [...equations.values()];
}

const SIGN_REMARK =
  "The weights of a lone noise node are set to give ΔW itself. For a weak order −ΔW would do as well.";

export function conditionList(
  tableau: Tableau,
  modelClass: ModelClass,
  target: Target,
): ConditionList {
  const symbols = new Symbols();
  const weight = symbols.weightFor(tableau);
  const ages = new Map<Variable, number>();
  const reduction = new Reduction((symbol) => {
    if (!ages.has(symbol))
      [...symbols.notations.keys()].slice(ages.size).forEach((met) => ages.set(met, ages.size));
    return ages.get(symbol) ?? 0;
  });
  const fixesSign = !!target.weak && !target.strong && modelClass.noises > 0;
  const groups: Iterable<Condition>[] = [
    fixesSign ? new Conditions(tableau, modelClass, weight).pathwise(1) : [],
    orderConditions(tableau, modelClass, weight, target),
  ];
  search: for (const group of groups) {
    for (const { subject, residual } of group) {
      for (const { coefficient } of residual) reduction.add(subject, coefficient);
      if (reduction.contradiction) break search;
    }
  }
  const { equations, contradiction } = reduction;
  const all = [
    ...equations,
    ...(target.symplectic ? symplecticEquations(tableau, modelClass, symbols) : []),
  ];
  return {
    conditions: all.map((equation) => describe(equation, symbols)),
    ...(contradiction && { contradiction }),
    remarks: fixesSign ? [SIGN_REMARK] : [],
  };
}
