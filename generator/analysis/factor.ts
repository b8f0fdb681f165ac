import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import { factorsOf, powerProduct, subtract, termsOf, type Factor } from "../algebra/arithmetic.js";
import type { Expr } from "../algebra/expression.js";
import { isNegative, isWhole } from "../algebra/rational.js";
import { ZeroTest } from "../algebra/zero-test.js";
import { Scope } from "../model/scope.js";

type Nerdamer = (expression: string) => { toString(): string };

const MOST_FACTORED_TERMS = 8;
const TIME_LIMIT_MS = 2000;

let nerdamer: Nerdamer | undefined;
/** A call that was cut short may have left the library's settings changed. */
let hasTimedOut = false;

const refuse = (cause: string): never => {
  throw new Error(cause);
};

/**
 * nerdamer factors a polynomial in symbols of our naming, within a time limit. It can be wrong, so
 * its answer is checked.
 */
export function factored(polynomial: Expr): Expr | undefined {
  const terms = termsOf(polynomial);
  if (hasTimedOut || terms.length < 2 || terms.length > MOST_FACTORED_TERMS) return undefined;
  const scope = new Scope();
  const symbols = new Map<Expr, string>();
  const symbolFor = (atom: Expr) => {
    const name = symbols.get(atom) ?? `x${symbols.size}`;
    if (!symbols.has(atom)) scope.declare(name, () => atom, refuse);
    symbols.set(atom, name);
    return name;
  };
  const isNatural = ([, exponent]: Factor) => isWhole(exponent) && !isNegative(exponent);
  const monomials = terms.map(([weight, core]) => {
    const powers = factorsOf(core).map((factor) =>
      isNatural(factor)
        ? `${symbolFor(factor[0])}^${factor[1].n}`
        : symbolFor(powerProduct([factor])),
    );
    return [`(${weight.toFraction()})`, ...powers].join("*");
  });

  const library = (nerdamer ??= createRequire(import.meta.url)("nerdamer/all.min.js") as Nerdamer);
  const factor = () => library(`factor(${monomials.join("+")})`).toString();
  try {
    const answer = runInNewContext("factor()", { factor }, { timeout: TIME_LIMIT_MS }) as string;
    const product = scope.read(answer, refuse);
    return new ZeroTest().isZero(subtract(product, polynomial)) ? product : undefined;
  } catch (error) {
    hasTimedOut = (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    return undefined;
  }
}
