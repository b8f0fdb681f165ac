import type { Equations } from "../interface/scheme.js";
import { bandOrder } from "./band-order.js";
import { BandMatrix } from "./banded.js";

/** Φ′ as a band matrix, in an order of its own. */
export class Jacobian extends BandMatrix {
  /** The entry of the unknowns that each row stands for. */
  readonly order: Int32Array;
  private readonly value: Float64Array;
  private readonly saved: Float64Array;

  constructor(private readonly equations: Equations) {
    const { entries, band } = bandOrder(equations);
    super(entries.length, band);
    this.order = entries;
    [this.value, this.saved] = [equations.image.slice(), equations.unknown.slice()];
  }

  first(row: number): number {
    return Math.max(0, row - this.band);
  }

  last(row: number): number {
    return Math.min(this.size - 1, row + this.band);
  }

  /**
   * Columns that share no row are probed together. Where Φ has no derivative it takes differences,
   * from the current `image` and with steps that suit the `scale` of each unknown.
   */
  probe(scale?: Float64Array): void {
    const { order, size, band, saved, value } = this;
    const { unknown, image, direction, slope } = this.equations;
    const spacing = Math.min(size, 2 * band + 1);
    this.entries.fill(0);
    saved.set(unknown);
    value.set(image);
    for (let first = 0; first < spacing; first++) {
      direction?.fill(0);
      for (let column = first; column < size; column += spacing) {
        const k = order[column];
        if (direction) direction[k] = 1;
        else unknown[k] += 2 ** -26 * (scale?.[k] || Math.abs(value[k]) || 1);
      }
      this.equations.evaluate();
      for (let column = first; column < size; column += spacing) {
        const k = order[column];
        for (let row = this.first(column); row <= this.last(column); row++) {
          const i = order[row];
          this.entries[this.at(row, column)] = slope
            ? slope[i]
            : (image[i] - value[i]) / (unknown[k] - saved[k]);
        }
        unknown[k] = saved[k];
      }
    }
  }
}
