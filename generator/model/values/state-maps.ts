/** A map from variables or entry patterns to values, in which an amplitude takes a complex value. */
import { ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { LocalNames } from "../expressions/context.js";
import type { ModelDraft } from "../section.js";
import type { List, WrittenExpression } from "../source/schema.js";
import type { KeyPath, Source } from "../source/source.js";
import { Entries, type ValueCheck } from "./entries.js";

export type WrittenMap = Readonly<Record<string, WrittenExpression | List>>;

const allowAnything: ValueCheck = () => undefined;

/** The entries of a map for these variables. A key may name an amplitude for both its parts. */
export function entriesFor(
  { scope, amplitudes }: ModelDraft,
  targets: readonly Variable[],
  description: string,
  bound?: LocalNames,
): Entries {
  const entries = new Entries(scope, targets, description, allowAnything, bound);
  for (const { name, re, im } of amplitudes) entries.allowComplex(name, re, im);
  return entries;
}

/** A value for each of the variables, which is 0 for those that the map leaves out. */
export function readMap(
  model: ModelDraft,
  targets: readonly Variable[],
  {
    source,
    path,
    written,
    description,
    bound,
  }: {
    source: Source;
    path: KeyPath;
    written: WrittenMap;
    description: string;
    /** The indices of a family, which the values may use. */
    bound?: LocalNames;
  },
): Vector {
  const entries = entriesFor(model, targets, description, bound);
  for (const [key, value] of Object.entries(written)) {
    entries.add(key, value, source.under([...path, key]), source.atKey([...path, key]));
  }
  return targets.map((target) => entries.valueOf(target));
}

/** The vector that has one variable's value, and is 0 for the others. */
export function onlyFor(
  state: readonly Variable[],
  chosen: readonly Variable[],
  vector: Vector,
): Expr[] {
  return state.map((y, k) => (chosen.includes(y) ? vector[k] : ZERO));
}
