/** The conditions for a shape of tableau, each reduced by those of lower order. */
import {
  divide,
  factorsOf,
  negate,
  powerProduct,
  scale,
  subtract,
  sumOf,
  termsOf,
} from "../../algebra/arithmetic.js";
import { ONE, ZERO, type Expr, type Variable } from "../../algebra/expression.js";
import { coefficientsIn, expand } from "../../algebra/polynomial.js";
import { isNegative, isUnit } from "../../algebra/rational.js";
import { isNumber, substitution, variablesIn } from "../../algebra/traverse.js";
import { ZeroTest } from "../../algebra/zero-test.js";
import { InputError } from "../../model/errors.js";
import type { ModelClass } from "../../tableaus/classes.js";
import { Conditions, type Condition } from "../../tableaus/conditions.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { inFull } from "../../algebra/formulas.js";
import { Typesetter } from "../latex.js";
import { isAbsent, notationOf, Symbols, type Notation } from "./contractions.js";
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

interface Equation {
  readonly subject: string;
  polynomial: Expr;
  /** The symbol that it is solved for, with the coefficient 1. */
  pivot?: Variable;
}

const MOST_TERMS = 20_000;

function expanded(x: Expr): Expr {
  // Twice, as the product of two roots can be a number again.
  const polynomial = expand(expand(x, MOST_TERMS) ?? x, MOST_TERMS);
  if (!polynomial) throw new InputError(`A condition has over ${MOST_TERMS} terms. Ask for less.`);
  return polynomial;
}

/** Gaussian elimination, on whichever symbols appear linearly. */
class Reduction {
  equations: Equation[] = [];
  contradiction?: string;
  private readonly values = new Map<Variable, Expr>();
  private readonly test = new ZeroTest();

  constructor(private readonly age: (symbol: Variable) => number) {}

  private reduced(x: Expr): Expr {
    const known = [...variablesIn([x])].flatMap((symbol) => {
      const value = this.values.get(symbol);
      return value ? [[symbol, value] as const] : [];
    });
    return expanded(substitution(known)(x));
  }

  add(subject: string, residual: Expr): void {
    const polynomial = this.reduced(residual);
    const symbols = [...variablesIn([polynomial])].sort((a, b) => this.age(b) - this.age(a));
    if (symbols.length === 0) {
      if (!this.test.isZero(polynomial)) this.contradiction ??= subject;
      return;
    }
    for (const pivot of symbols) {
      const [rest, slope, ...higher] = coefficientsIn(polynomial, pivot) ?? [];
      const isLonePower = termsOf(polynomial).length === 1 && symbols.length === 1;
      if (isLonePower) return this.fix(subject, pivot, ZERO);
      if (higher.length === 0 && isNumber(slope)) {
        return this.fix(subject, pivot, expanded(negate(divide(rest, slope))));
      }
    }
    const monic = scale(termsOf(polynomial)[0][0].inverse(), polynomial);
    const isNew = this.equations.every(
      (other) => other.pivot || expanded(subtract(other.polynomial, monic)) !== ZERO,
    );
    if (isNew) this.equations.push({ subject, polynomial: monic });
  }

  private fix(subject: string, pivot: Variable, value: Expr): void {
    this.values.set(pivot, value);
    const affected = this.equations.filter((other) =>
      other.polynomial.args.length > 1 || !other.pivot
        ? variablesIn([other.polynomial]).has(pivot)
        : false,
    );
    this.equations.push({ subject, pivot, polynomial: expanded(subtract(pivot, value)) });
    for (const other of affected) {
      if (!other.pivot) continue;
      this.values.set(other.pivot, this.reduced(this.values.get(other.pivot) ?? ZERO));
      other.polynomial = expanded(subtract(other.pivot, this.reduced(other.pivot)));
    }
    const reopened = affected.filter((other) => !other.pivot);
    if (reopened.length > 0)
      this.equations = this.equations.filter((other) => !reopened.includes(other));
    for (const other of reopened) this.add(other.subject, other.polynomial);
  }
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
