import type { Equations } from "../interface/scheme.js";
import { bandOrder } from "./band-order.js";
import { BandMatrix } from "./banded.js";

/** √ε, the relative step of a forward difference. */
const DIFFERENCE_STEP = 2 ** -26;

/** The Jacobian Φ′ of some equations, as a band matrix. Its rows and columns are in `order`. */
export class Jacobian extends BandMatrix {
  /** The entry of the unknowns that each row stands for. */
  readonly order: Int32Array;
  /** The point at which the Jacobian is taken, and Φ there. */
  private readonly point: Float64Array;
  private readonly imageAtPoint: Float64Array;

  constructor(private readonly equations: Equations) {
    const { order, band } = bandOrder(equations);
    super(order.length, band);
    this.order = order;
    this.point = equations.unknown.slice();
    this.imageAtPoint = equations.image.slice();
  }

  /**
   * Fills the matrix at the current unknowns. Columns that share no row come from one evaluation.
   * Equations without a derivative take forward differences: then `image` must be up to date, and
   * `scale` gives the size of each unknown.
   */
  compute(scale?: Float64Array): void {
    const { order, size, band, point, imageAtPoint } = this;
    const { unknown, image, direction, slope } = this.equations;
    const spacing = Math.min(size, 2 * band + 1);
    this.entries.fill(0);
    point.set(unknown);
    imageAtPoint.set(image);
    for (let firstColumn = 0; firstColumn < spacing; firstColumn++) {
      direction?.fill(0);
      for (let column = firstColumn; column < size; column += spacing) {
        const k = order[column];
        if (direction) direction[k] = 1;
        else unknown[k] += DIFFERENCE_STEP * (scale?.[k] || Math.abs(imageAtPoint[k]) || 1);
      }
      this.equations.evaluate();
      for (let column = firstColumn; column < size; column += spacing) {
        const k = order[column];
        for (let row = this.firstInBand(column); row <= this.lastInBand(column); row++) {
          const i = order[row];
          this.entries[this.at(row, column)] = slope
            ? slope[i]
            : (image[i] - imageAtPoint[i]) / (unknown[k] - point[k]);
        }
        unknown[k] = point[k];
      }
    }
  }
}
