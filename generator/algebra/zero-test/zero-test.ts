/**
 * Decides whether an expression vanishes for all values of its variables, parameters included.
 *
 * A value that exceeds its own rounding error at any sample proves that it does not. Otherwise a
 * hundred digits confirm that it does. In doubt the answer is "not zero", which can cost speed or
 * refuse a method, but cannot make a step wrong.
 */
import { derivativeAlong } from "../calculus/derivative.js";
import { generalEntry } from "../graph/arrays.js";
import { doubleArithmetic, evaluationCost, evaluator, type Evaluator } from "../graph/evaluate.js";
import {
  mixHash,
  variable,
  ZERO,
  type Expr,
  type Index,
  type Variable,
} from "../graph/expression.js";
import { ruleOf } from "../graph/functions.js";
import { somePoint } from "../graph/indices.js";
import { guardsZero } from "../graph/predicates.js";
import { mentions, postorder } from "../graph/traverse.js";
import type { Precise } from "../numbers/mathjs.js";
import { globalArithmetic, isSignificant, verdictAt, type Bounded, type Point } from "./bounded.js";
import { preciseArithmetic } from "./precise.js";

/** Draws a variable's value, from its typical value and two numbers that are uniform in (0, 1). */
type Distribution = (typical: number, u: number, v: number) => number;

const randomSign = (v: number) => Math.sign(v - 0.5);

/** One for each sample. They differ, so that some samples fall in the domain of any expression. */
const DISTRIBUTIONS: readonly Distribution[] = [
  // Within a tenth of the typical value.
  (typical, u) => (typical === 0 ? 0.02 + 0.1 * u : typical * (0.9 + 0.2 * u)),
  // Of either sign, and a size from 0.3 to 3.
  (_, u, v) => randomSign(v) * 10 ** (u - 0.5),
  // Inside (0, 1), and then inside (−1, 0).
  (_, u) => 0.1 + 0.8 * u,
  (_, u) => -0.1 - 0.8 * u,
  // Of either sign, and a size from 0.1 to 10.
  (_, u, v) => randomSign(v) * 10 ** (2 * u - 1),
  // Of either sign, and about the typical size.
  (typical, u, v) => (typical || 0.1) * randomSign(v) * (0.5 + 2 * u),
  // Above 1.
  (_, u) => 1.1 + 4 * u,
  // Very near the typical value.
  (typical, u) => (typical === 0 ? 1e-3 * u : typical * (1 + 1e-3 * u)),
];

/** A zero needs so many usable samples, and so many are repeated to a hundred digits. */
const SAMPLES_NEEDED = 2;

/** An expression of more operations rests on the doubles and their error bounds alone. */
const MAX_COST_FOR_PRECISE = 20_000;

/** One of still more is a long loop, whose many entries take the place of further samples. */
const MAX_COST_FOR_ALL_SAMPLES = 200_000;

/** Sixty digits below the error of a double, and twenty above that of a `Precise`. */
const PRECISE_MARGIN = 1e-60;

/** Two evaluators at one point. */
interface Sample {
  readonly bounded: Evaluator<Bounded>;
  readonly precise: Evaluator<Precise>;
}

/** 32 bits as a number in (0, 1). */
const toUniform = (bits: number) => ((bits >>> 0) + 0.5) / 2 ** 32;

/** Remembers values between questions, so one instance serves one derivation. */
export class ZeroTest {
  private readonly seeds = new Map<Variable, number>();
  private readonly seedsInUse = new Set<number>();
  private readonly samples = DISTRIBUTIONS.map((_, k): Sample => {
    const point = this.point(k);
    return {
      bounded: evaluator(globalArithmetic(point)),
      precise: evaluator(preciseArithmetic(point)),
    };
  });
  /** The first sample with some variables drawn anew, by the ids of those variables. */
  private readonly redrawnSamples = new Map<string, Evaluator<Bounded>>();

  /** The `fixed` variables keep their typical values. */
  constructor(private readonly fixed: readonly Variable[] = []) {}

