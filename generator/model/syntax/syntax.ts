/**
 * From the text of an expression to its syntax tree. mathjs parses the structure, but sees only
 * placeholders for names and numbers, so its reserved words, constants and rounding never touch a
 * model. The placeholder of token k is `tk`.
 */
import type {
  MathNode,
  OperatorNode,
  OperatorNodeFn,
  OperatorNodeOp,
  RelationalNode,
} from "mathjs";
import { math } from "../../algebra/numbers/mathjs.js";
import type { Fail } from "../../support/errors.js";
import { checkBrackets, refuseFalseCalls, type NameKinds } from "./token-checks.js";
import { COMPARISON_SIGNS, tokenise, type Token } from "./tokens.js";

/** A term of a sum, or a factor of a product. */
export interface Operand {
  /** The term is subtracted, or the factor is a divisor. */
  inverted: boolean;
  /** The factor stands after `.*` or `./`. */
  isEntrywise?: boolean;
  value: Syntax;
}

export type ComparisonSign = (typeof COMPARISON_SIGNS)[number];

/** A sign before an expression is a sum of one term. */
export type Syntax =
  | { kind: "number" | "name"; token: Token }
  | { kind: "call"; token: Token; args: Syntax[] }
  | { kind: "subscript"; array: Syntax; args: Syntax[] }
  | { kind: "list"; args: Syntax[] }
  | { kind: "sum" | "product"; parts: Operand[] }
  | { kind: "power"; base: Syntax; exponent: Syntax; isEntrywise: boolean }
  | { kind: "comparison"; sign: ComparisonSign; args: Syntax[] }
  | { kind: "and" | "or" | "not"; args: Syntax[] };

/** Marks a product that is written with no sign, such as `2q`. In mathjs it binds as `*` does. */
const IMPLICIT_PRODUCT = "mod";

/** In mathjs, `not` binds before a comparison. This binary sign binds after one, and before `and`. */
const NEGATION = "&";

const CONNECTIVES = ["and", "or", "not"];

const SIGNS_OF_RELATIONS: Readonly<Record<string, ComparisonSign>> = {
  smaller: "<",
  smallerEq: "<=",
  larger: ">",
  largerEq: ">=",
  equal: "==",
  unequal: "!=",
};

const isComparisonSign = (text: string): text is ComparisonSign =>
  (COMPARISON_SIGNS as readonly string[]).includes(text);

export function parse(text: string, names: NameKinds, fail: Fail): Syntax {
  const tokens = withConnectives(tokenise(text, fail), names);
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
  return new Converter(tokens, fail).convert(tree);
}

/** `and`, `or` and `not` are operators, unless they are a model's own names. */
function withConnectives(tokens: readonly Token[], names: NameKinds): Token[] {
  const isIndex = (k: number) => tokens[k - 1]?.text === "," && tokens[k + 1]?.text === ",";
  const indices = tokens.filter((_, k) => isIndex(k)).map(({ text }) => text);
  const isConnective = ({ text }: Token) =>
    CONNECTIVES.includes(text) && !names.has(text) && !indices.includes(text);
  return tokens.map((token) => (isConnective(token) ? { ...token, kind: "operator" } : token));
}

