/** The errors of a scheme at a ladder of steps, with their sampling errors. */
import { describeFailure, type Failure } from "../../../runtime/errors.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { distance } from "../../algebra/linear/distance.js";
import type { Reference } from "./reference.js";
import type { Study } from "./study.js";
import { isFailure, type Runner, type Trial } from "./trial.js";

export interface Rung {
  readonly step: number;
  /** NaN if every path failed. */
  readonly error: number;
  readonly samplingError: number;
  /** The error with each batch of paths left out in turn. */
  readonly jackknife: readonly number[];
  /** The paths on which the scheme failed and the reference did not. */
  readonly failed: number;
  readonly failure?: Failure;
}

const BATCHES = 20;
const TOLERATED_SHARE = 0.1;
/** A reference that changes by so many times the solution, when its step is doubled, is unstable on that path. */
const RUNAWAY = 100;

export function jackknifeError(deviations: readonly number[]): number {
  return (
    distance(Float64Array.from(deviations)) * Math.sqrt(1 - 1 / Math.max(1, deviations.length))
  );
}

/** Sums by batch. Row 0 of each counts its paths. */
class Samples {
  failed = 0;
  failure?: Failure;
  private readonly batches: Float64Array[];

  constructor(width: number, paths: number) {
    this.batches = Array.from(
      { length: Math.min(BATCHES, paths) },
      () => new Float64Array(1 + width),
    );
  }

  add(path: number, sample: ArrayLike<number>): void {
    const sums = this.batches[path % this.batches.length];
    sums[0]++;
    for (let k = 0; k < sample.length; k++) sums[k + 1] += sample[k];
  }

  /** `toError` turns a mean into a component of the error. */
  rung(step: number, toError: (mean: number) => number): Rung {
    const total = this.batches.reduce((sum, batch) => sum.map((x, k) => x + batch[k]));
    const errorsOf = (sums: Float64Array) => sums.subarray(1).map((x) => toError(x / sums[0]));
    const whole = errorsOf(total);
    const partial =
      this.batches.length > 1
        ? this.batches.map((batch) => errorsOf(total.map((x, k) => x - batch[k])))
        : [];
    return {
      ...{ step, error: distance(whole), failed: this.failed, failure: this.failure },
      samplingError: jackknifeError(partial.map((errors) => distance(errors, whole))),
      jackknife: partial.map((errors) => distance(errors)),
    };
  }
}

/**
 * A path of pieces δ biases a mean by O(δ). Twice the result on it, less that on the path of pieces
 * 2δ, does not.
 */
function extrapolated(
  fine: Runner,
  coarse: Runner,
  largestGap: number,
  onParting: () => Failure,
): Runner {
  return () => {
    const [a, b] = [fine(), coarse()];
    if (isFailure(a) || isFailure(b)) return isFailure(a) ? a : b;
    if (distance(a, b) > largestGap) return onParting();
    for (let k = 0; k < a.length; k++) a[k] = 2 * a[k] - b[k];
    return a;
  };
}

export interface Climb {
  readonly study: Study;
  readonly trial: Trial;
  readonly reference: Reference;
  readonly paths: number;
  /** The error of the means, and not the root-mean-square error. */
  readonly isWeak?: boolean;
}

/** Keeps the reference's results for the next scheme or step. */
export class Ladder {
  /** The paths on which the reference failed, which are left out. */
  lost = 0;
  private readonly exact: Runner;
  private readonly known = new Map<number, Float64Array | undefined>();

  constructor(private readonly climb: Climb) {
    const { scheme, steps, scale } = climb.reference;
    this.exact = this.runner(scheme, steps, steps / 2, RUNAWAY * scale || Infinity);
  }

  async errorsOf(
    scheme: Scheme,
    counts: readonly number[],
    progress: (share: number) => number = Number,
    task = "the errors",
  ): Promise<Rung[]> {
    const { study, trial, reference, paths, isWeak } = this.climb;
    const runners = counts.map((steps) => this.runner(scheme, steps, steps));
    const samples = counts.map(() => new Samples(isWeak ? trial.names.length : 1, paths));
    const unit = reference.scale || 1;
    for (let path = 1; path <= paths; path++) {
      await study.pace(task, progress(path / paths));
      trial.choose(path);
      const exact = this.exactOn(path);
      if (!exact) continue;
      runners.forEach((run, k) => {
        const end = run();
        if (isFailure(end)) {
          samples[k].failed++;
          samples[k].failure ??= end;
        } else if (isWeak) {
          for (let j = 0; j < end.length; j++) end[j] -= exact[j];
          samples[k].add(path, end);
        } else samples[k].add(path, [(distance(end, exact) / unit) ** 2]);
      });
    }
    return samples.map((sums, k) =>
      sums.rung(trial.span / counts[k], isWeak ? Number : (mean) => unit * Math.sqrt(mean)),
    );
  }

  private runner(
    scheme: Scheme,
    steps: number,
    coarseSteps: number,
    largestGap = Infinity,
  ): Runner {
    const { trial, isWeak } = this.climb;
    const fine = trial.runner(scheme, steps);
    return isWeak
      ? extrapolated(fine, trial.runner(scheme, coarseSteps, true), largestGap, () => ({
          path: trial.chosen,
          t: trial.until,
          cause: "it runs away",
        }))
      : fine;
  }

  private exactOn(path: number): Float64Array | undefined {
    const { paths, isWeak } = this.climb;
    if (this.known.has(path)) return this.known.get(path);
    const end = this.exact();
    if (isFailure(end) && ++this.lost > TOLERATED_SHARE * paths) {
      throw new Error(
        `The reference solution fails on too many paths. ${describeFailure(end)} Try a shorter --until.`,
      );
    }
    const kept = isFailure(end) ? undefined : end;
    // A weak error has too many paths to keep, and is climbed only once.
    if (!isWeak) this.known.set(path, kept?.slice());
    return kept;
  }
}
