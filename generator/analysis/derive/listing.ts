/**
 * Writes equations as lines that fit a screen. Common factors are taken out. A large part that is
 * used twice gets a name, as do the parts of a line that is still too long.
 */
import { fillsArray, generalEntry, isListOfEntries, tabulate } from "../../algebra/graph/arrays.js";
import type { Expr, Index, Scatter, Variable } from "../../algebra/graph/expression.js";
import { isIndexArithmetic } from "../../algebra/graph/indices.js";
import { isConstantExpression, mentions, postorder } from "../../algebra/graph/traverse.js";
import { FormulaWriter, type Formula, type IndexRange } from "../../algebra/print/formulas.js";
import { textOf } from "../../algebra/print/text.js";
import { callTree, freeIndicesOf, leaf, subscripted, type Tree } from "../../algebra/print/tree.js";
import { SCREEN_WIDTH, shortened } from "../../algebra/print/width.js";
import { commonFactoring, countUses } from "../../algebra/rewrite/common-factors.js";
import { INDENT, loopsAsText } from "./layout.js";
import { inBlock, type Block, type Line } from "./line.js";
import type { Names } from "./names.js";
import {
  innerVariablesOf,
  valuesOf,
  type Control,
  type Equation,
  type Item,
  type Section,
} from "./outline.js";

/** A larger listing has too many lines to be read, and is not worth the time that factoring takes. */
const MAX_FACTORED_NODES = 1500;
/** A part of this many characters is named if it is used twice. */
const LARGE_PART = 13;
/** A part of this many characters is named if it is used often. */
const SMALL_PART = 8;
const OFTEN = 4;
/** A longer part is named at once, which keeps the formulas shallow. */
const LONGEST_PART = 20 * SCREEN_WIDTH;
/** The columns that are left free for the start of a line, such as `u123[i] = ` or `while `. */
const ROOM_FOR_A_NAME = 10;
/** A line keeps this many columns for its value, however long its target and its ranges are. */
const LEAST_ROOM = 24;

export class Listing {
  private readonly writer: FormulaWriter;
  private readonly factored: (x: Expr) => Expr;
  private readonly uses: Map<Expr, number>;
  private readonly visited = new Set<Expr>();
  /** The lines so far of the innermost section that is open. */
  private lines: Line[] = [];
  /** How many sections are open. */
  private depth = 0;

  /** `later` has the values that `formulaFor` will be asked about. */
  constructor(
    private readonly names: Names,
    items: readonly Item[],
    later: readonly Expr[],
  ) {
    const values = [...valuesOf(items), ...later];
    this.writer = new FormulaWriter((_, named) => names.of(named), { namesQuotients: true });
    const isSmall = postorder(values).length <= MAX_FACTORED_NODES;
    this.factored = isSmall ? commonFactoring(values) : (x) => x;
    this.uses = countUses(values.map(this.factored));
    // Indices take their names first, so that a variable never hides one.
    for (const node of this.uses.keys()) if (node.kind === "index") names.of(node);
    for (const item of items) this.addItem(item);
  }

  /** Removes the lines that have been written, and gives them. */
  takeLines(): Line[] {
    return this.lines.splice(0);
  }

  /** target = value. The lines that define its parts are added to the listing, but it is not. */
  formulaFor(target: Variable, value: Expr): Formula {
    return this.formula(this.textOfEntry(target), this.treeOf(value));
  }

  private textOfEntry(variable: Variable): string {
    return this.writer.inFull(generalEntry(variable));
  }

  private addItem(item: Item): void {
    if (item.kind === "section") this.addSection(item);
    else if (!this.tryToList(item)) this.lines.push(this.lineOf(item));
  }

  /** A list of numbers, such as the weights of a composition, is written under its own name. */
  private tryToList(equation: Equation): boolean {
    const [list] = equation.value.args;
    if (equation.kind !== "definition" || equation.value.kind !== "element") return false;
    if (list.kind !== "scatter" || !isListOfEntries(list) || !isConstantExpression(list))
      return false;
    if (this.visited.has(list) || tabulate(equation.target.shape, equation.value) !== list)
      return false;
    this.visited.add(list);
    this.defineArray(list, this.names.of(equation.target));
    return true;
  }

  private lineOf(equation: Equation): Line {
    const { value } = equation;
    switch (equation.kind) {
      case "definition":
        return this.definitionOf(equation.target, value);
      case "update":
        return this.formulaFor(equation.target, value);
      case "implicit": {
        const target = equation.target ? this.textOfEntry(equation.target) : "0";
        return { ...this.formula(target, this.treeOf(value)), isImplicit: true };
      }
      case "decomposition":
        return this.formula(
          this.names.of(equation.target),
          callTree(equation.name, this.treeOf(value)),
        );
    }
  }

