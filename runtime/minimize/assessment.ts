/**
 * What an optimiser's routine `assess` writes into the workspace's `observed`: these fields in this
 * order, and then the multipliers of the constraints and of the inequalities. The generator writes
 * the routine from this list. Emitted modules rely on the order, so it cannot change.
 */
export const ASSESSMENT_FIELDS = [
  // f at the point.
  "objective",
  // By how much the last step had to lower f, if it began at rest.
  "requiredDecrease",
  // ‖p‖∞, which is 0 at rest.
  "momentumNorm",
  // How far the point is from the KKT conditions.
  "residual",
  // ‖∇f‖∞
  "gradientNorm",
  // How far the point is outside the feasible set.
  "violation",
] as const;

/** A value for each field: a number in a run, and a formula in the generator. */
export type Assessment<T = number> = Readonly<Record<(typeof ASSESSMENT_FIELDS)[number], T>>;

/** Where each field lies in `observed`. */
export const POSITION_OF = Object.fromEntries(
  ASSESSMENT_FIELDS.map((field, position) => [field, position]),
) as Assessment;

export const FIRST_MULTIPLIER = ASSESSMENT_FIELDS.length;
