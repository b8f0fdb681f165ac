/** Refuses a table in which the points, commas or spaces of the numbers can be read in two ways. */
import type { FailAtLine, Line } from "./cells.js";

/** A number such as 1,000, which may be one or a thousand. */
const AMBIGUOUS_COMMA = /^[-+−–]?[1-9]\d{0,2},\d{3}$/;

/**
 * A number such as 1 000. The space is taken to mark thousands if it is one of the special spaces
 * that spreadsheets write, or if the three digits after it start with 0.
 */
const SPACED_THOUSANDS = /(?<![\d.,])\d{1,3}([\u00a0\u202f\u2009]\d{3}| 0\d\d)(?!\d)/;

/** A row such as 1,5, which may be two integers or one number with a decimal comma. */
const INTEGER_PAIR = /^-?\d+,\d+$/;

/** A header of one word, perhaps with a unit in brackets. */
const SINGLE_LABEL = /^"?\p{L}[^\s,]*( [[(][^,]*)?$/u;

/** Is shown each row and each cell of a table in turn, and then its end. */
export class DecimalMarkCheck {
  private hasPoints = false;
  /** Whether some comma can only be a decimal comma. Then so are the ambiguous ones. */
  private hasDecimalCommas = false;
  private firstAmbiguousComma?: { readonly line: Line; readonly cell: string };
  /** Whether every row so far would also read as one number with a decimal comma. */
  private mayBeOneColumn: boolean;

  constructor(
    private readonly separator: string,
    private readonly fail: FailAtLine,
  ) {
    this.mayBeOneColumn = separator === ",";
  }

  /** `text` is the line without its comment. */
  checkRow(text: string, line: Line): void {
    if (this.separator === " ") {
      const spaced = SPACED_THOUSANDS.exec(text)?.[0];
      if (spaced) {
        this.fail(`"${spaced}" may be one number or two. Use no mark for thousands.`, line, spaced);
      }
    }
    this.mayBeOneColumn &&= INTEGER_PAIR.test(text);
  }

  checkCell(cell: string, line: Line): void {
    this.hasPoints ||= cell.includes(".");
    if (cell.includes(",")) {
      // Spreadsheets separate cells by semicolons just where the comma is the decimal mark.
      const isAmbiguous = this.separator !== ";" && AMBIGUOUS_COMMA.test(cell);
      if (isAmbiguous) this.firstAmbiguousComma ??= { line, cell };
      else this.hasDecimalCommas = true;
    }
    if (this.hasPoints && (this.hasDecimalCommas || this.firstAmbiguousComma)) {
      this.fail(
        `"${cell}" is ambiguous, as the file has both points and commas in its numbers. Use one decimal mark, and none for thousands.`,
        line,
        cell,
      );
    }
  }

  /** Refuses the ambiguities that no row has resolved. `header` is the line above the first row. */
  checkEnd(header?: Line): void {
    if (this.firstAmbiguousComma && !this.hasDecimalCommas) {
      const { line, cell } = this.firstAmbiguousComma;
      this.fail(
        `"${cell}" is ambiguous: its comma may mark decimals or thousands. Write decimals with a point, and no mark for thousands.`,
        line,
        cell,
      );
    }
    if (this.mayBeOneColumn && header && SINGLE_LABEL.test(header.text.trim())) {
      this.fail(
        "This names one column, and the rows below may be one with decimal commas, or two. Write decimals with a point, or start a title with #.",
        header,
      );
    }
  }
}