  /** Where it can, the target serves later lines as the name of the value. */
  private definitionOf(target: Variable, written: Expr): Line {
    const value = this.factored(written);
    const lendsName =
      canBeNamed(value) && !this.visited.has(value) && value.indices.length === target.shape.length;
    for (const part of lendsName ? value.args : [value]) this.nameParts(part);
    const line = this.formula(this.textOfEntry(target), this.writer.treeOf(value));
    if (lendsName) {
      this.visited.add(value);
      if (this.deservesName(value))
        this.writer.giveName(value, this.writer.treeOf(generalEntry(target)));
    }
    return line;
  }

  private addSection(section: Section): void {
    const { control, items } = section;
    // What does not change inside the section is named before it, where later lines can use it too.
    const isInner = mentions(innerVariablesOf(section));
    for (const node of postorder(valuesOf([section]).map(this.factored))) {
      if (!isInner(node)) this.nameParts(node);
    }

    // The condition of a do-while is read at the end of its body.
    const heading = control.kind === "do" ? undefined : this.blockOf(control);
    const outerLines = this.lines;
    this.lines = [];
    this.depth++;
    for (const item of items) this.addItem(item);
    const block = heading ?? this.blockOf(control);
    this.depth--;
    this.lines = outerLines.concat(inBlock(block, this.lines));
  }

  private blockOf(control: Control): Block {
    const text = (x: Expr) => this.fitted(this.treeOf(x), ROOM_FOR_A_NAME);
    switch (control.kind) {
      case "solve":
        return { kind: "solve", unknowns: control.unknowns.map((x) => this.textOfEntry(x)) };
      case "for": {
        const index = this.names.of(control.counter);
        return { kind: "for", range: { index, from: `${control.first}`, to: text(control.last) } };
      }
      default:
        return { kind: control.kind, condition: text(control.condition) };
    }
  }

  private treeOf(written: Expr): Tree {
    const value = this.factored(written);
    this.nameParts(value);
    return this.writer.treeOf(value);
  }

  /** Defines the arrays in x, and the parts that deserve a name. */
  private nameParts(x: Expr): void {
    if (this.visited.has(x)) return;
    for (const node of postorder([x], (part) => this.visited.has(part))) {
      this.visited.add(node);
      if (node.kind === "scatter" && node.shape.length > 0) {
        this.defineArray(node);
      } else if (canBeNamed(node) && this.deservesName(node)) {
        this.writer.giveName(node, this.define(this.writer.treeOf(node)));
      }
    }
  }

  private deservesName(x: Expr): boolean {
    const { length } = this.writer.inFull(x);
    const uses = this.uses.get(x) ?? 0;
    if (length > LONGEST_PART) return true;
    return (uses >= 2 && length >= LARGE_PART) || (uses >= OFTEN && length >= SMALL_PART);
  }

  /** Adds a line that defines the part, and gives its name. The part's indices are its subscripts. */
  private define(part: Tree): Tree {
    const indices = freeIndicesOf(part).sort();
    const value = this.fitted(part, ROOM_FOR_A_NAME + 3 * indices.length);
    const subscripts = indices.map((index) => leaf("index", index));
    const name = subscripted(this.names.forNewPart(), subscripts);
    this.lines.push({ target: textOf(name), relation: "=", value });
    return name;
  }

  private defineArray(array: Scatter, givenName?: string): void {
    const deposits = array.args.map(({ loops, args: [value, ...place] }) => {
      const ranges = loops.map((loop) => this.rangeOf(loop));
      const subscripts = place.map((subscript) => this.writer.treeOf(subscript));
      const beside = textOf(subscripted("", subscripts)) + loopsAsText(ranges);
      const text = this.fitted(this.writer.treeOf(value), ROOM_FOR_A_NAME + beside.length);
      return { subscripts, value: text, loops: ranges };
    });
    const name = givenName ?? this.names.forNewPart();
    const isFilled =
      givenName || (array.args.length === 1 && fillsArray(array.shape, array.args[0]));
    for (const { subscripts, value, loops } of deposits) {
      const target = textOf(subscripted(name, subscripts));
      this.lines.push({ target, relation: isFilled ? "=" : "+=", value, loops });
    }
    this.writer.giveName(array, leaf("name", name));
  }

  private rangeOf(loop: Index): IndexRange {
    const [index, from, to] = [loop, loop.from, loop.to].map((x) => this.writer.inFull(x));
    return { index, from, to };
  }

  private formula(target: string, tree: Tree): Formula {
    return { target, relation: "=", value: this.fitted(tree, `${target} = `.length) };
  }

  /** The text of a value, for a line of which `taken` columns hold other things. */
  private fitted(tree: Tree, taken: number): string {
    const roomBeside = (columns: number) =>
      Math.max(LEAST_ROOM, SCREEN_WIDTH - INDENT.length * (this.depth + 1) - columns);
    const namer = {
      room: roomBeside(ROOM_FOR_A_NAME),
      define: (part: Tree) => this.define(part),
    };
    return textOf(shortened(tree, roomBeside(taken), namer));
  }
}

/** An entry of an array, or a subscript, reads better as it is. */
function canBeNamed(x: Expr): boolean {
  if (x.kind === "element") return x.args.length === 1;
  return x.args.length > 0 && x.kind !== "deposit" && x.kind !== "scatter" && !isIndexArithmetic(x);
}
