/**
 * Text to syntax tree. mathjs parses the structure, but sees only placeholders for names and
 * numbers: its reserved words, constants and rounding never touch a model.
 */
import type { MathNode } from "mathjs";
import { math } from "../../algebra/numbers/mathjs.js";
import type { Fail } from "../../support/errors.js";
import { tokenise, type Token } from "./tokens.js";

export type Syntax =
  | { kind: "number" | "name"; token: Token }
  | { kind: "call" | "subscript"; token: Token; args: Syntax[] }
  | { kind: "sum" | "product"; parts: { inverted: boolean; value: Syntax }[] }
  | { kind: "power"; base: Syntax; exponent: Syntax };

/** Stands for a product written with no sign. It binds as `*` does. */
const JUXTAPOSED = ".*";
const MOST_NESTING = 200;

/** What the parser must know of a name. */
export interface Names {
  isFunction(name: string): boolean;
  isDefinition(name: string): boolean;
}

/** q(t) and V(q) would be products, which nobody means. */
function checkArguments(tokens: readonly Token[], names: Names, fail: Fail): void {
  tokens.forEach((callee, k) => {
    const [open, argument, close] = tokens.slice(k + 1, k + 4);
    if (open?.text !== "(" || argument?.kind !== "name" || close?.text !== ")") return;
    if (callee.kind === "name" ? names.isFunction(callee.text) : callee.text !== "]") return;
    if (argument.text === "t" || names.isDefinition(callee.text))
      fail(
        `"(${argument.text})" is ambiguous here. Variables and definitions take no arguments: leave it out, or write *${argument.text} for a product.`,
        open.offset,
      );
  });
}

function checkBrackets(tokens: readonly Token[], names: Names, fail: Fail): void {
  const open: { bracket: Token; callee?: Token }[] = [];
  tokens.forEach((token, k) => {
    const [before, after] = [tokens[k - 1], tokens[k + 1]];
    if (token.text === "(" || token.text === "[") {
      if (token.text === "[" && before?.kind !== "name") {
        fail('"[" must follow the name of an array. Group terms with ( ).', token.offset);
      }
      open.push({ bracket: token, callee: before?.kind === "name" ? before : undefined });
      if (open.length > MOST_NESTING) {
        fail(`Brackets nest more than ${MOST_NESTING} deep. Use definitions.`, token.offset);
      }
    } else if (token.text === ")" || token.text === "]") {
      if (open.pop()?.bracket.text !== (token.text === ")" ? "(" : "[")) {
        fail(`This "${token.text}" closes nothing.`, token.offset);
      }
    } else if (token.text === ",") {
      const { bracket, callee } = open.at(-1) ?? {};
      if (callee && (bracket?.text === "[" || names.isFunction(callee.text))) return;
      if (before?.kind === "number" && after?.kind === "number")
        fail(decimalComma(before, after), token.offset);
      if (!callee) return fail("Unexpected comma.", token.offset);
      const advice = callee.text === "pow" ? " Write a power as x^y." : "";
      fail(`"${callee.text}" is not a function.${advice}`, callee.offset);
    }
  });
  for (const { bracket } of open) {
    const advice = "Close it; if a comma inside [ ] or { } split the expression, quote it.";
    fail(`This "${bracket.text}" is never closed. ${advice}`, bracket.offset);
  }
}

export function decimalComma({ text: whole }: Token, { text: fraction }: Token): string {
  const readings = `the number ${whole}.${fraction}, or the two numbers ${whole} and ${fraction}`;
  return `"${whole},${fraction}" is ambiguous: ${readings}. Write a decimal with a point.`;
}

/** The text for mathjs, one word a token, with juxtaposed products made explicit. */
function placeholders(tokens: readonly Token[], names: Names, fail: Fail) {
  return tokens.map((token, k) => {
    const before = tokens[k - 1];
    const word = token.kind === "operator" ? token.text : `t${k}`;
    const ended = before && (before.kind !== "operator" || ")]".includes(before.text));
    const begins = token.kind !== "operator" || token.text === "(";
    if (!ended || !begins || (token.text === "(" && names.isFunction(before.text)))
      return `${word} `;
    if (token.kind === "number" && before.kind === "number") {
      fail(`An operator is missing between ${before.text} and ${token.text}.`, token.offset);
    }
    return `${JUXTAPOSED} ${word} `;
  });
}

export function parse(text: string, names: Names, fail: Fail): Syntax {
  const tokens = tokenise(text, fail);
  if (tokens.length === 0) fail("The expression is empty.");
  checkBrackets(tokens, names, fail);
  checkArguments(tokens, names, fail);
  const words = placeholders(tokens, names, fail);
  const tokenOf = (node: MathNode) => tokens[Number(node.toString().slice(1))];
  const show = (node: MathNode) =>
    node.toString().replace(/ \.\* |t(\d+)/g, (_, k?: string) => (k ? tokens[+k].text : " "));

  /** Gathers a left-leaning chain such as a − b + c without recursion. */
  function chain(top: MathNode, signs: readonly string[]) {
    const parts = [];
    let node = top;
    for (; math.isOperatorNode(node) && node.isBinary(); node = node.args[0]) {
      const [left, right]: MathNode[] = node.args;
      if (!signs.includes(node.op)) break;
      if (node.op === JUXTAPOSED && math.isOperatorNode(left) && left.op === "/") {
        const [a, b, c] = [...left.args, right].map(show);
        const readings = `(${a}/${b})*${c} or ${a}/(${b}*${c})`;
        const first = tokens[Number(/t(\d+)/.exec(right.toString())?.[1])];
        fail(`"${a}/${b} ${c}" is ambiguous: write ${readings}.`, first.offset);
      }
      parts.push({ inverted: node.op === signs[0], value: convert(right) });
    }
    return [{ inverted: false, value: convert(node) }, ...parts.reverse()];
  }

  function convert(node: MathNode): Syntax {
    if (math.isParenthesisNode(node)) return convert(node.content);
    if (math.isSymbolNode(node)) {
      const token = tokenOf(node);
      return { kind: token.kind === "number" ? "number" : "name", token };
    }
    if (math.isFunctionNode(node)) {
      return { kind: "call", token: tokenOf(node.fn), args: node.args.map(convert) };
    }
    if (math.isAccessorNode(node)) {
      const args = node.index.dimensions.map(convert);
      return { kind: "subscript", token: tokenOf(node.object), args };
    }
    if (!math.isOperatorNode(node)) return fail("This is not an expression.");
    const [first, second] = node.args;
    if (node.isUnary()) {
      return { kind: "sum", parts: [{ inverted: node.op === "-", value: convert(first) }] };
    }
    if (node.op === "^") return { kind: "power", base: convert(first), exponent: convert(second) };
    if ("+-".includes(node.op)) return { kind: "sum", parts: chain(node, ["-", "+"]) };
    return { kind: "product", parts: chain(node, ["/", "*", JUXTAPOSED]) };
  }

  let tree: MathNode;
  try {
    tree = math.parse(words.join(""));
  } catch (error) {
    if (error instanceof RangeError) fail("The expression nests too deeply. Use definitions.");
    let position = (error as { char?: number }).char ?? Infinity;
    const token = tokens[words.findIndex((word) => (position -= word.length) <= 0)];
    if (!token || position === 0) fail("The expression ends too early.", text.length);
    fail(`Unexpected "${token.text}".`, token.offset);
  }
  return convert(tree);
}