/** The text for mathjs, with a word for each token. Each word ends in a space. */
function placeholders(tokens: readonly Token[], names: NameKinds, fail: Fail): string[] {
  return tokens.map((token, k) => {
    const before = tokens[k - 1];
    if (token.kind === "operator" && token.text === "not") return `t${k} ${NEGATION} `;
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
  if (right.text === "[") return left.kind === "number";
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

class Converter {
  constructor(
    private readonly tokens: readonly Token[],
    private readonly fail: Fail,
  ) {}

  readonly convert = (node: MathNode): Syntax => {
    const { convert, fail } = this;
    if (math.isParenthesisNode(node)) return convert(node.content);
    if (math.isSymbolNode(node)) {
      const token = this.tokenOf(node);
      if (token.kind === "operator") fail(`Unexpected "${token.text}".`, token.offset);
      return { kind: token.kind === "number" ? "number" : "name", token };
    }
    if (math.isFunctionNode(node)) {
      return { kind: "call", token: this.tokenOf(node.fn), args: node.args.map(convert) };
    }
    if (math.isAccessorNode(node)) {
      const args = node.index.dimensions.map(convert);
      if (args.length === 0) fail("There is no subscript between [ and ].");
      return { kind: "subscript", array: convert(node.object), args };
    }
    if (math.isArrayNode(node)) {
      if (node.items.length === 0) fail("The list is empty.");
      return { kind: "list", args: node.items.map(convert) };
    }
    if (math.isRelationalNode(node)) return this.chainOfComparisons(node);
    return math.isOperatorNode(node) ? this.operation(node) : fail("This is not an expression.");
  };

  private tokenOf(placeholder: MathNode): Token {
    return this.tokens[Number(placeholder.toString().slice(1))];
  }

  private operation(node: OperatorNode<OperatorNodeOp, OperatorNodeFn>): Syntax {
    const { convert } = this;
    const [first, second] = node.args;
    const op: string = node.op;
    if (node.isUnary()) {
      return { kind: "sum", parts: [{ inverted: op === "-", value: convert(first) }] };
    }
    if (op === "^" || op === ".^") {
      const isEntrywise = op === ".^";
      return { kind: "power", base: convert(first), exponent: convert(second), isEntrywise };
    }
    if (op === "+" || op === "-") return { kind: "sum", parts: this.operandsOf(node, ["+", "-"]) };
    if (isComparisonSign(op)) return { kind: "comparison", sign: op, args: node.args.map(convert) };
    if (op === "and" || op === "or") return { kind: op, args: node.args.map(convert) };
    if (op === NEGATION) {
      if (!math.isSymbolNode(first)) this.fail('Put "not" before a whole condition.');
      return { kind: "not", args: [convert(second)] };
    }
    const parts = this.operandsOf(node, ["*", "/", ".*", "./", IMPLICIT_PRODUCT]);
    return parts.length > 1 ? { kind: "product", parts } : this.fail(`Unexpected "${op}".`);
  }

  /** a < b < c is a < b and b < c. */
  private chainOfComparisons({ conditionals, params }: RelationalNode): Syntax {
    const values = params.map(this.convert);
    const args = conditionals.map((name, k): Syntax => ({
      kind: "comparison",
      sign: SIGNS_OF_RELATIONS[name],
      args: values.slice(k, k + 2),
    }));
    return { kind: "and", args };
  }

  /** The operands of a chain such as a − b + c. A loop gathers them, as a sum may be very long. */
  private operandsOf(top: MathNode, signs: readonly string[]): Operand[] {
    const operands: Operand[] = [];
    let node = top;
    while (math.isOperatorNode(node) && node.isBinary() && signs.includes(node.op)) {
      const [left, right]: MathNode[] = node.args;
      const op: string = node.op;
      if (op === IMPLICIT_PRODUCT) this.refuseFactorAfterQuotient(left, right);
      const inverted = ["-", "/", "./"].includes(op);
      operands.push({ inverted, isEntrywise: op.startsWith("."), value: this.convert(right) });
      node = left;
    }
    if (node !== top) operands.push({ inverted: false, value: this.convert(node) });
    return operands.reverse();
  }

  /** Refuses an implicit product such as `1/2x`, which people read in two ways. */
  private refuseFactorAfterQuotient(left: MathNode, right: MathNode): void {
    if (!math.isOperatorNode(left) || !["/", "./"].includes(left.op)) return;
    const { tokens } = this;
    const originalText = (node: MathNode) =>
      node
        .toString()
        .replace(/ mod |t(\d+)/g, (_, k?: string) => (k ? tokens[Number(k)].text : " "));
    const [a, b] = left.args.map(originalText);
    const c = originalText(right);
    const firstOfRight = tokens.at(Number(/t(\d+)/.exec(right.toString())?.[1]));
    this.fail(
      `"${a}/${b} ${c}" is ambiguous: write (${a}/${b})*${c} or ${a}/(${b}*${c}). Between two terms, write +.`,
      firstOfRight?.offset,
    );
  }
}

/** Where a node's first number or name stands in the text. */
export function offsetOf(node: Syntax): number {
  if ("token" in node) return node.token.offset;
  if (node.kind === "subscript") return offsetOf(node.array);
  if (node.kind === "power") return offsetOf(node.base);
  return offsetOf("parts" in node ? node.parts[0].value : node.args[0]);
}

/** The parts of a text between the signs that no bracket encloses, with those signs among them. */
export function splitOutsideBrackets(text: string, signs: RegExp): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: found, index } of text.matchAll(new RegExp(`[()[\\]]|${signs.source}`, "g"))) {
    if ("([".includes(found)) depth++;
    else if (")]".includes(found)) depth--;
    else if (depth === 0) {
      parts.push(text.slice(start, index), found);
      start = index + found.length;
    }
  }
  return [...parts, text.slice(start)];
}
