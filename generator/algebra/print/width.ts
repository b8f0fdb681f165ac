/** Shortens a formula until it fits a line, by naming parts of it. */
import { textOf } from "./text.js";
import { chainOf, partsOf, type Chain, type Tree } from "./tree.js";

/** The columns of a screen. */
export const SCREEN_WIDTH = 100;

/** A bracket of this length is a natural part to name. A shorter one would only scatter the formula. */
const LONG_BRACKET = 30;

/** Where the parts of a long formula go. */
export interface PartNamer {
  /** The columns that the value of a definition may fill. */
  readonly room: number;
  /** Adds a line that defines the part, and gives its name. */
  define(part: Tree): Tree;
}

const lengthOf = (tree: Tree) => textOf(tree).length;

/** The formula within `room` columns, unless its names or numbers alone are longer. */
export function shortened(formula: Tree, room: number, namer: PartNamer): Tree {
  let tree = formula;
  while (lengthOf(tree) > room) {
    const shorter = withOneMoreName(tree, namer);
    if (!shorter) break;
    tree = shorter;
  }
  return tree;
}

function withOneMoreName(tree: Tree, namer: PartNamer): Tree | undefined {
  const bracket = longestOf(tree.args.flatMap(bracketsIn));
  if (bracket && lengthOf(bracket) >= LONG_BRACKET) {
    return replaced(tree, bracket, namer.define(bracket));
  }
  if ((tree.kind === "sum" || tree.kind === "product") && tree.args.length > 2) {
    return withTailNamed(tree, namer);
  }
  const operand = longestOf(tree.args.filter(isCompound));
  return operand && replaced(tree, operand, namer.define(operand));
}

const isCompound = ({ kind, args }: Tree) => args.length > 0 && kind !== "subscript";

function longestOf(trees: readonly Tree[]): Tree | undefined {
  return trees.toSorted((a, b) => lengthOf(b) - lengthOf(a)).at(0);
}

/** The outermost sums and calls in a formula. */
function bracketsIn(tree: Tree): Tree[] {
  if (tree.kind === "sum" || tree.kind === "call") return [tree];
  return isCompound(tree) ? tree.args.flatMap(bracketsIn) : [];
}

function replaced(tree: Tree, part: Tree, name: Tree): Tree {
  if (tree === part) return name;
  const args = tree.args.map((arg) => replaced(arg, part, name));
  return args.every((arg, k) => arg === tree.args[k]) ? tree : { ...tree, args };
}

/** Names the last terms or factors: as many as fit a line, but at least two, and at most half if that will do. */
function withTailNamed(chain: Chain, namer: PartNamer): Tree {
  const { kind } = chain;
  const parts = partsOf(chain);
  const room = Math.min(namer.room, 0.6 * lengthOf(chain));
  let start = parts.length - 2;
  while (start > 1 && lengthOf(chainOf(kind, parts.slice(start - 1))) <= room) start--;

  // a − b − c becomes a − u, with u = b + c.
  const { inverted } = parts[start];
  const tail = parts
    .slice(start)
    .map((part) => ({ ...part, inverted: part.inverted !== inverted }));
  const value = namer.define(chainOf(kind, tail));
  return chainOf(kind, [...parts.slice(0, start), { inverted, value }]);
}
