/** Values by entry: `q: 1`, `q: [1, 2, 3]`, `"q[i]": sin(i)` and `"q[3]": 1`. */
import { absolute, subtract, sumOf } from "../algebra/arithmetic.js";
import { fromEntries } from "../algebra/arrays.js";
import { constant, indicesOf, ZERO, type Expr, type Variable } from "../algebra/expression.js";
import { select } from "../algebra/functions.js";
import { axesOf, sizeOf } from "../algebra/indices.js";
import { variablesIn } from "../algebra/traverse.js";
import { readWhole } from "./declarations.js";
import { suggestion, type Fail, type Locate } from "./errors.js";
import type { Model } from "./model.js";
import type { Values, Written } from "./schema.js";
import type { Bound, Scope } from "./scope.js";
import { isName } from "./tokens.js";

/** A line gives a value to the entries whose subscripts match those that it fixes. */
interface Line {
  readonly fixed: readonly (Expr | undefined)[];
  readonly value: Expr;
  readonly fail: Fail;
}

const covers = ({ fixed }: Line, at: readonly number[]) =>
  fixed.every((subscript, axis) => subscript === undefined || subscript === constant(at[axis]));

function readPattern(
  scope: Scope,
  outer: Bound,
  target: Variable,
  subscripts: string[],
  fail: Fail,
) {
  const { name, shape } = target;
  if (subscripts.length !== shape.length) fail(`"${name}" has ${shape.length} subscripts.`);
  const bound = new Map(outer);
  const fixed = subscripts.map((text, axis) => {
    if (outer.has(text)) return outer.get(text);
    if (bound.has(text)) fail(`Give each subscript of "${name}" an index of its own.`);
    if (isName(text) && !scope.isSize(text)) {
      bound.set(text, axesOf(shape)[axis]);
      return undefined;
    }
    const at = readWhole(scope, text, fail);
    return at >= 1 && at <= shape[axis] ? constant(at) : fail(`${at} is outside 1…${shape[axis]}.`);
  });
  return { fixed, bound };
}

/** Values for the entries of some variables, under a map's keys. */
export class Entries {
  private readonly lines: Map<string, { target: Variable; given: Line[] }>;

  /** `kind` says what a key must name. `read` gives a value its meaning. */
  constructor(
    private readonly scope: Scope,
    targets: readonly Variable[],
    private readonly kind: string,
    private readonly read: (text: Written, fail: Fail, bound?: Bound) => Expr,
    /** The index of the family that the values belong to. */
    private readonly outer: Bound = new Map(),
  ) {
    this.lines = new Map(targets.map((target) => [target.name, { target, given: [] }]));
  }

  add(key: string, written: Values, at: Locate, failAtKey: Fail): void {
    const fail = at();
    const [, name = key, subscripts] = /^(.*?)\s*\[(.*)\]$/.exec(key) ?? [];
    const { target, given } =
      this.lines.get(name) ??
      failAtKey(`"${name}" is not ${this.kind}.${suggestion(name, this.lines.keys())}`);
    if (Array.isArray(written)) {
      const size = sizeOf(target.shape);
      const items = written.flat();
      if (subscripts !== undefined || target.shape.length === 0) fail(`"${key}" takes one value.`);
      if (items.length !== size) fail(`"${name}" needs ${size} values, not ${items.length}.`);
      const width = size / target.shape[0];
      if (
        written.some(Array.isArray) &&
        !written.every((row) => Array.isArray(row) && row.length === width)
      ) {
        fail(`"${name}" needs ${target.shape[0]} rows of ${width} values.`);
      }
      const values = items.map((item, k) => this.read(item, at(k), this.outer));
      if (indicesOf(values).length > 0) fail(`A list cannot use an index. Write "${name}[i]".`);
      given.push({ fixed: [], value: fromEntries(target.shape, values), fail });
    } else if (subscripts === undefined) {
      given.push({ fixed: [], value: this.read(written, fail, this.outer), fail });
    } else {
      const texts = subscripts.split(",").map((text) => text.trim());
      const { fixed, bound } = readPattern(this.scope, this.outer, target, texts, failAtKey);
      given.push({ fixed, value: this.read(written, fail, bound), fail });
    }
  }

  /** The general entry. Later lines overwrite earlier ones, and what no line gives is 0. */
  valueOf(target: Variable): Expr {
    return this.linesOf(target).reduce((earlier, line) => overwrite(earlier, line, target), ZERO);
  }

  /** Reports a fault in the line that gives an entry, if one does. */
  placeOf(target: Variable, at: readonly number[]): Fail | undefined {
    return this.linesOf(target).findLast((line) => covers(line, at))?.fail;
  }

  private linesOf({ name }: Variable): Line[] {
    return this.lines.get(name)?.given ?? [];
  }
}

/** Reads an expression that may hold parameters, but no other variable. */
export function parametricReader(
  { scope, parameters }: Pick<Model, "scope" | "parameters">,
  what: string,
) {
  return (text: Written, fail: Fail, bound?: Bound): Expr => {
    const value = scope.read(text, fail, bound);
    const stranger = [...variablesIn([value])].find((used) => !parameters.includes(used));
    return stranger ? fail(`${what} may use parameters, but not "${stranger.name}".`) : value;
  };
}

function overwrite(earlier: Expr, { fixed, value }: Line, target: Variable): Expr {
  const axes = axesOf(target.shape);
  const distances = fixed.map((at, axis) =>
    at === undefined ? ZERO : absolute(subtract(axes[axis], at)),
  );
  return select(sumOf(distances), earlier, value);
}
