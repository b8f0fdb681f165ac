/**
 * Questions to nerdamer, a computer algebra library. It can be slow or wrong, so it gets a time limit,
 * and callers must check its answers.
 */
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import type { Expr } from "../algebra/graph/expression.js";
import { Scope } from "../model/expressions/scope.js";

type Nerdamer = (expression: string) => { toString(): string };

const TIME_LIMIT_MS = 2000;

/** The library is loaded at the first question, which most models never ask. */
let nerdamer: Nerdamer | undefined;

/** A call that was cut short may have left the library's settings changed, so it is the last. */
let hasTimedOut = false;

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
  if (hasTimedOut) return undefined;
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

  nerdamer ??= createRequire(import.meta.url)("nerdamer/all.min.js") as Nerdamer;
  const library = nerdamer;
  const ask = () => library(command).toString();
  try {
    // A script's timeout is Node's way to interrupt synchronous code.
    const answer = runInNewContext("ask()", { ask }, { timeout: TIME_LIMIT_MS }) as string;
    return scope.read(inModelSyntax(answer), fail);
  } catch (error) {
    hasTimedOut = (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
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
