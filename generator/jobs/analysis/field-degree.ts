/**
 * The limit on the degree in h of a modified vector field. It stands alone so that the command
 * line can check its flag without loading the derivation.
 */
export const MAX_FIELD_DEGREE = 8;

export function isFieldDegree(degree: number): boolean {
  return Number.isInteger(degree) && degree >= 0 && degree <= MAX_FIELD_DEGREE;
}
