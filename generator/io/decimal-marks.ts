/** Whether the points and commas in a table's numbers can be read in only one way. */
import type { Line } from "./cells.js";

/** 1,000 may be one or a thousand. */
const GROUPED = /^[-+−–]?[1-9]\d{0,2},\d{3}$/;
/** 1 000, with a spreadsheet's unbreakable space or with a group that no number starts like. */
const SPACED = /(?<![\d.,])\d{1,3}([\u00a0\u202f\u2009]\d{3}| 0\d\d)(?!\d)/;
/** One word, perhaps with a unit. */
const ONE_LABEL = /^"?\p{L}[^\s,]*( [[(][^,]*)?$/u;

export class DecimalMarks {
  private hasPoints = false;
  private hasDecimalCommas = false;
  private grouped?: [Line, string];
  /** Each row so far would also read as one number with a decimal comma. */
  private mayBeOneColumn: boolean;

  constructor(
    private readonly separator: string,
    private readonly fail: (cause: string, line: Line, cell?: string) => never,
  ) {
    this.mayBeOneColumn = separator === ",";
  }

  /** `text` is the line without its comment. */
  checkRow(text: string, line: Line): void {
    const spaced = this.separator === " " && SPACED.exec(text)?.[0];
    if (spaced)
      this.fail(`"${spaced}" may be one number or two. Use no mark for thousands.`, line, spaced);
    this.mayBeOneColumn &&= /^-?\d+,\d+$/.test(text);
  }

  checkCell(cell: string, line: Line): void {
    this.hasPoints ||= cell.includes(".");
    if (cell.includes(",")) {
      if (this.separator !== ";" && GROUPED.test(cell)) this.grouped ??= [line, cell];
      else this.hasDecimalCommas = true;
    }
    if (this.hasPoints && (this.hasDecimalCommas || this.grouped))
      this.fail(
        `"${cell}" is ambiguous, as the file has both points and commas in its numbers. Use one decimal mark, and none for thousands.`,
        line,
        cell,
      );
  }

  /** Refuses what no later row has settled. */
  checkEnd(header?: Line): void {
    if (this.grouped && !this.hasDecimalCommas)
      this.fail(
        `"${this.grouped[1]}" is ambiguous: its comma may mark decimals or thousands. Write decimals with a point, and no mark for thousands.`,
        ...this.grouped,
      );
    if (this.mayBeOneColumn && header && ONE_LABEL.test(header.text.trim()))
      this.fail(
        "This names one column, and the rows below may be one with decimal commas, or two. Write decimals with a point, or start a title with #.",
        header,
      );
  }
}