  isZero(x: Expr): boolean {
    if (x.kind === "constant") return x === ZERO;
    const usable: Sample[] = [];
    // The cost takes a walk over x, and most expressions are found not to be zero before that.
    let cost = 0;
    for (const sample of this.samples) {
      const verdict = verdictAt(sample.bounded, x);
      if (verdict === "not zero") return false;
      if (verdict === "unusable" || usable.length === SAMPLES_NEEDED) continue;
      usable.push(sample);
      if (usable.length === SAMPLES_NEEDED) cost = evaluationCost([x]);
      if (cost > MAX_COST_FOR_ALL_SAMPLES) return true;
    }
    if (usable.length < SAMPLES_NEEDED) return false;
    if (cost > MAX_COST_FOR_PRECISE) return true;
    return usable.every((sample) => {
      const values = sample.bounded(x);
      const precise = sample.precise(x);
      return values.every(({ error }, k) => precise[k].abs().div(PRECISE_MARGIN).lte(error));
    });
  }

  /** A test of whether the value of an expression changes with any of the variables. */
  dependenceOn(variables: readonly Variable[]): (x: Expr) => boolean {
    const isMentioned = mentions(variables);
    const redrawn = this.sampleWithRedrawn(variables);
    const derivative = derivativeAlong(
      variables.map((v) => [v, generalEntry(variable(`${v.name}'`, v.shape))]),
    );

    function mayJump(node: Expr): boolean {
      if (node.kind !== "call") return false;
      if (node.name === "select") return isMentioned(node.args[0]) && !guardsZero(node);
      return ruleOf(node.name).piecewise === "jumps";
    }

    return (x) => {
      if (!isMentioned(x)) return false;
      const beforeAt = this.samples[0].bounded.pointwise(x);
      const afterAt = redrawn.pointwise(x);
      const hasChanged = somePoint(x.indices, (point) => {
        const before = beforeAt(point);
        const { value, error } = afterAt(point);
        return isSignificant({ value: value - before.value, error: error + before.error });
      });
      if (hasChanged) return true;
      // The derivative does not show a jump, so then only 0 counts as independent.
      if (postorder([x], (node) => !isMentioned(node)).some(mayJump)) return !this.isZero(x);
      return !this.isZero(derivative(x));
    };
  }

  private sampleWithRedrawn(variables: readonly Variable[]): Evaluator<Bounded> {
    const key = variables.map(({ id }) => id).join();
    const sample =
      this.redrawnSamples.get(key) ??
      evaluator(globalArithmetic(this.point(0, new Set(variables))));
    this.redrawnSamples.set(key, sample);
    return sample;
  }

  /** The point of sample k, with other values for the `redrawn` variables. */
  private point(k: number, redrawn?: ReadonlySet<Variable>): Point {
    return (name, offset) => {
      const entrySeed = mixHash(mixHash(this.seedOf(name), offset), k);
      const seed = mixHash(entrySeed, redrawn?.has(name) ? 1 : 2);
      const typical = name.typical?.[offset] ?? NaN;
      if (this.fixed.includes(name)) return typical;
      const u = toUniform(mixHash(seed, 1));
      const v = toUniform(mixHash(seed, 2));
      return DISTRIBUTIONS[k](Number.isFinite(typical) ? typical : 0, u, v);
    };
  }

  /** The hash of the variable's name, unless another variable of that name has taken it. */
  private seedOf(name: Variable): number {
    const known = this.seeds.get(name);
    if (known !== undefined) return known;
    let seed = name.hash;
    while (this.seedsInUse.has(seed)) seed = mixHash(seed, 1);
    this.seeds.set(name, seed);
    this.seedsInUse.add(seed);
    return seed;
  }
}

/** The values of x at all points of some loops, for one arbitrary choice of its variables in (1, 2). */
export function genericValues(x: Expr, loops: readonly Index[]): number[] {
  const point: Point = (name, entry) => 1 + toUniform(mixHash(mixHash(name.hash, entry), 1));
  return evaluator(doubleArithmetic(point))(x, loops);
}
