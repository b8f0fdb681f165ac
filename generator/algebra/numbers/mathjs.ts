/** The mathjs library, and the decimal numbers of a hundred digits that it provides. */
import { createRequire } from "node:module";
import type { Decimal } from "decimal.js";
import type * as MathJs from "mathjs";

/** mathjs from its one-file bundle, which loads ten times faster than its main entry. */
export const math = createRequire(import.meta.url)("mathjs/lib/browser/math.js") as typeof MathJs;

/** A decimal number of a hundred significant digits. */
export type Precise = MathJs.BigNumber;

/** The class of those numbers. It is a clone, so the precision of mathjs itself is not changed. */
export const Precise = (math as unknown as { BigNumber: typeof Decimal }).BigNumber.clone({
  precision: 100,
});

/** π to a hundred digits. */
export const precisePi: Precise = Precise.acos(-1);
