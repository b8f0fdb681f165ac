/**
 * Reads back what text.ts has printed, so that a formula can be kept as text and typeset later.
 * A user's expressions, which may be faulty, have their own parser in model/expressions.
 */
import {
  callTree,
  chainOf,
  leaf,
  operatorTree,
  powerTree,
  subscripted,
  type Part,
  type Tree,
} from "./tree.js";

/** A number, a comparison, a word, or any other character. */
const TOKEN = /\d+\.?\d*(?:e[-+]?\d+)?|[<>=]=|[^\s\-+*/^()[\],<>=]+|\S/g;

/** From the loosest to the tightest. */
const OPERATORS = [["or"], ["and"], ["<", "<=", "==", ">=", ">"]];

export function readFormula(text: string): Tree {
  const tokens = text.match(TOKEN) ?? [];
  let position = 0;

  const isNext = (...signs: string[]) => signs.includes(tokens[position]);
  const take = () => tokens[position++];

  function accept(sign: string): boolean {
    if (!isNext(sign)) return false;
    take();
    return true;
  }

  function operation(level = 0): Tree {
    if (level === OPERATORS.length) return sum();
    let tree = operation(level + 1);
    while (isNext(...OPERATORS[level])) tree = operatorTree(take(), tree, operation(level + 1));
    return tree;
  }

  function sum(): Tree {
    const terms: Part[] = [{ inverted: accept("-"), value: product() }];
    while (isNext("+", "-")) terms.push({ inverted: take() === "-", value: product() });
    return chainOf("sum", terms);
  }

  function product(): Tree {
    const factors: Part[] = [{ inverted: false, value: power() }];
    while (isNext("*", "/")) factors.push({ inverted: take() === "/", value: power() });
    return chainOf("product", factors);
  }

  function power(): Tree {
    const base = atom();
    return accept("^") ? powerTree(base, atom()) : base;
  }

  function atom(): Tree {
    const token = take() ?? fail();
    if (token === "(") return listUpTo(")")[0];
    if (/^\d/.test(token)) return leaf("number", token);
    if (accept("(")) return callTree(token, ...listUpTo(")"));
    return subscripted(token, accept("[") ? listUpTo("]") : []);
  }

  function listUpTo(closing: string): Tree[] {
    const items = [operation()];
    while (accept(",")) items.push(operation());
    return accept(closing) ? items : fail();
  }

  function fail(): never {
    throw new Error(`"${text}" is not a printed formula.`);
  }

  const tree = operation();
  return position === tokens.length ? tree : fail();
}
