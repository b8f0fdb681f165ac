/** Values by entry: `q: 1`, `q: [1, 2, 3]`, `W: M^2`, `"q[i]": sin(i)` and `"W[i,i+1]": 1`. */
import { fromEntries } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { indicesOf, ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf, sizeOf } from "../../algebra/graph/indices.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import { suggestion, type Fail, type Locate } from "../../support/errors.js";
import { itemsOfList, type List } from "../sections/data.js";
import type { Written } from "../source/schema.js";
import { describeShape, identityOf, isArray, reshaped } from "./array-values.js";
import { everywhere, readPattern, type Pattern } from "./patterns.js";
import type { Bound, Scope } from "./scope.js";

interface Line {
  readonly pattern: Pattern;
  readonly value: Expr;
  readonly fail: Fail;
}

/** Refuses a value that holds what it may not. */
export type Vet = (value: Expr, fail: Fail) => void;

export function onlyParameters(parameters: readonly Variable[], what: string): Vet {
  return (value, fail) => {
    const stranger = [...variablesIn([value])].find((used) => !parameters.includes(used));
    if (stranger) fail(`${what} may use parameters, but not "${stranger.name}".`);
  };
}

/** Refuses a list or a table whose shape is not the target's. A flat one may fill any array. */
export function requireShape(
  { name, shape }: Variable,
  given: readonly number[],
  fail: Fail,
): void {
  const size = sizeOf(shape);
  if (shape.length === 0) fail(`"${name}" takes one value.`);
  if (sizeOf(given) !== size) fail(`"${name}" needs ${size} values, not ${sizeOf(given)}.`);
  if (given.length > 1 && given[0] !== shape[0])
    fail(`"${name}" needs ${shape[0]} rows of ${size / shape[0]} values.`);
}

/** Values for the entries of some variables. Later lines overwrite earlier ones, and the rest is 0. */
export class Entries {
  private readonly lines: Map<string, { target: Variable; given: Line[] }>;

  /** `kind` says what a key must name. `outer` is the index of the family that the values belong to. */
  constructor(
    private readonly scope: Scope,
    targets: readonly Variable[],
    private readonly kind: string,
    private readonly vet: Vet,
    private readonly outer: Bound = new Map(),
  ) {
    this.lines = new Map(targets.map((target) => [target.name, { target, given: [] }]));
  }

  /** The variable that a key names, and its subscripts. */
  targetOf(key: string, fail: Fail): { target: Variable; subscripts?: string[] } {
    const [, name = key, inside] = /^(.*?)\s*\[(.*)\]$/.exec(key) ?? [];
    const { target } =
      this.lines.get(name) ??
      fail(`"${name}" is not ${this.kind}.${suggestion(name, this.lines.keys())}`);
    return { target, subscripts: inside?.split(",").map((text) => text.trim()) };
  }

  add(key: string, written: Written | List, at: Locate, failAtKey: Fail): void {
    const fail = at();
    const { target, subscripts } = this.targetOf(key, failAtKey);
    if (!subscripts)
      return this.set(
        target,
        typeof written === "object"
          ? this.listed(target, written, at)
          : this.whole(target, written, fail),
        fail,
      );
    if (typeof written === "object") return fail(`"${key}" takes one value.`);
    const pattern = readPattern(this.scope, this.outer, target, subscripts, failAtKey);
    this.linesOf(target).push({ pattern, value: this.number(written, fail, pattern.bound), fail });
  }

  /** Gives all the entries, by the general one. */
  set(target: Variable, value: Expr, fail: Fail): void {
    this.linesOf(target).push({ pattern: everywhere(this.outer), value, fail });
  }

  valueOf(target: Variable): Expr {
    return this.linesOf(target).reduce(
      (earlier, { pattern, value }) => pattern.overwrite(earlier, value),
      ZERO,
    );
  }

  /** Reports a fault in the line that gives this entry, or else in the last line, if there is one. */
  placeOf(target: Variable, position = 0): Fail | undefined {
    const lines = this.linesOf(target);
    const gives = ({ pattern }: Line) =>
      typicalValues(pattern.overwrite(ZERO, ONE), target.shape)[position] > 0;
    return (lines.length > 1 ? (lines.findLast(gives) ?? lines.at(-1)) : lines.at(0))?.fail;
  }

  private number(text: Written, fail: Fail, bound: Bound): Expr {
    const value = this.scope.read(text, fail, bound);
    this.vet(value, fail);
    return value;
  }

  private listed(target: Variable, list: List, at: Locate): Expr {
    const { shape, items } = itemsOfList(list, at);
    requireShape(target, shape, at());
    const values = items.map(([text, fail]) => this.number(text, fail, this.outer));
    if (indicesOf(values).length > 0)
      at()(`A list cannot use an index. Write "${target.name}[i]".`);
    return fromEntries(target.shape, values);
  }

  /** One number for all the entries, or an array of them. */
  private whole({ name, shape }: Variable, text: Written, fail: Fail): Expr {
    const isIdentity = text === "identity" && !this.scope.has(text);
    if (isIdentity && shape.length !== 2)
      fail(`"${name}" is ${describeShape(shape)}, and cannot be the identity.`);
    const value = isIdentity
      ? { ...identityOf(shape[0]), shape }
      : this.scope.readValue(text, fail, this.outer);
    const array =
      isArray(value) &&
      (reshaped(value, shape) ??
        fail(`"${name}" is ${describeShape(shape)}, and this is ${describeShape(value.shape)}.`));
    const general = array ? array.at(axesOf(shape)) : (value as Expr);
    this.vet(general, fail);
    return general;
  }

  private linesOf({ name }: Variable): Line[] {
    return this.lines.get(name)?.given ?? [];
  }
}
