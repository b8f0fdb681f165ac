/** Initial values: `q: 1`, `q: [1, 2, 3]`, `"q[i]": sin(i)` and `"q[3]": 1`. */
import { absolute, subtract, sumOf } from "../algebra/arithmetic.js";
import { fromEntries, subscriptsOf } from "../algebra/arrays.js";
import { typicalValues } from "../algebra/evaluate.js";
import { constant, ZERO, type Expr, type Variable } from "../algebra/expression.js";
import { select } from "../algebra/functions.js";
import { axesOf, sizeOf } from "../algebra/indices.js";
import { variablesIn } from "../algebra/traverse.js";
import { entryName, readWhole, type Declarations } from "./declarations.js";
import { suggestion, type Fail } from "./errors.js";
import type { ModelFile, Written } from "./schema.js";
import type { Bound, Scope } from "./scope.js";
import type { KeyPath, Source } from "./source.js";
import { isName } from "./tokens.js";

/** A line gives a value to the entries whose subscripts match those that it fixes. */
interface Line {
  readonly fixed: readonly (number | undefined)[];
  readonly value: Expr;
  readonly fail: Fail;
}

const covers = ({ fixed }: Line, at: readonly number[]) =>
  fixed.every((subscript, axis) => subscript === undefined || subscript === at[axis]);

function readPattern(scope: Scope, target: Variable, subscripts: string[], fail: Fail) {
  const { name, shape } = target;
  if (subscripts.length !== shape.length) fail(`"${name}" has ${shape.length} subscripts.`);
  const bound = new Map<string, Expr>();
  const fixed = subscripts.map((text, axis) => {
    if (bound.has(text)) fail(`Give each subscript of "${name}" an index of its own.`);
    if (isName(text) && !scope.isSize(text)) {
      bound.set(text, axesOf(shape)[axis]);
      return undefined;
    }
    const at = readWhole(scope, text, fail);
    return at >= 1 && at <= shape[axis] ? at : fail(`${at} is outside 1…${shape[axis]}.`);
  });
  return { fixed, bound };
}

/** Reads the initial values, and makes them the typical values of the state. */
export function readInitial(source: Source, file: ModelFile, names: Declarations): Expr[] {
  const { scope, state, parameters } = names;
  const lines = new Map(state.map((target) => [target.name, { target, given: [] as Line[] }]));

  function readValue(text: Written, path: KeyPath, bound?: Bound): Expr {
    const value = scope.read(text, source.at(path), bound);
    const stranger = [...variablesIn([value])].find((used) => !parameters.includes(used));
    if (stranger)
      source.at(path)(`An initial value may use parameters, but not "${stranger.name}".`);
    return value;
  }

  for (const [key, written] of Object.entries(file.initial ?? {})) {
    const path = ["initial", key];
    const fail = source.at(path);
    const [, name = key, subscripts] = /^(.*?)\s*\[(.*)\]$/.exec(key) ?? [];
    const { target, given } =
      lines.get(name) ??
      source.atKey(path)(`"${name}" is not a state variable.${suggestion(name, lines.keys())}`);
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
      const values = items.map((item, k) => readValue(item, [...path, k]));
      given.push({ fixed: [], value: fromEntries(target.shape, values), fail });
    } else if (subscripts === undefined) {
      given.push({ fixed: [], value: readValue(written, path), fail });
    } else {
      const texts = subscripts.split(",").map((text) => text.trim());
      const { fixed, bound } = readPattern(scope, target, texts, source.atKey(path));
      given.push({ fixed, value: readValue(written, path, bound), fail });
    }
  }

  return [...lines.values()].map(({ target, given }) => {
    const value = given.reduce((earlier, line) => overwrite(earlier, line, target), ZERO);
    const numbers = typicalValues(value, target.shape);
    subscriptsOf(target.shape).forEach((at, k) => {
      const line = given.findLast((candidate) => covers(candidate, at));
      if (line && Number.isFinite(numbers[k])) return;
      const name = entryName(target.name, at);
      line?.fail(`The initial value of ${name} is not a finite real number.`);
      source.atKey(["initial"])(`"${name}" has no initial value. Add it under "initial".`);
    });
    target.typical = numbers;
    return value;
  });
}

function overwrite(earlier: Expr, { fixed, value }: Line, target: Variable): Expr {
  const axes = axesOf(target.shape);
  const distances = fixed.map((at, axis) =>
    at === undefined ? ZERO : absolute(subtract(axes[axis], constant(at))),
  );
  return select(sumOf(distances), earlier, value);
}
