/** Means over paths, with their sampling errors by the jackknife over batches of paths. */
import { distance } from "../../../algebra/linear/distance.js";

const MAX_BATCHES = 20;

/** The standard error of an estimate, from its changes when each batch in turn is left out. */
export function jackknifeError(changes: readonly number[]): number {
  return distance(Float64Array.from(changes)) * Math.sqrt(1 - 1 / Math.max(1, changes.length));
}

interface Batch {
  count: number;
  readonly sums: Float64Array;
}

const meanOf = ({ count, sums }: Batch) => sums.map((sum) => sum / count);

/** The mean of a vector that each path gives. */
export class BatchMeans {
  private readonly batches: Batch[];

  constructor(length: number, paths: number) {
    this.batches = Array.from({ length: Math.min(MAX_BATCHES, paths) }, () => ({
      count: 0,
      sums: new Float64Array(length),
    }));
  }

  add(path: number, values: ArrayLike<number>): void {
    const batch = this.batches[path % this.batches.length];
    batch.count++;
    for (let k = 0; k < values.length; k++) batch.sums[k] += values[k];
  }

  /** Its entries are NaN if no path was added. */
  mean(): Float64Array {
    return meanOf(this.total());
  }

  /** The mean with each batch left out in turn. A single batch gives none. */
  jackknifeMeans(): Float64Array[] {
    if (this.batches.length === 1) return [];
    const total = this.total();
    return this.batches.map(({ count, sums }) =>
      meanOf({ count: total.count - count, sums: total.sums.map((sum, k) => sum - sums[k]) }),
    );
  }

  private total(): Batch {
    return this.batches.reduce((total, { count, sums }) => ({
      count: total.count + count,
      sums: total.sums.map((sum, k) => sum + sums[k]),
    }));
  }
}
