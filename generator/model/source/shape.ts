/** Checks a model's data against the schema, and says where and why they differ. */
import type { z } from "zod";
import { suggestion } from "../../support/errors.js";
import { isMap, standardSpelling, withStandardKeys } from "../../support/spelling.js";
import { MAPS, modelFile, type ModelFile } from "./schema.js";
import type { KeyPath, Source } from "./source.js";

type Issue = z.core.$ZodIssue;

/** In a union, the branch that got furthest knows best what is wrong. */
function innermost(issues: readonly Issue[], above: KeyPath): [Issue, KeyPath] {
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = [...above, ...issue.path];
  const gotInside = (inner: Issue) => inner.path.length > 0 || inner.code === "unrecognized_keys";
  const branch =
    issue.code === "invalid_union" && issue.errors.find((inner) => inner.some(gotInside));
  return branch ? innermost(branch, path) : [issue, path];
}

function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null)?.[key], data);
}

/** YAML ends an entry of { … } at a comma, and takes what follows for a key with no value. */
const withoutValue = (key: string) =>
  /^[^:(]+:/.test(key)
    ? `"${key}" has no value. Put a space after the colon.`
    : `"${key}" has no value. If a comma split an expression, quote it; write a decimal as 1.5, not 1,5.`;

/** A key whose entries are all commented out is as good as absent. */
function withoutEmptyKeys(data: unknown): unknown {
  if (typeof data !== "object" || data === null || Array.isArray(data)) return data;
  const isEmpty = (value: unknown) => value === null || value === undefined || value === "";
  return Object.fromEntries(
    Object.entries(data).filter(
      ([key, value]) => !(Object.hasOwn(modelFile.shape, key) && isEmpty(value)),
    ),
  );
}

const WORDS = ["periodic", "zero", "gl", "so", "symmetric"];

/** Its keys and words in their own letter case, and a list of one item where a scalar stands for that. */
function asTheFormatSpellsIt(source: Source): unknown {
  const keyed = (value: unknown, known: readonly string[], ...path: KeyPath) =>
    withStandardKeys(value, known, (...inner) => source.atKey([...path, ...inner]));
  const model = keyed(source.data, Object.keys(modelFile.shape));
  if (!isMap(model)) return model;
  const listed = (value: unknown) =>
    typeof value === "number" || (typeof value === "string" && value !== "") ? [value] : value;
  const entries = Object.entries(model).map(([key, value]) => {
    const known =
      key === "lax"
        ? ["toda", "blocks"]
        : key === "schemes"
          ? ["method"]
          : Object.keys(MAPS.get(key)?.shape ?? {});
    const item = (inner: unknown, name: PropertyKey) =>
      keyed(key === "data" ? listed(inner) : inner, known, key, name);
    if (typeof value === "string")
      return [
        key,
        key === "group"
          ? standardSpelling(value, ["SO"])
          : key === "boundary" || key === "algebra"
            ? standardSpelling(value, WORDS)
            : value,
      ];
    if (Array.isArray(value)) return [key, value.map(item)];
    if (!isMap(value) || !["data", "initial", "schemes"].includes(key))
      return [key, keyed(value, known, key)];
    return [
      key,
      Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, item(inner, name)])),
    ];
  });
  return Object.fromEntries(entries);
}

/** Slips that leave a model of the right shape. These lists may have any length, so none shows them. */
function refuseSlips(source: Source, file: ModelFile): ModelFile {
  for (const key of ["noise", "constraints", "inequalities"] as const) {
    const items = file[key];
    for (const k of Array.isArray(items) ? items.keys() : []) {
      const whole = source.numberBefore([key, k]);
      if (whole)
        source.at([key, k])(
          `The comma after ${whole} is ambiguous. Write a decimal with a point, or put a space after a comma that parts two items.`,
        );
    }
  }
  const schemes = file.schemes ?? {};
  if (typeof schemes.method === "string" && Object.keys(schemes).length > 1)
    source.atKey(["schemes", "method"])(
      `A scheme needs a name: schemes: { mine: { method: ${schemes.method}, … } }.`,
    );
  for (const [name, options] of Object.entries(schemes)) {
    for (const [key, value] of isMap(options) ? Object.entries(options) : [])
      if (value === null) source.atKey(["schemes", name, key])(withoutValue(key));
  }
  return file;
}

export function checkShape(source: Source): ModelFile {
  const data = withoutEmptyKeys(asTheFormatSpellsIt(source));
  const { error } = modelFile.safeParse(data);
  // The parsed copy is not used: it would lose a name such as `__proto__`.
  if (!error) return refuseSlips(source, data as ModelFile);

  const [issue, path] = innermost(error.issues, []);
  if (issue.code === "unrecognized_keys") {
    const [key] = issue.keys;
    const known = Object.keys((MAPS.get(path.at(0)) ?? modelFile).shape);
    const advice = suggestion(key, known) || ` The keys are ${known.join(", ")}.`;
    const isSplit = valueAt(data, [...path, key]) === null;
    const cause = isSplit ? withoutValue(key) : `Unknown key "${key}".${advice}`;
    return source.atKey([...path, key])(cause);
  }
  const value = valueAt(data, path);
  const key = String(path.at(-1));
  if (path.length === 0) return source.at(path)(`${issue.message}.`);
  if (value === undefined) return source.at(path)(`The key "${key}" is missing. Add it.`);
  if (value === null) return source.at(path)(withoutValue(key));
  return source.at(path)(`${issue.message}.`);
}
