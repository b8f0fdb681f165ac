/** The implicit QR algorithm with Wilkinson's shift, with which the flows are compared. */
import type { EigenIteration } from "./iteration.js";
import { lastUnreducedBlock, type Tridiagonal } from "./tridiagonal.js";

/** The eigenvalue of the trailing 2 × 2 block that is nearer to the last diagonal entry. */
function wilkinsonShift({ a, b }: Tridiagonal): number {
  const last = a.length - 1;
  const halfGap = (a[last - 1] - a[last]) / 2;
  const coupling = b[last - 1];
  const sign = halfGap < 0 ? -1 : 1;
  return a[last] - coupling * (coupling / (halfGap + sign * Math.hypot(halfGap, coupling)));
}

/** One QR step, by Givens rotations that chase a bulge down the block. */
function implicitQrStep({ a, b }: Tridiagonal, shift: number): void {
  // Rotation k acts on rows k and k + 1, and takes (x, bulge) to (length, 0).
  let x = a[0] - shift;
  let bulge = b[0];
  for (let k = 0; k < b.length; k++) {
    const length = Math.hypot(x, bulge);
    const cos = length === 0 ? 1 : x / length;
    const sin = length === 0 ? 0 : bulge / length;
    if (k > 0) b[k - 1] = length;
    const r = sin * (a[k + 1] - a[k]) + 2 * cos * b[k];
    a[k] += sin * r;
    a[k + 1] -= sin * r;
    b[k] = cos * r - b[k];
    if (k + 1 < b.length) {
      x = b[k];
      bulge = sin * b[k + 1];
      b[k + 1] *= cos;
    }
  }
}

export function shiftedQr(matrix: Tridiagonal): EigenIteration {
  return {
    time: () => null,
    step() {
      const block = lastUnreducedBlock(matrix);
      implicitQrStep(block, wilkinsonShift(block));
      return undefined;
    },
  };
}
