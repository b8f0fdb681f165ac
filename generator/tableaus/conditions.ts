/** Order and symplectic conditions. Each is a random variable that must vanish. */
import type { Expr } from "../algebra/graph/expression.js";
import {
  certain,
  expectation,
  randomDifference,
  randomProduct,
  randomSum,
  type RandomPolynomial,
} from "../algebra/series/random-polynomial.js";
import {
  describeTree,
  noiseColours,
  tree,
  type Forest,
  type Grammar,
  type Part,
  type Tree,
} from "../algebra/series/trees.js";
import { grammarFor, isUndivided, kindOf, readsState, type ModelClass } from "./classes.js";
import { randomValue } from "./multipliers.js";
import { blockOf, timesOf, type Piece, type Tableau } from "./tableau.js";
import { threePointMean } from "./three-point.js";
import { exactWeight, type Weight } from "./weights.js";

export interface Condition {
  /** The tree, forest or pair of stages that it belongs to. */
  readonly subject: string;
  readonly residual: RandomPolynomial;
}

/** An entry of a piece. The row of a vector of weights is undefined. */
export type EntryOf<S> = (piece: Piece, row: S | undefined, column: S) => Expr;

/** All are grouped by weight, which is twice the order of their trees. */
export class Conditions {
  readonly grammar: Grammar;
  private readonly exact: Weight;
  private readonly isUndivided: boolean;

  constructor(
    private readonly tableau: Tableau,
    private readonly modelClass: ModelClass,
    private readonly numerical: Weight,
  ) {
    this.grammar = grammarFor(tableau, modelClass);
    this.exact = exactWeight(modelClass.isIto);
    this.isUndivided = isUndivided(tableau, modelClass);
  }

  private describe(forest: Forest): string {
    const trees = forest.map((member) => describeTree(member, !this.isUndivided));
    return trees.length === 1 ? trees[0] : `{${trees.join(", ")}}`;
  }

  private error(member: Tree): RandomPolynomial {
    return randomDifference(this.numerical(member), this.exact(member));
  }

  /** Φ(τ) = I(τ). Commuting noises need only the sum of the conditions for [l]_k and [k]_l. */
  *pathwise(weight: number): Generator<Condition> {
    for (const [member] of this.grammar.forests(weight, 1)) {
      const subject = this.describe([member]);
      if (!this.modelClass.commutes || weight !== 2 || new Set(noiseColours([member])).size < 2) {
        yield { subject, residual: this.error(member) };
        continue;
      }
      // The twin is the same for either part of the child, as only whole fields commute.
      const [{ part }] = this.grammar
        .shapesOf(2)
        .flatMap((shape) => (shape.part === member.part ? shape.children : []));
      const twin = tree(member.children[0].colour, member.part, [tree(member.colour, part)]);
      const residual = randomSum([...this.error(member), ...this.error(twin)]);
      yield { subject: `${subject} + ${this.describe([twin])}`, residual };
    }
  }

  /** E ΠΦ(τ) = E ΠI(τ), for forests of up to `most` trees. */
  *inMean(weight: number, most: number, numericalMean = expectation): Generator<Condition> {
    for (let count = 1; count <= most; count++) {
      for (const forest of this.grammar.forests(weight, count)) {
        const got = certain(numericalMean(randomProduct(...forest.map(this.numerical))));
        const wanted = certain(expectation(randomProduct(...forest.map(this.exact))));
        yield { subject: `E ${this.describe(forest)}`, residual: randomDifference(got, wanted) };
      }
    }
  }

  *strong(order: number): Generator<Condition> {
    for (let weight = 1; weight <= 2 * order; weight++) yield* this.pathwise(weight);
    yield* this.inMean(2 * order + 1, 1);
  }

  *weak(order: number): Generator<Condition> {
    const mean = this.tableau.isThreePoint ? threePointMean : expectation;
    for (let weight = 1; weight <= 2 * order + 1; weight++)
      yield* this.inMean(weight, weight, mean);
  }

  private moves(colour: number, part: Part): boolean {
    return readsState(kindOf(this.modelClass, colour, part));
  }

