/** A list of polynomial equations, in which each is simplified by the others. */
import { divide, negate, scale, subtract, termsOf } from "../../../algebra/graph/arithmetic.js";
import { ZERO, type Expr, type Variable } from "../../../algebra/graph/expression.js";
import {
  isConstantExpression,
  substitution,
  variablesIn,
} from "../../../algebra/graph/traverse.js";
import { coefficientsIn, expand } from "../../../algebra/rewrite/polynomial.js";
import { ZeroTest } from "../../../algebra/zero-test/zero-test.js";
import { InputError } from "../../../support/errors.js";

/** polynomial = 0 */
export interface Equation {
  /** The tree, forest or pair of stages that the equation came from. */
  readonly subject: string;
  polynomial: Expr;
  /** The symbol that the equation is solved for, if any. Its coefficient is 1. */
  readonly pivot?: Variable;
}

const MAX_TERMS = 20_000;

/** x as a sum of monomials. Refuses one that is too long to list. */
export function multiplyOut(x: Expr): Expr {
  // Twice, as the product of two roots can be a number again.
  const polynomial = expand(expand(x, MAX_TERMS) ?? x, MAX_TERMS);
  if (!polynomial) throw new InputError(`A condition has over ${MAX_TERMS} terms. Ask for less.`);
  return polynomial;
}

/** The multiple of a polynomial whose first term has the coefficient 1. */
export function monic(polynomial: Expr): Expr {
  const [firstCoefficient] = termsOf(polynomial)[0];
  return scale(firstCoefficient.inverse(), polynomial);
}

/** Whether an equation says `pivot = number`, so that no later equation can simplify it. */
function isFinal({ pivot, polynomial }: Equation): boolean {
  return pivot !== undefined && polynomial.args.length <= 1;
}

/**
 * Gauss–Jordan elimination, as far as it goes. An equation that is linear in some symbol, with a
 * constant coefficient, is solved for that symbol, which then appears in no other equation.
 */
export class ReducedSystem {
  equations: Equation[] = [];
  /** The subject of the first equation that reduced to a number other than 0. */
  contradiction?: string;
  private readonly pivotValues = new Map<Variable, Expr>();
  private readonly zeroTest = new ZeroTest();

  /** Of the symbols that an equation can be solved for, that of the highest `priority` is taken. */
  constructor(private readonly priority: (symbol: Variable) => number) {}

  /** Adds the equation `residual = 0`, unless it reduces to 0 = 0 or to one that is listed. */
  add(subject: string, residual: Expr): void {
    const polynomial = this.reduce(residual);
    const symbols = [...variablesIn([polynomial])];
    if (symbols.length === 0) {
      if (!this.zeroTest.isZero(polynomial)) this.contradiction ??= subject;
      return;
    }
    const isPowerOfOneSymbol = symbols.length === 1 && termsOf(polynomial).length === 1;
    if (isPowerOfOneSymbol) {
      this.addSolved(subject, symbols[0], ZERO);
      return;
    }
    for (const symbol of symbols.sort((a, b) => this.priority(b) - this.priority(a))) {
      const coefficients = coefficientsIn(polynomial, symbol);
      if (coefficients?.length === 2 && isConstantExpression(coefficients[1])) {
        const [rest, slope] = coefficients;
        this.addSolved(subject, symbol, multiplyOut(negate(divide(rest, slope))));
        return;
      }
    }
    this.addUnsolved(subject, monic(polynomial));
  }

  /** x with each pivot replaced by its value. */
  private reduce(x: Expr): Expr {
    const bindings = new Map<Variable, Expr>();
    for (const symbol of variablesIn([x])) {
      const value = this.pivotValues.get(symbol);
      if (value) bindings.set(symbol, value);
    }
    return multiplyOut(substitution(bindings)(x));
  }

  private addUnsolved(subject: string, polynomial: Expr): void {
    const isListed = this.equations.some(
      (other) => !other.pivot && multiplyOut(subtract(other.polynomial, polynomial)) === ZERO,
    );
    if (!isListed) this.equations.push({ subject, polynomial });
  }

  /** Adds `pivot = value`, and eliminates the pivot from the other equations. */
  private addSolved(subject: string, pivot: Variable, value: Expr): void {
    const affected = this.equations.filter(
      (other) => !isFinal(other) && variablesIn([other.polynomial]).has(pivot),
    );
    this.pivotValues.set(pivot, value);
    this.equations.push({ subject, pivot, polynomial: multiplyOut(subtract(pivot, value)) });

    for (const other of affected) {
      if (!other.pivot) continue;
      const newValue = this.reduce(this.pivotValues.get(other.pivot) ?? ZERO);
      this.pivotValues.set(other.pivot, newValue);
      other.polynomial = multiplyOut(subtract(other.pivot, this.reduce(other.pivot)));
    }

    // An unsolved equation may have become linear or trivial, so it is taken out and added again.
    const unsolved = affected.filter((other) => !other.pivot);
    if (unsolved.length === 0) return;
    this.equations = this.equations.filter((other) => !unsolved.includes(other));
    for (const other of unsolved) this.add(other.subject, other.polynomial);
  }
}
