/** Which decimals of a written tableau are rounded, and how far each may be from its true value. */
import { fromDecimal, ratio, type Rational } from "../../algebra/numbers/rational.js";
import { tokenise } from "../../model/syntax/tokens.js";
import type { Fail } from "../../support/errors.js";

/** A shorter decimal, such as 0.3 or 0.161, is more likely chosen than rounded. */
const MIN_ROUNDED_DIGITS = 4;

/**
 * Digits may have been cut off, which loses up to a unit in the last place, but never a whole one.
 * So 0.1666 may stand for 1/6, while 0.5001 is not 1/2.
 */
const SHARE_OF_LAST_PLACE = ratio(99, 100);

/** Decimals that meet the conditions less well than this are too short for an accurate run. */
export const MAX_QUIET_RESIDUAL = 1e-7;

/** A bound on the rounding error of a number as it is written, or undefined if it is exact. */
export function roundingErrorOf(literal: string): Rational | undefined {
  const [mantissa, exponent = "0"] = literal.toLowerCase().split("e");
  const [whole, decimals = ""] = mantissa.split(".");
  const digits = whole.replace(/^0+/, "").length + decimals.length;
  if (decimals === "" || digits < MIN_ROUNDED_DIGITS) return undefined;
  const lastPlace = fromDecimal(`1e${Number(exponent) - decimals.length}`);
  // Rounding seldom hits a fraction that is much shorter than the decimal, as 5/16 is for 0.3125.
  const isSimple = lastPlace.mul(ratio(fromDecimal(literal).d ** 2n)).lt(1);
  return isSimple ? undefined : lastPlace.mul(SHARE_OF_LAST_PLACE);
}

/** For each rounded decimal in an expression, the same text with that one moved by its error. */
export function withEachDecimalMoved(text: string, fail: Fail): string[] {
  return tokenise(text, fail).flatMap(({ kind, text: literal, offset }) => {
    const error = kind === "number" ? roundingErrorOf(literal) : undefined;
    if (!error) return [];
    const moved = `(${literal} + ${error.toFraction()})`;
    return [text.slice(0, offset) + moved + text.slice(offset + literal.length)];
  });
}
