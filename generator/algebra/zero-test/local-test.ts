/**
 * Decides whether an expression vanishes around the typical values of its variables. Identities of
 * roots, logarithms and angles hold only there, on one branch.
 */
import { evaluationCost, evaluator } from "../graph/evaluate.js";
import { mixHash, type Expr, type Variable } from "../graph/expression.js";
import { localArithmetic, verdictAt, type Point } from "./bounded.js";

/** Relative distances from the typical values. The small ones serve a start at a domain's edge. */
const RADII = [1e-3, -1e-3, 2e-3, -2e-3, 1e-6, -1e-6, 1e-9, -1e-9];

/** The test ends once so many samples have been usable. */
const ENOUGH_SAMPLES = 3;

/** An expression of more operations is a long loop, whose many entries take the place of further samples. */
const MAX_COST_FOR_ALL_SAMPLES = 200_000;

/** Remembers values between questions. */
export class LocalZeroTest {
  /** The variables are numbered as they are met, and these numbers seed their samples. */
  private readonly seeds = new Map<Variable, number>();
  private readonly samples = RADII.map((_, k) => evaluator(localArithmetic(this.point(k))));

  /** The verdict is "undefined" if x has a value at none of the samples. */
  verdict(x: Expr): "zero" | "not zero" | "undefined" {
    let usableCount = 0;
    for (const sample of this.samples) {
      const verdict = verdictAt(sample, x);
      if (verdict === "not zero") return verdict;
      if (verdict === "zero") usableCount++;
      if (usableCount === ENOUGH_SAMPLES) break;
      if (usableCount === 1 && evaluationCost([x]) > MAX_COST_FOR_ALL_SAMPLES) break;
    }
    return usableCount > 0 ? "zero" : "undefined";
  }

  isZero(x: Expr): boolean {
    return this.verdict(x) === "zero";
  }

  /** Sample k. A variable with no typical value takes one from 1 to 2. */
  private point(k: number): Point {
    return (name, entry) => {
      const seed = this.seeds.get(name) ?? this.seeds.size;
      this.seeds.set(name, seed);
      const bits = mixHash(mixHash(mixHash(1, seed), entry), k) >>> 0;
      const oneToTwo = 1 + bits / 2 ** 32;
      const typical = name.typical?.[entry];
      return typical === undefined ? oneToTwo : typical + (typical || 1) * RADII[k] * oneToTwo;
    };
  }
}
