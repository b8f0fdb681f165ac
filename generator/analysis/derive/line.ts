/** The lines of a derivation, as `derive --json` gives them. All formulas are text. */
import type { Formula, IndexRange } from "../../algebra/print/formulas.js";

/** Some lines that belong together. */
export type Block =
  /** The unknowns take the values for which the implicit lines of the block hold. */
  | { readonly kind: "solve"; readonly unknowns: readonly string[] }
  /** The lines run for each value of the index. */
  | { readonly kind: "for"; readonly range: IndexRange }
  /** The lines run once, and again while the condition holds after them. */
  | { readonly kind: "do"; readonly condition: string }
  /** The lines run if the condition holds. */
  | { readonly kind: "if"; readonly condition: string };

export interface Line extends Formula {
  /** It is an equation for the unknowns of a solve, and not an assignment. */
  readonly isImplicit?: true;
  /** The blocks that begin with this line, the outermost first. */
  readonly opens?: readonly Block[];
  /** How many blocks end with this line. */
  readonly closes?: number;
}

/** The lines, marked as one block. */
export function inBlock(block: Block, lines: readonly Line[]): Line[] {
  return lines.map((line, k) => ({
    ...line,
    ...(k === 0 && { opens: [block, ...(line.opens ?? [])] }),
    ...(k === lines.length - 1 && { closes: (line.closes ?? 0) + 1 }),
  }));
}
