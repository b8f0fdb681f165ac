/**
 * The conditions for a strong, weak, deterministic or pseudo-symplectic order. They compare Φ(τ), the
 * elementary weight of a tree τ in the tableau's step, with I(τ), its weight in the exact solution.
 */
import type { Expr } from "../algebra/graph/expression.js";
import {
  expectation,
  nonRandom,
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
  type Tree,
  type TreeEnumerator,
} from "../algebra/series/trees.js";
import { dependsOnState, distinguishesParts, treesFor, type ModelClass } from "./classes.js";
import { exactWeights, type ElementaryWeights } from "./elementary-weights.js";
import { coloursNeedingEqualWeights } from "./symplectic-conditions.js";
import type { Condition, Tableau } from "./tableau.js";
import { threePointMean } from "./three-point.js";

/** The Butcher product u∘v, which makes v one more child of the root of u. */
function butcherProduct(u: Tree, v: Tree): Tree {
  return tree(u.colour, u.part, [...u.children, v]);
}

/** Whether a tree is [l]_k, for two different noises l and k. */
function joinsTwoNoises(tau: Tree): boolean {
  return tau.weight === 2 && new Set(noiseColours([tau])).size === 2;
}

/** The conditions on one tableau in one class. The `weight` of a tree is twice its order. */
export class OrderConditions {
  private readonly trees: TreeEnumerator;
  private readonly exact: ElementaryWeights;
  private readonly distinguishesParts: boolean;

  constructor(
    private readonly tableau: Tableau,
    private readonly modelClass: ModelClass,
    /** Φ, in the tableau's entries or in symbols. */
    private readonly numerical: ElementaryWeights,
  ) {
    this.trees = treesFor(tableau, modelClass);
    this.exact = exactWeights(modelClass.isIto);
    this.distinguishesParts = distinguishesParts(tableau, modelClass);
  }

  /** How many trees have this weight, with the noises not told apart: a measure of the work. */
  countShapes(weight: number): number {
    return this.trees.shapes(weight).length;
  }

  /** Φ(τ) = I(τ), for the trees of this weight. Without noise these are Butcher's conditions. */
  *pathwise(weight: number, noisesCommute = false): Generator<Condition> {
    for (const [tau] of this.trees.forests(weight, 1)) {
      if (noisesCommute && joinsTwoNoises(tau)) yield this.commutingPair(tau);
      else yield { subject: this.describe([tau]), residual: this.error(tau) };
    }
  }

  /** All the conditions for strong order p: pathwise up to order p, and in the mean at p + 1/2. */
  *strong(order: number): Generator<Condition> {
    // Commuting fields are made use of only up to order 1.
    const noisesCommute = this.modelClass.commutes && order <= 1;
    for (let weight = 1; weight <= 2 * order; weight++) {
      yield* this.pathwise(weight, noisesCommute);
    }
    yield* this.inMean(2 * order + 1, 1, expectation);
  }

  /** All the conditions for weak order p: in the mean, for every forest up to order p + 1/2. */
  *weak(order: number): Generator<Condition> {
    const mean = this.tableau.isThreePoint ? threePointMean : expectation;
    for (let weight = 1; weight <= 2 * order + 1; weight++) {
      yield* this.inMean(weight, weight, mean);
    }
  }

  /** The terms of this weight in the amount by which a step fails to be symplectic. */
  *symplecticDefects(weight: number): Generator<Condition> {
    yield* this.defectsBetweenHalves(weight);
    for (const [first, second] of this.trees.forests(weight, 2)) {
      if (this.isDefectPair(first, second)) yield this.defectOfPair(first, second);
      if (this.distinguishesParts && this.isDefectPair(second, first)) {
        yield this.defectOfPair(second, first);
      }
    }
  }

  private describe(forest: Forest): string {
    const names = forest.map((tau) => describeTree(tau, this.distinguishesParts));
    return names.length === 1 ? names[0] : `{${names.join(", ")}}`;
  }

  /** Φ(τ) − I(τ) */
  private error(tau: Tree): RandomPolynomial {
    return randomDifference(this.numerical(tau), this.exact(tau));
  }

  /** Commuting noises have f_k′ f_l = f_l′ f_k, so the errors of [l]_k and [k]_l need only cancel. */
  private commutingPair(tau: Tree): Condition {
    // Only whole fields commute, not their parts. So τ is paired with the same tree whatever the
    // part of its child: the one whose child has the first part that this root allows.
    const [firstAllowedChild] = this.trees
      .shapes(2)
      .flatMap((shape) => (shape.part === tau.part ? shape.children : []));
    const child = tree(tau.colour, firstAllowedChild.part);
    const exchanged = tree(tau.children[0].colour, tau.part, [child]);
    return {
      subject: `${this.describe([tau])} + ${this.describe([exchanged])}`,
      residual: randomSum([...this.error(tau), ...this.error(exchanged)]),
    };
  }

  /** E ΠΦ(τ) = E ΠI(τ), for the forests of this weight that have up to `maxTrees` trees. */
  private *inMean(
    weight: number,
    maxTrees: number,
    numericalMean: (x: RandomPolynomial) => Expr,
  ): Generator<Condition> {
    for (let count = 1; count <= maxTrees; count++) {
      for (const forest of this.trees.forests(weight, count)) {
        const numerical = numericalMean(randomProduct(...forest.map(this.numerical)));
        const exact = expectation(randomProduct(...forest.map(this.exact)));
        const residual = randomDifference(nonRandom(numerical), nonRandom(exact));
        yield { subject: `E ${this.describe(forest)}`, residual };
      }
    }
  }

  /** Where the halves need equal weights, Φ(τ) must be the same for a root in q and a root in p. */
  private *defectsBetweenHalves(weight: number): Generator<Condition> {
    const colours = coloursNeedingEqualWeights(this.tableau, this.modelClass);
    if (colours.length === 0) return;
    for (const [inQ] of this.trees.forests(weight, 1)) {
      if (inQ.part !== "q" || !colours.includes(inQ.colour)) continue;
      const inP = tree(inQ.colour, "p", inQ.children);
      const residual = randomDifference(this.numerical(inQ), this.numerical(inP));
      yield { subject: `${this.describe([inQ])} in q and p`, residual };
    }
  }

  /** The defect has a term for each u in p and v in q whose roots both depend on the state. */
  private isDefectPair(u: Tree, v: Tree): boolean {
    if (this.distinguishesParts && (u.part !== "p" || v.part !== "q")) return false;
    const { modelClass } = this;
    return dependsOnState(modelClass, u.colour, "p") && dependsOnState(modelClass, v.colour, "q");
  }

  /** Φ(u∘v) + Φ(v∘u) − Φ(u) Φ(v) */
  private defectOfPair(u: Tree, v: Tree): Condition {
    const { numerical } = this;
    const sum = randomSum([...numerical(butcherProduct(u, v)), ...numerical(butcherProduct(v, u))]);
    const residual = randomDifference(sum, randomProduct(numerical(u), numerical(v)));
    return { subject: `the pair ${this.describe([u, v])}`, residual };
  }
}
