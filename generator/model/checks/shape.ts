/** Checks a model's data against the schemas of its keys, and says where and why they differ. */
import { z } from "zod";
import { suggestion } from "../../support/errors.js";
import { isMap, standardSpelling, withStandardKeys } from "../../support/spelling.js";
import { KEYS, type ModelFile } from "../registry.js";
import type { Input, Key } from "../section.js";
import { missingValueMessage } from "../source/commas.js";
import type { KeyPath, Source } from "../source/source.js";

type Issue = z.core.$ZodIssue;

const KEYS_BY_NAME = new Map<string, Key>(Object.entries(KEYS));
const KEY_NAMES = Object.keys(KEYS);

/** The schema of a whole file, in which every key is optional. */
export const modelFileSchema = z.strictObject(
  Object.fromEntries([...KEYS_BY_NAME].map(([name, { schema }]) => [name, schema.optional()])),
  "A model is a map with keys such as coordinates, momenta, hamiltonian and initial",
);

/** Returns the file in its standard spelling, or reports the first value that has the wrong shape. */
export function checkShape(source: Source): Input<typeof KEYS> {
  const data = withoutEmptyKeys(inStandardSpelling(source));
  const { error } = modelFileSchema.safeParse(data);
  if (error) return reportIssue(source, data, error.issues);

  // zod's parsed copy is not used: it would reorder keys, and lose a name such as `__proto__`.
  const file = data as ModelFile;
  const valueOf = (key: string) => {
    if (!KEYS_BY_NAME.has(key)) throw new Error(`No section has the key "${key}".`);
    return valueAt(file, [key]);
  };
  return {
    file,
    source,
    has: (key) => [valueOf(key) ?? []].flat().length > 0,
    isWritten: (key) => valueOf(key) !== undefined,
  };
}

/** A copy of the data with its keywords in their standard letter case, and its short forms expanded. */
function inStandardSpelling(source: Source): unknown {
  const data = withStandardKeys(source.data, KEY_NAMES, (...path) => source.atKey(path));
  if (!isMap(data)) return data;
  return mapValues(data, (value, name) => {
    const key = KEYS_BY_NAME.get(name);
    if (!key) return value;
    const standard = valueInStandardSpelling(source, name, key, value);
    return key.normalise ? key.normalise(standard) : standard;
  });
}

function valueInStandardSpelling(source: Source, name: string, key: Key, value: unknown): unknown {
  const respell = (map: unknown, path: KeyPath) =>
    withStandardKeys(map, key.innerKeys ?? [], (...inner) => source.atKey([...path, ...inner]));
  if (typeof value === "string") return standardSpelling(value, wordsOf(key.schema));
  if (Array.isArray(value)) return value.map((item, k) => respell(item, [name, k]));
  if (key.isMapOfNames && isMap(value)) {
    return mapValues(value, (item, ownName) => respell(item, [name, ownName]));
  }
  return respell(value, [name]);
}

/** The words that an enum or a literal allows. */
function wordsOf(schema: z.ZodType): string[] {
  if (schema instanceof z.ZodEnum) return schema.options.map(String);
  return schema instanceof z.ZodLiteral ? [...schema.values].map(String) : [];
}

/** YAML's and JSON's words for no value. They come as text, as every scalar does. */
const NULL_WORD = /^(null|Null|NULL|~)$/;

/** A key counts as absent if it is null, or if its entries are all commented out. */
function withoutEmptyKeys(data: unknown): unknown {
  if (!isMap(data)) return data;
  // A model may have the name "null", or declare it.
  const isOwnName = (word: string) =>
    Object.values(data).some((value) => isMap(value) && Object.hasOwn(value, word));
  const isEmpty = (name: string, value: unknown) =>
    typeof value === "string" && NULL_WORD.test(value)
      ? name !== "name" && !isOwnName(value)
      : value === null || value === undefined || value === "";
  return Object.fromEntries(
    Object.entries(data).filter(
      ([name, value]) => !(KEYS_BY_NAME.has(name) && isEmpty(name, value)),
    ),
  );
}

function reportIssue(source: Source, data: unknown, issues: readonly Issue[]): never {
  const { issue, path } = mostSpecificIssue(issues, []);
  if (issue.code === "unrecognized_keys") {
    return reportUnknownKey(source, data, path, issue.keys[0]);
  }
  const fail = source.at(path);
  if (path.length > 0) {
    const value = valueAt(data, path);
    const key = String(path.at(-1));
    if (value === undefined) fail(`The key "${key}" is missing. Add it.`);
    if (value === null) fail(missingValueMessage(key));
  }
  return fail(`${issue.message}.`);
}

/** `path` leads to the map that has the key. */
function reportUnknownKey(source: Source, data: unknown, path: KeyPath, key: string): never {
  const fail = source.atKey([...path, key]);
  if (valueAt(data, [...path, key]) === null) fail(missingValueMessage(key));
  const known =
    path.length === 0 ? KEY_NAMES : (KEYS_BY_NAME.get(String(path[0]))?.innerKeys ?? []);
  const advice = suggestion(key, known) || ` The keys are ${known.join(", ")}.`;
  return fail(`Unknown key "${key}".${advice}`);
}

/**
 * The issue to report, with its full path. An unknown key comes first, since it explains a missing
 * one. Of a union's branches, the user meant the one that failed inside the value, not on its type.
 */
function mostSpecificIssue(
  issues: readonly Issue[],
  above: KeyPath,
): { issue: Issue; path: KeyPath } {
  const isUnknownKey = ({ code }: Issue) => code === "unrecognized_keys";
  const issue = issues.find(isUnknownKey) ?? issues[0];
  const path = [...above, ...issue.path];
  if (issue.code !== "invalid_union") return { issue, path };
  const isInside = (inner: Issue) => inner.path.length > 0 || isUnknownKey(inner);
  const branch = issue.errors.find((branchIssues) => branchIssues.some(isInside));
  return branch ? mostSpecificIssue(branch, path) : { issue, path };
}

function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null)?.[key], data);
}

function mapValues(map: object, f: (value: unknown, key: string) => unknown): object {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, f(value, key)]));
}
