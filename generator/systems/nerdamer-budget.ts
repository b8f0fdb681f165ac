/**
 * Runs nerdamer for a bounded number of operations. A limit on time would make its answers, and so
 * the emitted code, depend on the machine and its load.
 */
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";

interface Nerdamer {
  (command: string): { toString(): string };
  getCore(): Record<"Symbol" | "Frac", { prototype: object }> & { bigInt(value: string): object };
}

/** Calls of the methods of its symbols, fractions and integers. These take a few seconds. */
const MAX_OPERATIONS = 30_000_000;

/** This only ends an endless loop in doubles, which the count cannot see. */
const LAST_RESORT_MS = 60_000;

/** The library is loaded at the first question, which most models never ask. */
let nerdamer: Nerdamer | undefined;
let operationsLeft = 0;

/** A question that fails can use up the whole budget, so none is asked twice. */
const answers = new Map<string, string | undefined>();

/** Once the budget is spent every method throws, so that the library cannot catch that and go on. */
function countCalls(prototype: object): void {
  for (const [name, method] of Object.entries(prototype)) {
    if (typeof method !== "function" || name === "constructor") continue;
    Reflect.set(prototype, name, function (this: unknown, ...args: unknown[]): unknown {
      if (--operationsLeft < 0) throw new Error("The budget is spent.");
      return Reflect.apply(method, this, args);
    });
  }
}

/** A copy of the library that is ours alone. */
function load(): Nerdamer {
  const require = createRequire(import.meta.url);
  const path = require.resolve("nerdamer/all.min.js");
  delete require.cache[path];
  const library = require(path) as Nerdamer;
  delete require.cache[path];
  const core = library.getCore();
  // Short and long integers may be of different classes.
  const integers = ["1", "1".repeat(30)].map(
    (text) => Object.getPrototypeOf(core.bigInt(text)) as object,
  );
  new Set([core.Symbol.prototype, core.Frac.prototype, ...integers]).forEach(countCalls);
  return library;
}

function run(command: string): string | undefined {
  const library = (nerdamer ??= load());
  const ask = () => library(command).toString();
  operationsLeft = MAX_OPERATIONS;
  try {
    // A script's timeout is Node's way to interrupt synchronous code.
    const answer = runInNewContext("ask()", { ask }, { timeout: LAST_RESORT_MS }) as string;
    if (operationsLeft >= 0) return answer;
  } catch {
    // There is no answer, whatever the cause.
  }
  // A call that was cut short may have left the library's settings changed.
  nerdamer = undefined;
  return undefined;
}

/** nerdamer's answer to a command, or undefined if it fails or needs too many operations. */
export function boundedAnswer(command: string): string | undefined {
  if (!answers.has(command)) answers.set(command, run(command));
  return answers.get(command);
}
