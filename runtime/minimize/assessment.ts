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

/**
 * What the routine `weigh` writes into `observed`, for one group of coordinates after another. A group
 * is a variable, with those that constraints tie to it. Each field is the largest over its entries.
 */
export const BALANCE_FIELDS = [
  // The part of the force that no constraint balances.
  "residual",
  // The size of what is added and cancelled in the force: its rounding error, in units of ε.
  "terms",
  // The largest |q| so far. `weigh` reads its last value.
  "extent",
  // The size of the terms, if each coordinate were as inexact as its group's extent. At a minimum
  // where coordinates are 0 the terms vanish with the residual, and this does not.
  "scale",
] as const;

export type Balance<T = number> = Readonly<Record<(typeof BALANCE_FIELDS)[number], T>>;
