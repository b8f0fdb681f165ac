/** nerdamer can be slow or wrong. So it gets a time limit and symbols of our naming, and callers check it. */
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import { Scope } from "../model/expressions/scope.js";
import type { Expr } from "../algebra/graph/expression.js";

type Nerdamer = (expression: string) => { toString(): string };

const TIME_LIMIT_MS = 2000;

let nerdamer: Nerdamer | undefined;
/** A call that was cut short may have left the library's settings changed. */
let hasTimedOut = false;

const refuse = (cause: string): never => {
  throw new Error(cause);
};

/** `question` writes a command, with a symbol for each part that the library need not look into. */
export function askNerdamer(
  question: (symbolFor: (atom: Expr) => string) => string,
): Expr | undefined {
  if (hasTimedOut) return undefined;
  const scope = new Scope();
  const symbols = new Map<Expr, string>();
  const command = question((atom) => {
    const name = symbols.get(atom) ?? `x${symbols.size}`;
    if (!symbols.has(atom)) scope.declare(name, () => atom, refuse);
    symbols.set(atom, name);
    return name;
  });
  const library = (nerdamer ??= createRequire(import.meta.url)("nerdamer/all.min.js") as Nerdamer);
  const ask = () => library(command).toString();
  try {
    const answer = runInNewContext("ask()", { ask }, { timeout: TIME_LIMIT_MS }) as string;
    return scope.read(
      answer.replace(/\be\b/g, "exp(1)").replace(/\b(sec|csc|cot)\(([^()]*)\)/g, reciprocal),
      refuse,
    );
  } catch (error) {
    hasTimedOut = (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    return undefined;
  }
}

function reciprocal(_: string, name: string, argument: string): string {
  return `(1/${{ sec: "cos", csc: "sin", cot: "tan" }[name]}(${argument}))`;
}
