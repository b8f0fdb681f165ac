/** The names that expressions may use, and the way in to reading an expression. */
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { PI } from "../../algebra/graph/functions.js";
import { isConstantExpression, memoisedFold } from "../../algebra/graph/traverse.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import { cancellation } from "../../algebra/rewrite/cancel.js";
import { withoutRemovableSingularities } from "../../algebra/stability/removable.js";
import type { FileTable } from "../../io/table.js";
import type { Fail } from "../../support/errors.js";
import type { WrittenExpression } from "../source/schema.js";
import { withDoubts } from "../values/readings.js";
import { ArrayAlgebra } from "./array-algebra.js";
import { isArray, type Value } from "./array-values.js";
import { builtInNamed, RESERVED_FUNCTIONS, standardFunctionName } from "./built-ins.js";
import type { Boundary } from "./subscripts.js";
import { parse } from "./syntax.js";
import type { NameKinds } from "./token-checks.js";
import { isName } from "./tokens.js";
import { Translator, type Environment, type LocalNames } from "./translator.js";
import { unknownFunctionMessage, unknownNameMessage, type NameInText } from "./unknown-names.js";

export type { LocalNames };

export interface ScopeOptions {
  readonly boundary?: Boundary;
  /** Where a user cannot declare names, a sentence that says which ones there are. */
  readonly allowedNamesHint?: string;
}

const NAMES_OF_PI = ["pi", "π"];

export class Scope implements NameKinds, Environment {
  readonly boundary?: Boundary;
  readonly arrays = new ArrayAlgebra();
  /** The data that come from files, by name. */
  readonly tables = new Map<string, FileTable>();
  private readonly allowedNamesHint?: string;
  private readonly meanings = new Map<string, () => Value>(
    NAMES_OF_PI.map((name) => [name, () => PI]),
  );
  /** The parameters and the data. Every other variable changes along a path. */
  readonly constants = new Set<Expr>();
  private readonly varies = memoisedFold<boolean>((node, args) =>
    node.kind === "variable" ? !this.constants.has(node) : args.includes(true),
  );
  private readonly cancel = cancellation();
  private readonly removeSingularities = withoutRemovableSingularities(this.varies);

  constructor({ boundary, allowedNamesHint: limits }: ScopeOptions = {}) {
    this.boundary = boundary;
    this.allowedNamesHint = limits;
  }

  /** Adds a name. Its meaning is asked for at each use, so it may use names that are declared later. */
  declare(name: string, meaning: () => Value, fail: Fail): void {
    if (!isName(name)) {
      fail(`"${name}" is not a name. Use letters, digits and _, and start with a letter.`);
    }
    if (this.has(name)) fail(`"${name}" is ${describeClash(name)}. Choose another name.`);
    this.meanings.set(name, meaning);
  }

  /** Reads an expression whose value is a number, not an array. Common factors are cancelled. */
  read(text: WrittenExpression, fail: Fail, bound: LocalNames = new Map()): Expr {
    const syntax = parse(String(text), this, fail);
    return this.regularise(this.translator(text, bound, fail).number(syntax));
  }

  /** Reads an expression whose value may be a number or an array. */
  readValue(text: WrittenExpression, fail: Fail, bound: LocalNames = new Map()): Value {
    const syntax = parse(String(text), this, fail);
    const value = this.translator(text, bound, fail).value(syntax);
    return isArray(value) ? value : this.regularise(value);
  }

  private regularise(x: Expr): Expr {
    return this.removeSingularities(this.cancel(x));
  }

  private translator(text: WrittenExpression, bound: LocalNames, fail: Fail): Translator {
    return new Translator(this, String(text), bound, withDoubts(this.tables, String(text), fail));
  }

  /** Reads a whole number, such as `N + 1`. The text may be part of a value, so faults get no offset. */
  readInteger(text: WrittenExpression, fail: Fail, bound?: LocalNames): number {
    const value = this.read(text, (cause) => fail(cause), bound);
    const number = value.kind === "constant" ? toNumber(value.value) : NaN;
    if (!Number.isSafeInteger(number)) fail(`"${text}" must be a whole number, or a size.`);
    return number;
  }

  has(name: string): boolean {
    return this.meanings.has(name);
  }

  meaningOf(name: string): Value | undefined {
    return this.meanings.get(name)?.();
  }

  /** The meaning of a name that the caller has declared as a variable. */
  variableNamed(name: string): Variable {
    const meaning = this.meaningOf(name);
    if (meaning?.kind !== "variable") throw new Error(`"${name}" is not a variable.`);
    return meaning;
  }

  isFunction(name: string): boolean {
    const standard = standardFunctionName(name);
    if (!builtInNamed(standard)) return false;
    return RESERVED_FUNCTIONS.includes(standard) || !this.has(name);
  }

  isDefinition(name: string): boolean {
    const meaning = this.meaningOf(name);
    if (meaning === undefined || meaning.kind === "variable") return false;
    return isArray(meaning) || !isConstantExpression(meaning);
  }

  /** Whether a name stands for a fixed number. In an entry pattern, any other name is an index. */
  isSize(name: string): boolean {
    return this.meaningOf(name)?.kind === "constant";
  }

  unknownNameMessage(use: NameInText, bound: LocalNames): string {
    const { name } = use;
    if (this.isFunction(name)) return `"${name}" is a function: write ${name}(x), or ${name}(x)^2.`;
    const known = [...bound.keys(), ...this.meanings.keys()];
    return unknownNameMessage(use, known, this.allowedNamesHint);
  }

  unknownFunctionMessage(name: string): string {
    return unknownFunctionMessage(name, [...this.meanings.keys()]);
  }
}

function describeClash(name: string): string {
  if (name === "t") return "time";
  return NAMES_OF_PI.includes(name) ? "the constant π" : "declared twice";
}

/** Reads an expression in which no name is declared, such as `1/3` or `sqrt(2)`. */
export function readConstant(text: WrittenExpression, fail: Fail): Expr {
  return new Scope({ allowedNamesHint: "It must be a constant." }).read(text, fail);
}
