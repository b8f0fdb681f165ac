/**
 * Decides whether an expression vanishes for all values of its variables, parameters included.
 *
 * A value that exceeds its own rounding error at any sample proves that it does not. Otherwise a
 * hundred digits confirm that it does. In doubt the answer is "not zero", which can cost speed or
 * refuse a method, but cannot make a step wrong.
 */
import { along } from "../calculus/derivative.js";
import { entry } from "../graph/arrays.js";
import { evaluationCost, evaluator, type Evaluator } from "../graph/evaluate.js";
import { mix, variable, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { mentions, postorder } from "../graph/traverse.js";
import type { Precise } from "../numbers/mathjs.js";
import {
  boundedAt,
  isSignificant,
  isUsable,
  preciseAt,
  type Bounded,
  type Point,
} from "./probes.js";

/** Each maps a typical value and two uniform numbers to a sample. */
const SAMPLINGS: ((typical: number, u: number, v: number) => number)[] = [
  (typical, u) => (typical === 0 ? 0.02 + 0.1 * u : typical * (0.9 + 0.2 * u)),
  (_, u, v) => Math.sign(v - 0.5) * 10 ** (u - 0.5),
  (_, u) => 0.1 + 0.8 * u,
  (_, u) => -0.1 - 0.8 * u,
  (_, u, v) => Math.sign(v - 0.5) * 10 ** (2 * u - 1),
  (typical, u, v) => (typical || 0.1) * Math.sign(v - 0.5) * (0.5 + 2 * u),
  (_, u) => 1.1 + 4 * u,
  (typical, u) => (typical === 0 ? 1e-3 * u : typical * (1 + 1e-3 * u)),
];

/** Larger expressions rest on the doubles and their error bounds alone. */
const MOST_PRECISE_OPERATIONS = 20_000;

/** Still larger ones are long loops, whose many entries are samples enough. */
const MOST_RESAMPLED_OPERATIONS = 200_000;

/** Sixty digits below the error of a double, and twenty above that of a `Precise`. */
const PRECISE_MARGIN = 1e-60;

interface Sample {
  bounded: Evaluator<Bounded>;
  precise: Evaluator<Precise>;
}

/** Remembers values between questions, so one instance serves one derivation. */
export class ZeroTest {
  private readonly seeds = new Map<Variable, number>();
  private readonly seedsInUse = new Set<number>();
  private readonly moved = new Map<string, Evaluator<Bounded>>();
  private readonly samples = SAMPLINGS.map((_, k): Sample => {
    const point = this.point(k);
    return { bounded: evaluator(boundedAt(point)), precise: evaluator(preciseAt(point)) };
  });

  /** The `fixed` variables keep their typical values. */
  constructor(private readonly fixed: readonly Variable[] = []) {}

  isZero(x: Expr): boolean {
    if (x.kind === "constant") return x === ZERO;
    const usable: [Sample, Bounded[]][] = [];
    let cost: number | undefined;
    for (const sample of this.samples) {
      if (usable.length === 2 && (cost ??= evaluationCost([x])) > MOST_RESAMPLED_OPERATIONS)
        return true;
      const values = sample.bounded(x);
      if (values.some(isSignificant)) return false;
      if (values.every(isUsable)) usable.push([sample, values]);
    }
    if (usable.length < 2) return false;
    if ((cost ?? evaluationCost([x])) > MOST_PRECISE_OPERATIONS) return true;
    return usable.slice(0, 2).every(([sample, values]) => {
      const precise = sample.precise(x);
      return values.every(({ error }, k) => precise[k].abs().div(PRECISE_MARGIN).lte(error));
    });
  }

  /** A test of whether the value of an expression changes with any of the variables. */
  dependenceOn(variables: readonly Variable[]): (x: Expr) => boolean {
    const isWritten = mentions(variables);
    const key = variables.map(({ id }) => id).join();
    const moved = this.moved.get(key) ?? evaluator(boundedAt(this.point(0, new Set(variables))));
    this.moved.set(key, moved);
    const slope = along(variables.map((v) => [v, entry(variable(`${v.name}'`, v.shape))]));
    const jumps = (node: Expr) =>
      node.kind === "call" && ["sign", "select"].includes(node.name) && isWritten(node.args[0]);

    return (x) => {
      if (!isWritten(x)) return false;
      const before = this.samples[0].bounded(x);
      const differs = ({ value, error }: Bounded, k: number) =>
        isSignificant({ value: value - before[k].value, error: error + before[k].error });
      if (moved(x).some(differs)) return true;
      if (postorder([x], (node) => !isWritten(node)).some(jumps)) return !this.isZero(x);
      return !this.isZero(slope(x));
    };
  }

  /** Sample `k`, with other values for the variables that have moved. */
  private point(k: number, moved?: ReadonlySet<Variable>): Point {
    return (name, at) => {
      const first = mix(mix(mix(this.seedOf(name), at), k), moved?.has(name) ? 1 : 2);
      const [u, v] = [mix(first, 1), mix(first, 2)].map((bits) => ((bits >>> 0) + 0.5) / 2 ** 32);
      const typical = name.typical?.[at] ?? NaN;
      if (this.fixed.includes(name)) return typical;
      return SAMPLINGS[k](Number.isFinite(typical) ? typical : 0, u, v);
    };
  }

  /** Variables that share a name must still differ. */
  private seedOf(name: Variable): number {
    let seed = this.seeds.get(name);
    if (seed !== undefined) return seed;
    for (seed = name.hash; this.seedsInUse.has(seed);) seed = mix(seed, 1);
    this.seeds.set(name, seed);
    this.seedsInUse.add(seed);
    return seed;
  }
}
