/**
 * Coloured rooted trees. A node stands for one part of the field f_colour, differentiated once for
 * each child. Colour 0 is the drift, and the leaf t is a derivative in time.
 */

export type Part = "q" | "p";

export interface Tree {
  readonly colour: number;
  readonly part: Part | "t";
  readonly children: readonly Tree[];
  /** Twice the order: a noise node counts 1, and any other 2. */
  readonly weight: number;
  /** Equal for trees that differ only in the order of children. */
  readonly key: string;
}

export type Forest = readonly Tree[];

const byKey = (a: Tree, b: Tree) =>
  a.weight - b.weight || (a.key < b.key ? -1 : a.key > b.key ? 1 : 0);
const keyOfForest = (forest: Forest) =>
  forest
    .toSorted(byKey)
    .map(({ key }) => key)
    .join();

export function tree(colour: number, part: Tree["part"], children: Forest = []): Tree {
  const weight = children.reduce((sum, child) => sum + child.weight, colour === 0 ? 2 : 1);
  const key = `${colour}${part}[${keyOfForest(children)}]`;
  return { colour, part, children: children.toSorted(byKey), weight, key };
}

const TIME = tree(0, "t");

/** A kind of node, and the children that it may have. */
export interface NodeKind {
  readonly isNoise: boolean;
  readonly part: Part;
  readonly reads: readonly Tree["part"][];
  /** It has at most one child. */
  readonly isLinear?: boolean;
}

/** The multisets of the given trees, which rise in weight, that have this weight in all. */
function* multisets(trees: Forest, weight: number, most: number, from = 0): Generator<Forest> {
  if (weight === 0) yield [];
  for (let k = from; most > 0 && k < trees.length && trees[k].weight <= weight; k++) {
    for (const rest of multisets(trees, weight - trees[k].weight, most - 1, k))
      yield [trees[k], ...rest];
  }
}

function recoloured(forest: Forest, colourFor: (colour: number) => number): Tree[] {
  return forest.map(({ colour, part, children }) =>
    tree(colour && colourFor(colour), part, recoloured(children, colourFor)),
  );
}

export function noiseColours(forest: Forest): number[] {
  return forest.flatMap(({ colour, children }) => [
    ...(colour ? [colour] : []),
    ...noiseColours(children),
  ]);
}

/** The ways to sort some places into at most `most` groups, numbered as they first appear. */
function* groupings(places: number, most: number, start: number[] = []): Generator<number[]> {
  if (start.length === places) return yield start;
  const highest = Math.min(most, Math.max(0, ...start) + 1);
  for (let group = 1; group <= highest; group++) yield* groupings(places, most, [...start, group]);
}

function permutations(items: readonly number[]): number[][] {
  if (items.length <= 1) return [[...items]];
  return items.flatMap((item, k) =>
    permutations(items.toSpliced(k, 1)).map((rest) => [item, ...rest]),
  );
}

/** The trees of a class of equations. */
export class Grammar {
  /** By weight, with every noise coloured 1. */
  private readonly shapes: Tree[][] = [[]];

  constructor(
    readonly kinds: readonly NodeKind[],
    /** How many noises there are; it may be infinite. */
    readonly noises: number,
  ) {}

  shapesOf(weight: number): Tree[] {
    while (this.shapes.length <= weight) {
      const next = this.shapes.length;
      const smaller = [...this.shapes.flat(), TIME].sort((a, b) => a.weight - b.weight);
      const kinds = this.kinds.filter(({ isNoise }) => !isNoise || this.noises > 0);
      this.shapes.push(
        kinds.flatMap(({ isNoise, part, reads, isLinear }) => {
          const allowed = smaller.filter((child) => reads.includes(child.part));
          const broods = multisets(allowed, next - (isNoise ? 1 : 2), isLinear ? 1 : Infinity);
          return Array.from(broods, (children) => tree(Number(isNoise), part, children));
        }),
      );
    }
    return this.shapes[weight];
  }

  /** The forests of `count` trees, one for each way to name the noises. */
  *forests(weight: number, count: number): Generator<Forest> {
    this.shapesOf(weight - count + 1);
    const shapes = count === 1 ? this.shapesOf(weight) : this.shapes.flat();
    for (const shape of multisets(shapes, weight, count)) {
      if (shape.length === count) yield* this.colourings(shape);
    }
  }

  private *colourings(shape: Forest): Generator<Forest> {
    const seen = new Set<string>();
    for (const colours of groupings(noiseColours(shape).length, this.noises)) {
      let place = 0;
      const forest = recoloured(shape, () => colours[place++]);
      if (seen.has(keyOfForest(forest))) continue;
      yield forest;
      for (const names of permutations([...new Set(colours)])) {
        seen.add(keyOfForest(recoloured(forest, (colour) => names[colour - 1])));
      }
    }
  }
}

/** `[1,1]0` is a drift node with two children of noise 1. A part follows its colour, as in `0q`. */
export function describeTree({ colour, part, children }: Tree, withParts: boolean): string {
  if (part === "t") return "t";
  const inner = children.map((child) => describeTree(child, withParts)).join();
  return `${inner && `[${inner}]`}${colour}${withParts ? part : ""}`;
}
