/** Polynomial equations, each reduced by those before it. */
import { divide, negate, scale, subtract, termsOf } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { coefficientsIn, expand } from "../../algebra/rewrite/polynomial.js";
import { isNumber, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { InputError } from "../../support/errors.js";

export interface Equation {
  readonly subject: string;
  polynomial: Expr;
  /** The symbol that it is solved for, with the coefficient 1. */
  pivot?: Variable;
}

const MOST_TERMS = 20_000;

export function expanded(x: Expr): Expr {
  // Twice, as the product of two roots can be a number again.
  const polynomial = expand(expand(x, MOST_TERMS) ?? x, MOST_TERMS);
  if (!polynomial) throw new InputError(`A condition has over ${MOST_TERMS} terms. Ask for less.`);
  return polynomial;
}

/** Gaussian elimination, on whichever symbols appear linearly. */
export class Reduction {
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
