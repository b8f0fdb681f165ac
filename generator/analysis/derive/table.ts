/** Formulas that are looked up one at a time, such as the G_w. Each stands alone if it fits a line. */
import { generalEntry } from "../../algebra/graph/arrays.js";
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { postorder } from "../../algebra/graph/traverse.js";
import { FormulaWriter, inFull, writtenSize, type Formula } from "../../algebra/print/formulas.js";
import { SCREEN_WIDTH } from "../../algebra/print/width.js";
import { commonFactoring } from "../../algebra/rewrite/common-factors.js";
import { expand } from "../../algebra/rewrite/polynomial.js";
import type { Statement } from "../../kernel/language/statements.js";
import { INDENT } from "./layout.js";
import type { Line } from "./line.js";
import { Listing } from "./listing.js";
import type { Names } from "./names.js";
import { outlineOf } from "./outline.js";

/** A sum of plain terms is easier to read than brackets, unless they shorten it to this share. */
const WORTH_BRACKETS = 0.85;
/** No expression of more nodes fits a line, even with its common factors taken out. */
const LARGEST_FOR_A_LINE = 2 * SCREEN_WIDTH;
/** A value is multiplied out, so that its like terms cancel, within these limits. */
const LARGEST_EXPANDED = 2000;
const MAX_EXPANDED_TERMS = 24;

export interface Entry {
  readonly target: Variable;
  readonly value: Expr;
}

export interface Row {
  /** What the formula needs, beyond the definitions of earlier rows. */
  readonly definitions: readonly Line[];
  readonly formula: Formula;
}

/** Whether x holds an array that is summed up, which takes lines of its own. */
export const holdsArray = (x: Expr): boolean =>
  postorder([x]).some((node) => node.kind === "scatter" && node.shape.length > 0);

/** `statements` define the variables that the entries are written in. */
export function tableOf(
  names: Names,
  entries: readonly Entry[],
  statements: readonly Statement[] = [],
): Row[] {
  const outline = outlineOf(statements);
  names.addAliases(outline.aliases);
  const writer = new FormulaWriter((_, named) => names.of(named));
  const size = writtenSize();

  /** The value multiplied out, if that is no longer. */
  function simplest(value: Expr): Expr {
    const expanded =
      size(value) <= LARGEST_EXPANDED ? expand(value, MAX_EXPANDED_TERMS) : undefined;
    return expanded && inFull(expanded).length <= inFull(value).length ? expanded : value;
  }

  function onOneLine({ target, value }: Entry): Formula | undefined {
    if (size(value) > LARGEST_FOR_A_LINE || holdsArray(value)) return undefined;
    const plain = writer.inFull(value);
    const [factored] = [value, expand(value, MAX_EXPANDED_TERMS) ?? value]
      .map((form) => writer.inFull(commonFactoring([form])(form)))
      .sort((a, b) => a.length - b.length);
    const formula: Formula = {
      target: writer.inFull(generalEntry(target)),
      relation: "=",
      value: factored.length < WORTH_BRACKETS * plain.length ? factored : plain,
    };
    const fits = `${INDENT}${formula.target} = ${formula.value}`.length <= SCREEN_WIDTH;
    return fits ? formula : undefined;
  }

  const simplified = entries.map(({ target, value }) => ({ target, value: simplest(value) }));
  const oneLiners = simplified.map(onOneLine);
  const longValues = simplified.filter((_, k) => !oneLiners[k]).map(({ value }) => value);
  const listing = new Listing(names, outline.items, longValues);
  return simplified.map(({ target, value }, k) => {
    const formula = oneLiners[k] ?? listing.formulaFor(target, value);
    return { formula, definitions: listing.takeLines() };
  });
}

export const linesOfTable = (rows: readonly Row[]): Line[] =>
  rows.flatMap(({ definitions, formula }) => [...definitions, formula]);
