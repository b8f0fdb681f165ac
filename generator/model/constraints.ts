import { subtract } from "../algebra/arithmetic.js";
import type { Expr, Variable } from "../algebra/expression.js";
import { lengthOf } from "../algebra/indices.js";
import { variablesIn } from "../algebra/traverse.js";
import { itemsOf, type Declarations } from "./declarations.js";
import type { Fail } from "./errors.js";
import { readRange } from "./families.js";
import type { Constraint } from "./model.js";
import type { ModelFile, Written } from "./schema.js";
import type { Bound, Scope } from "./scope.js";
import type { Source } from "./source.js";

const LONGEST_LABEL = 60;

/** `a = b` stands for a − b. */
function readEquation(scope: Scope, text: Written, fail: Fail, bound: Bound): Expr {
  const [, left = `${text}`, right] = /^([^=<>]*)==?([^=<>]*)$/.exec(`${text}`) ?? [];
  const value = scope.read(left, fail, bound);
  const shifted: Fail = (cause, offset = 0) =>
    fail(cause, `${text}`.length - right.length + offset);
  return right === undefined ? value : subtract(value, scope.read(right, shifted, bound));
}

export function readConstraints(
  source: Source,
  file: ModelFile,
  names: Declarations,
  coordinates: readonly Variable[],
): Constraint[] {
  const { scope, parameters } = names;
  return itemsOf(file.constraints, ["constraints"]).flatMap(([item, path]) => {
    const isMap = typeof item === "object";
    const [text, fail] = isMap
      ? [item.constraint, source.at([...path, "constraint"])]
      : [item, source.at(path)];
    const index =
      isMap && item.for !== undefined
        ? readRange(scope, item.for, source.at([...path, "for"]))
        : undefined;
    if (index && lengthOf(index) === 0) return [];
    const value = readEquation(scope, text, fail, new Map(index && [[index.name, index]]));
    const used = [...variablesIn([value])].filter((name) => !parameters.includes(name));
    const stranger = used.find((name) => !coordinates.includes(name));
    if (stranger)
      fail(`A constraint may use the coordinates and parameters, but not "${stranger.name}".`);
    if (used.length === 0) fail("This constraint holds no coordinate. Remove it.");
    const label = `${text}`.replace(/\s+/g, " ").trim();
    return {
      label: label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL)}…` : label,
      value,
      index,
    };
  });
}
