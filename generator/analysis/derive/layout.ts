/** Lays the lines of a derivation out as rows of text or of LaTeX, with their blocks indented. */
import Handlebars from "handlebars";
import type { IndexRange } from "../../algebra/print/formulas.js";
import { escapeLatex, typeset } from "../../algebra/print/latex.js";
import { SCREEN_WIDTH } from "../../algebra/print/width.js";
import type { Block, Line } from "./line.js";

/** In text, every line is indented once, and once more for each block around it. */
export const INDENT = "  ";

/** How one format writes a line, and the rows above and below a block. */
interface Format {
  readonly indent: string;
  equation(line: Line): string;
  above(block: Block): string;
  below(block: Block): string | undefined;
}

function rowsOf(lines: readonly Line[], format: Format): string[] {
  const rows: string[] = [];
  const open: Block[] = [];
  const addRow = (text: string) => rows.push(format.indent.repeat(open.length) + text);
  for (const line of lines) {
    for (const block of line.opens ?? []) {
      addRow(format.above(block));
      open.push(block);
    }
    addRow(format.equation(line));
    for (const block of open.slice(open.length - (line.closes ?? 0)).reverse()) {
      open.pop();
      const last = format.below(block);
      if (last) addRow(last);
    }
  }
  return rows;
}

const rangeAsText = ({ index, from, to }: IndexRange) => `${index} = ${from}:${to}`;

/** What follows a line that holds for each value of some indices. */
export function loopsAsText(loops: readonly IndexRange[] = []): string {
  return loops.length === 0 ? "" : `   for ${loops.map(rangeAsText).join(", ")}`;
}

const TEXT: Format = {
  indent: INDENT,
  equation: ({ target, relation, value, loops }) =>
    `${target} ${relation} ${value}${loopsAsText(loops)}`,
  above(block) {
    if (block.kind === "solve") return `solve for ${block.unknowns.join(", ")}`;
    if (block.kind === "for") return `for ${rangeAsText(block.range)}`;
    return block.kind === "if" ? `if ${block.condition}` : "do";
  },
  below: (block) => (block.kind === "do" ? `while ${block.condition}` : undefined),
};

type ToLatex = (formula: string) => string;

function rangeAsLatex({ index, from, to }: IndexRange, toLatex: ToLatex): string {
  return `${toLatex(index)} = ${toLatex(from)}, \\dots, ${toLatex(to)}`;
}

/** `toLatex` is applied to the formulas of the equations. `tab` comes before each relation. */
function latexFormat(toLatex: ToLatex, tab: string): Format {
  const keyword = (text: string) => `\\textbf{${text}}`;
  return {
    indent: "\\qquad ",
    equation({ target, relation, value, loops = [] }) {
      const sign = relation === "=" ? "=" : "{+}{=}";
      const ranges = loops.map((loop) => `, \\quad ${rangeAsLatex(loop, toLatex)}`);
      return `${toLatex(target)} ${tab}\\mathrel{${sign}} ${toLatex(value)}${ranges.join("")}`;
    },
    above(block) {
      if (block.kind === "solve") {
        return keyword("solve for ") + block.unknowns.map(typeset).join(", ");
      }
      if (block.kind === "for") return keyword("for ") + rangeAsLatex(block.range, typeset);
      return block.kind === "if" ? keyword("if ") + typeset(block.condition) : keyword("do");
    },
    below: (block) =>
      block.kind === "do" ? keyword("while ") + typeset(block.condition) : undefined,
  };
}

/** One formula of LaTeX for each row. */
export const latexRowsOf = (lines: readonly Line[]): string[] =>
  rowsOf(lines, latexFormat(typeset, ""));

/**
 * The body of an `align*`, for lines whose targets, values and loops are LaTeX already. Rows are
 * aligned at their equals signs, unless blocks must show by their indents.
 */
function alignedRowsOf(lines: readonly Line[]): string {
  const hasBlocks = lines.some(({ opens }) => opens);
  const rows = rowsOf(lines, latexFormat(String, hasBlocks ? "" : "&"));
  return rows.map((row) => INDENT + (hasBlocks ? `&${row}` : row)).join(" \\\\\n");
}

/** A row of text, broken at spaces to fit the screen. What follows a break has `hanging` more columns of indent. */
function wrapped(row: string, hanging: number): string {
  const margin = " ".repeat(row.length - row.trimStart().length + hanging);
  const pieces: string[] = [];
  let rest = row;
  while (rest.length > SCREEN_WIDTH) {
    const space = rest.lastIndexOf(" ", SCREEN_WIDTH);
    if (space <= margin.length) break;
    pieces.push(rest.slice(0, space).trimEnd());
    rest = margin + rest.slice(space).trimStart();
  }
  return [...pieces, rest].join("\n");
}

/** Gives templates/derivation.* the helpers that they call. */
export function registerTemplateHelpers(): void {
  Handlebars.registerHelper({
    textRows: (lines: readonly Line[]) =>
      rowsOf(lines, TEXT)
        .map((row) => wrapped(INDENT + row, 2 * INDENT.length))
        .join("\n"),
    latexRows: alignedRowsOf,
    latexText: (text: string) => escapeLatex(text),
    wrap(this: unknown, hanging: number, block: Handlebars.HelperOptions) {
      const rows = block.fn(this).split("\n");
      return rows.map((row) => wrapped(row, hanging)).join("\n");
    },
  });
}
