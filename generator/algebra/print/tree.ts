/**
 * A formula as it is written. Unlike the expression graph it has no normal form, so its terms keep
 * their order. text.ts and latex.ts print it.
 */

interface Leaf {
  readonly kind: "number" | "name" | "index";
  readonly text: string;
  readonly args: readonly Tree[];
}

/** `f(a, b)`, `q[i, j]`, or `a < b`. `text` is the function, the array or the operator. */
interface Application {
  readonly kind: "call" | "subscript" | "operator";
  readonly text: string;
  readonly args: readonly Tree[];
}

/** args = [base, exponent] */
interface Power {
  readonly kind: "power";
  readonly args: readonly Tree[];
}

/** A sum or a product. −x is a sum of one term. */
export interface Chain {
  readonly kind: "sum" | "product";
  readonly args: readonly Tree[];
  /** For each argument, whether it is subtracted, or divided by. */
  readonly inverted: readonly boolean[];
}

export type Tree = Leaf | Application | Power | Chain;

/** One term of a sum, or one factor of a product. */
export interface Part {
  readonly inverted: boolean;
  readonly value: Tree;
}

export const leaf = (kind: Leaf["kind"], text: string): Tree => ({ kind, text, args: [] });

export const callTree = (text: string, ...args: Tree[]): Tree => ({ kind: "call", text, args });

export const powerTree = (base: Tree, exponent: Tree): Tree => ({
  kind: "power",
  args: [base, exponent],
});

/** A comparison, `and` or `or`. */
export const operatorTree = (text: string, left: Tree, right: Tree): Tree => ({
  kind: "operator",
  text,
  args: [left, right],
});

/** An entry of an array, or with no subscripts a plain name. */
export function subscripted(text: string, subscripts: readonly Tree[]): Tree {
  return { kind: subscripts.length === 0 ? "name" : "subscript", text, args: subscripts };
}

/** The sum or the product of the parts. A lone part stands for itself. */
export function chainOf(kind: Chain["kind"], parts: readonly Part[]): Tree {
  if (parts.length === 0) return leaf("number", kind === "sum" ? "0" : "1");
  if (parts.length === 1 && !parts[0].inverted) return parts[0].value;
  return {
    kind,
    args: parts.map(({ value }) => value),
    inverted: parts.map(({ inverted }) => inverted),
  };
}

export function partsOf({ args, inverted }: Chain): Part[] {
  return args.map((value, k) => ({ inverted: inverted[k], value }));
}

/** Whether this is `sum(term, index, from, to)`. */
export const isIndexedSum = (tree: Tree): boolean =>
  tree.kind === "call" && tree.text === "sum" && tree.args.length === 4;

export const isConnective = (tree: Tree): boolean =>
  tree.kind === "operator" && (tree.text === "and" || tree.text === "or");

/** Whether an operand of this operator needs brackets. `and` and `or` are never mixed without. */
export function isLooseOperand(operand: Tree, operator: string): boolean {
  return operand.kind === "operator" && isConnective(operand) && operand.text !== operator;
}

/** The names of the indices that no `sum` inside the formula binds. */
export function freeIndicesOf(tree: Tree): string[] {
  if (tree.kind === "index") return [tree.text];
  const indices = [...new Set(tree.args.flatMap(freeIndicesOf))];
  const bound = isIndexedSum(tree) ? freeIndicesOf(tree.args[1]) : [];
  return indices.filter((index) => !bound.includes(index));
}
