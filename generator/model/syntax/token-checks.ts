/** Faults that are found in an expression's tokens, where they get a better message than a parser's. */
import type { Fail } from "../../support/errors.js";
import type { Token } from "./tokens.js";

/** What parsing must know of a name, to tell the call f(x) from the product f*(x). */
export interface NameKinds {
  has(name: string): boolean;
  isFunction(name: string): boolean;
  /** Whether the name stands for an array expression, or for a formula that holds variables. */
  isDefinition(name: string): boolean;
  unknownFunctionMessage(name: string): string;
}

const MAX_NESTING = 200;

interface OpenBracket {
  readonly bracket: Token;
  /** The name just before the bracket, if there is one. */
  readonly name?: Token;
}

/** Brackets must match, and a comma may only separate arguments, subscripts or entries. */
export function checkBrackets(tokens: readonly Token[], names: NameKinds, fail: Fail): void {
  const open: OpenBracket[] = [];
  for (const [k, token] of tokens.entries()) {
    const before = tokens[k - 1];
    if (token.text === "(" || token.text === "[") {
      const name = before?.kind === "name" ? before : undefined;
      open.push({ bracket: token, name });
      if (open.length > MAX_NESTING) {
        fail(`Brackets nest more than ${MAX_NESTING} deep. Use definitions.`, token.offset);
      }
    } else if (token.text === ")" || token.text === "]") {
      const opener = token.text === ")" ? "(" : "[";
      if (open.pop()?.bracket.text !== opener) {
        fail(`This "${token.text}" closes nothing.`, token.offset);
      }
    } else if (token.text === ",") {
      checkComma(tokens, k, open.at(-1), names, fail);
    }
  }
  if (open.length > 0) {
    const [{ bracket }] = open;
    const advice = "Close it; if a comma inside [ ] or { } split the expression, quote it.";
    fail(`This "${bracket.text}" is never closed. ${advice}`, bracket.offset);
  }
}

/** Checks the comma at position k, which stands inside the bracket `enclosing` if there is one. */
function checkComma(
  tokens: readonly Token[],
  k: number,
  enclosing: OpenBracket | undefined,
  names: NameKinds,
  fail: Fail,
): void {
  const name = enclosing?.name;
  if (enclosing?.bracket.text === "[" || (name && names.isFunction(name.text))) return;
  if (name && !names.has(name.text)) fail(names.unknownFunctionMessage(name.text), name.offset);
  const before = tokens[k - 1];
  const after = tokens[k + 1];
  if (before?.kind === "number" && after?.kind === "number") {
    fail(decimalCommaMessage(before, after), tokens[k].offset);
  }
  if (!name) return fail("Unexpected comma.", tokens[k].offset);
  fail(`"${name.text}" is not a function.`, name.offset);
}

/** The message for `1,5`. */
export function decimalCommaMessage({ text: whole }: Token, { text: fraction }: Token): string {
  const readings = `the number ${whole}.${fraction}, or the two numbers ${whole} and ${fraction}`;
  return `"${whole},${fraction}" is ambiguous: ${readings}. Write a decimal with a point.`;
}

/** Refuses q(t), q[i](t) and, for a definition V, V(q). They would be read as products. */
export function refuseFalseCalls(tokens: readonly Token[], names: NameKinds, fail: Fail): void {
  for (const [k, head] of tokens.entries()) {
    const [open, argument, close] = tokens.slice(k + 1, k + 4);
    const isDivisor = tokens[k - 1]?.text === "/" && head.kind === "name" && open?.text === "(";
    if (isDivisor && !names.has(head.text) && !names.isFunction(head.text)) {
      fail(names.unknownFunctionMessage(head.text), head.offset);
    }
    if (open?.text !== "(" || argument?.kind !== "name" || close?.text !== ")") continue;
    const isFactor = head.kind === "name" ? !names.isFunction(head.text) : head.text === "]";
    if (isFactor && (argument.text === "t" || names.isDefinition(head.text))) {
      if (head.kind === "name" && !names.has(head.text)) {
        fail(names.unknownFunctionMessage(head.text), head.offset);
      }
      fail(
        `"(${argument.text})" is ambiguous here. Variables and plain definitions take no arguments: leave it out, or write *${argument.text} for a product. A function is defined as "f(x): …".`,
        open.offset,
      );
    }
  }
}
