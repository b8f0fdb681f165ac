/** Prints a formula in the syntax of a model. */
import { isLooseOperand, type Chain, type Tree } from "./tree.js";

/** Terms are sorted and measured by their texts, so each text is asked for many times. */
const texts = new WeakMap<Tree, string>();

export function textOf(tree: Tree): string {
  let text = texts.get(tree);
  if (text === undefined) {
    text = print(tree);
    texts.set(tree, text);
  }
  return text;
}

function print(tree: Tree): string {
  switch (tree.kind) {
    case "number":
    case "name":
    case "index":
      return tree.text;
    case "call":
      return `${tree.text}(${tree.args.map(textOf).join(", ")})`;
    case "subscript":
      return `${tree.text}[${tree.args.map(textOf).join(", ")}]`;
    case "operator":
      return tree.args
        .map((operand) => bracketedIf(isLooseOperand(operand, tree.text), operand))
        .join(` ${tree.text} `);
    case "power":
      return tree.args.map((operand) => bracketedIf(!isAtom(operand), operand)).join("^");
    case "sum":
      return printSum(tree);
    case "product":
      return printProduct(tree);
  }
}

const bracketedIf = (needsBrackets: boolean, tree: Tree) =>
  needsBrackets ? `(${textOf(tree)})` : textOf(tree);

/** What can stand on either side of `^` without brackets. */
function isAtom(tree: Tree): boolean {
  if (tree.kind === "number") return !/\.\d*$|-/.test(tree.text);
  return ["name", "index", "call", "subscript"].includes(tree.kind);
}

function printSum({ args, inverted }: Chain): string {
  const terms = args.map((term, k) => {
    const text = bracketedIf(term.kind === "sum" || term.kind === "operator", term);
    if (k === 0) return inverted[k] ? `-${text}` : text;
    return inverted[k] ? ` - ${text}` : ` + ${text}`;
  });
  return terms.join("");
}

function printProduct({ args, inverted }: Chain): string {
  const factors = args.map((factor, k) => {
    const text = bracketedIf(["sum", "product", "operator"].includes(factor.kind), factor);
    if (k === 0) return inverted[k] ? `1/${text}` : text;
    return inverted[k] ? `/${text}` : `*${text}`;
  });
  return factors.join("");
}
