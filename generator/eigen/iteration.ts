/** A way to drive the couplings of a tridiagonal matrix to 0. It changes the matrix in place. */
export interface EigenIteration {
  /** Takes one step. If that fails, it returns the reason and leaves the matrix as it was. */
  step(): string | undefined;
  /** The longest flow time of any block, or null if the iteration follows no flow. */
  time(): number | null;
}
