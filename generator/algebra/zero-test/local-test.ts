/**
 * Decides whether an expression vanishes around the typical values of its variables. Identities of
 * roots, logarithms and angles hold only there, on one branch.
 */
import { evaluator, type Evaluator } from "../graph/evaluate.js";
import { mix, type Expr, type Variable } from "../graph/expression.js";
import { boundedAt, isSignificant, isUsable, type Bounded } from "./probes.js";

/** The smaller ones serve a start at the edge of the domain. */
const RADII = [1e-3, -1e-3, 2e-3, -2e-3, 1e-6, -1e-6, 1e-9, -1e-9];
const SAMPLES_NEEDED = 3;

export class LocalTest {
  private readonly numbers = new Map<Variable, number>();
  private readonly samples = RADII.map((radius, k) => this.sample(radius, k));

  verdict(x: Expr): "zero" | "not zero" | "undefined" {
    let usable = 0;
    for (const sample of this.samples) {
      const values = sample(x);
      if (values.some(isSignificant)) return "not zero";
      if (values.every(isUsable) && ++usable === SAMPLES_NEEDED) break;
    }
    return usable > 0 ? "zero" : "undefined";
  }

  isZero(x: Expr): boolean {
    return this.verdict(x) === "zero";
  }

  /** A variable with no typical value takes one from 1 to 2. */
  private sample(radius: number, k: number): Evaluator<Bounded> {
    const point = (name: Variable, at: number) => {
      const number = this.numbers.get(name) ?? this.numbers.size;
      this.numbers.set(name, number);
      const u = 1 + (mix(mix(mix(1, number), at), k) >>> 0) / 2 ** 32;
      const typical = name.typical?.[at];
      return typical === undefined ? u : typical + (typical || 1) * radius * u;
    };
    return evaluator(boundedAt(point, true));
  }
}
