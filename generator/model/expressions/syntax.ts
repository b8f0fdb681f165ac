/**
 * From the text of an expression to its syntax tree. mathjs parses the structure, but sees only
 * placeholders for names and numbers, so its reserved words, constants and rounding never touch a
 * model. The placeholder of token k is `tk`.
 */
import type { MathNode } from "mathjs";
import { math } from "../../algebra/numbers/mathjs.js";
import type { Fail } from "../../support/errors.js";
import { checkBrackets, refuseFalseCalls, type NameKinds } from "./token-checks.js";
import { tokenise, type Token } from "./tokens.js";

/** A term of a sum, or a factor of a product. */
export interface Operand {
  /** The term is subtracted, or the factor is a divisor. */
  inverted: boolean;
  value: Syntax;
}

/** A sign before an expression is a sum of one term. */
export type Syntax =
  | { kind: "number" | "name"; token: Token }
  | { kind: "call" | "subscript"; token: Token; args: Syntax[] }
  | { kind: "sum" | "product"; parts: Operand[] }
  | { kind: "power"; base: Syntax; exponent: Syntax };

/** Marks a product that is written with no sign, such as `2q`. In mathjs it binds as `*` does. */
const IMPLICIT_PRODUCT = ".*";

export function parse(text: string, names: NameKinds, fail: Fail): Syntax {
  const tokens = tokenise(text, fail);
  if (tokens.length === 0) fail("The expression is empty.");
  checkBrackets(tokens, names, fail);
  refuseFalseCalls(tokens, names, fail);
  const words = placeholders(tokens, names, fail);

  let tree: MathNode;
  try {
    tree = math.parse(words.join(""));
  } catch (error) {
    if (error instanceof RangeError) fail("The expression nests too deeply. Use definitions.");
    const token = tokenAtColumn(tokens, words, (error as { char?: number }).char ?? Infinity);
    if (!token) return fail("The expression ends too early.", text.length);
    return fail(`Unexpected "${token.text}".`, token.offset);
  }
  return fromMathjs(tree, tokens, fail);
}

/** The text for mathjs, with a word for each token. Each word ends in a space. */
function placeholders(tokens: readonly Token[], names: NameKinds, fail: Fail): string[] {
  return tokens.map((token, k) => {
    const before = tokens[k - 1];
    const word = token.kind === "operator" ? token.text : `t${k}`;
    if (!before || !isImplicitProduct(before, token, names)) return `${word} `;
    if (token.kind === "number" && before.kind === "number") {
      const cause = `An operator is missing between ${before.text} and ${token.text}.`;
      fail(`${cause} In a list, put a comma between the items.`, token.offset);
    }
    return `${IMPLICIT_PRODUCT} ${word} `;
  });
}

/** Whether one factor ends with the token `left`, and another starts with the next token. */
export function isImplicitProduct(left: Token, right: Token, names: NameKinds): boolean {
  const endsFactor = left.kind !== "operator" || left.text === ")" || left.text === "]";
  if (!endsFactor) return false;
  return right.text === "(" ? !names.isFunction(left.text) : right.kind !== "operator";
}

/** The token at a column of the text for mathjs, from 1. A space or the end of the text has none. */
function tokenAtColumn(
  tokens: readonly Token[],
  words: readonly string[],
  column: number,
): Token | undefined {
  let end = 0;
  for (const [k, word] of words.entries()) {
    end += word.length;
    if (column <= end) return column < end ? tokens[k] : undefined;
  }
  return undefined;
}

function fromMathjs(tree: MathNode, tokens: readonly Token[], fail: Fail): Syntax {
  const tokenOf = (placeholder: MathNode) => tokens[Number(placeholder.toString().slice(1))];

  /** The operands of a chain such as a − b + c. A loop gathers them, as a sum may be very long. */
  function operandsOf(top: MathNode, signs: readonly string[], inverseSign: string): Operand[] {
    const operands: Operand[] = [];
    let node = top;
    while (math.isOperatorNode(node) && node.isBinary() && signs.includes(node.op)) {
      const [left, right]: MathNode[] = node.args;
      if (node.op === IMPLICIT_PRODUCT) refuseFactorAfterQuotient(left, right, tokens, fail);
      operands.push({ inverted: node.op === inverseSign, value: convert(right) });
      node = left;
    }
    operands.push({ inverted: false, value: convert(node) });
    return operands.reverse();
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
    if (node.op === "+" || node.op === "-") {
      return { kind: "sum", parts: operandsOf(node, ["+", "-"], "-") };
    }
    return { kind: "product", parts: operandsOf(node, ["*", "/", IMPLICIT_PRODUCT], "/") };
  }

  return convert(tree);
}

/** Refuses an implicit product such as `1/2x`, which people read in two ways. */
function refuseFactorAfterQuotient(
  left: MathNode,
  right: MathNode,
  tokens: readonly Token[],
  fail: Fail,
): void {
  if (!math.isOperatorNode(left) || left.op !== "/") return;
  const originalText = (node: MathNode) =>
    node
      .toString()
      .replace(/ \.\* |t(\d+)/g, (_, k?: string) => (k ? tokens[Number(k)].text : " "));
  const [a, b] = left.args.map(originalText);
  const c = originalText(right);
  const firstOfRight = tokens[Number(/t(\d+)/.exec(right.toString())?.[1])];
  fail(
    `"${a}/${b} ${c}" is ambiguous: write (${a}/${b})*${c} or ${a}/(${b}*${c}). Between two terms, write +.`,
    firstOfRight.offset,
  );
}
