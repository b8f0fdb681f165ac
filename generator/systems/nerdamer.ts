/**
 * Questions to nerdamer, a computer algebra library. It can be slow or wrong, so its work is bounded,
 * and callers must check its answers.
 */
import type { Expr } from "../algebra/graph/expression.js";
import { Scope } from "../model/expressions/scope.js";
import { boundedAnswer } from "./nerdamer-budget.js";

function fail(cause: string): never {
  throw new Error(cause);
}

/**
 * nerdamer's answer to a command, or undefined if there is none that we can read. `writeCommand` gets
 * a plain symbol for each variable or opaque part, so that no name of a model reaches the library.
 */
export function askNerdamer(
  writeCommand: (symbolFor: (atom: Expr) => string) => string,
): Expr | undefined {
  const scope = new Scope();
  const symbols = new Map<Expr, string>();
  const command = writeCommand((atom) => {
    const known = symbols.get(atom);
    if (known) return known;
    const symbol = `x${symbols.size}`;
    scope.declare(symbol, () => atom, fail);
    symbols.set(atom, symbol);
    return symbol;
  });

  const answer = boundedAnswer(command);
  if (answer === undefined) return undefined;
  try {
    return scope.read(inModelSyntax(answer), fail);
  } catch {
    return undefined;
  }
}

const RECIPROCALS: Readonly<Record<string, string>> = { sec: "cos", csc: "sin", cot: "tan" };

/** Rewrites nerdamer's e, sec, csc and cot, which a model's expressions lack. */
function inModelSyntax(answer: string): string {
  return answer
    .replace(/\be\b/g, "exp(1)")
    .replace(
      /\b(sec|csc|cot)\(([^()]*)\)/g,
      (_, name: string, argument: string) => `(1/${RECIPROCALS[name]}(${argument}))`,
    );
}