  private get colours(): number[] {
    return [0, 1, 2].slice(0, 1 + Math.min(2, this.modelClass.noises));
  }

  /** The colours whose Hamiltonians mix q and p, and so need equal weights in both halves. */
  private get mixed(): number[] {
    const mixes = (colour: number) => kindOf(this.modelClass, colour, "q")?.reads.includes("q");
    return this.colours.slice(0, 2).filter((colour) => this.tableau.isPartitioned && mixes(colour));
  }

  /** The terms of the symplectic defect: Φ(u∘v) + Φ(v∘u) − Φ(u)Φ(v), for u in p and v in q. */
  *defects(weight: number): Generator<Condition> {
    const { numerical } = this;
    const inPart = (part: Part, { colour, children }: Tree) => tree(colour, part, children);
    const grafted = (u: Tree, v: Tree) => tree(u.colour, u.part, [...u.children, v]);
    for (const [u] of this.mixed.length > 0 ? this.grammar.forests(weight, 1) : []) {
      if (u.part !== "q" || !this.mixed.includes(u.colour)) continue;
      const residual = randomDifference(numerical(u), numerical(inPart("p", u)));
      yield { subject: `${this.describe([u])} in q and p`, residual };
    }
    for (const pair of this.grammar.forests(weight, 2)) {
      for (const [u, v] of this.isUndivided ? [pair] : [pair, pair.toReversed()]) {
        if (!this.isUndivided && (u.part !== "p" || v.part !== "q")) continue;
        if (!this.moves(u.colour, "p") || !this.moves(v.colour, "q")) continue;
        const grafts = [...numerical(grafted(u, v)), ...numerical(grafted(v, u))];
        const residual = randomDifference(
          randomSum(grafts),
          randomProduct(numerical(u), numerical(v)),
        );
        yield { subject: `the pair ${this.describe([u, v])}`, residual };
      }
    }
  }

  /** z_p^a[i] Z_q^ab[i,j] + z_q^b[j] Z_p^ba[j,i] = z_p^a[i] z_q^b[j], for stages i of a and j of b. */
  *symplecticIn<S>(
    stages: (colour: number, which: "i" | "j") => S[],
    entryOf: EntryOf<S>,
  ): Generator<Condition> {
    const value = (
      part: Part,
      reader: number | undefined,
      row: S | undefined,
      source: number,
      column: S,
    ) =>
      randomSum(
        blockOf(this.tableau[part], reader, source).flatMap((piece) =>
          randomProduct(
            certain(entryOf(piece, row, column)),
            randomValue(piece.multiplier, source, reader ?? 0),
          ),
        ),
      );
    const weight = (part: Part, colour: number, stage: S) =>
      value(part, undefined, undefined, colour, stage);
    const name = (colour: number) => (colour === 0 ? "drift" : `noise ${colour}`);

    for (const a of this.mixed) {
      for (const i of stages(a, "i")) {
        const residual = randomDifference(weight("q", a, i), weight("p", a, i));
        yield { subject: `${name(a)} weight ${String(i)} in q and p`, residual };
      }
    }
    const pairs = [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
      [1, 2],
    ].filter(
      ([a, b]) => this.colours.includes(Math.max(a, b)) && this.moves(a, "p") && this.moves(b, "q"),
    );
    for (const [a, b] of pairs) {
      for (const [i, j] of stages(a, "i").flatMap((row) =>
        stages(b, "j").map((column) => [row, column]),
      )) {
        const [x, y] = [weight("p", a, i), weight("q", b, j)];
        const cross = [
          ...randomProduct(x, value("q", a, i, b, j)),
          ...randomProduct(y, value("p", b, j, a, i)),
        ];
        const subject = `${a === b ? name(a) : `${name(a)}–${name(b)}`} pair (${String(i)},${String(j)})`;
        yield { subject, residual: randomDifference(randomSum(cross), randomProduct(x, y)) };
      }
    }
  }

  symplectic(): Generator<Condition> {
    return this.symplecticIn(
      (colour) => timesOf(this.tableau, colour).values.map((_, k) => k + 1),
      ({ matrix }, row = 1, column) => matrix[row - 1][column - 1],
    );
  }
}
