import { createRequire } from "node:module";
import type { Decimal } from "decimal.js";
import type * as MathJs from "mathjs";

/** mathjs from its one-file bundle, which loads ten times faster than its main entry. */
export const math = createRequire(import.meta.url)("mathjs/lib/browser/math.js") as typeof MathJs;

/** A decimal of a hundred digits. */
export type Precise = MathJs.BigNumber;

export const Precise = (math as unknown as { BigNumber: typeof Decimal }).BigNumber.clone({
  precision: 100,
});

export const precisePi: Precise = Precise.acos(-1);
