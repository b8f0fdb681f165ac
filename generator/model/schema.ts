/** The shape of a model file. What its expressions mean is checked later. */
import { z } from "zod";
import { suggestion } from "./errors.js";
import type { KeyPath, Source } from "./source.js";
import { isMap, spelt, withKeysSpelt } from "./spelling.js";

const expression = z.union([z.string(), z.number()], "Expected a number or an expression");
const named = z.record(z.string(), expression, "Expected a map of names, such as { a: 1 }");
const names = z.union(
  [z.string(), z.array(z.string())],
  "Expected a list of names, such as [x, y]",
);
const rows = z.array(
  z.array(expression, "Expected a row, such as [0, 1]"),
  "Expected a list of rows",
);
const range = z.string('Expected a range, such as "k = 1:4"');
const constraintMap = z.strictObject({ for: range.optional(), constraint: expression });
const constraint = z.union(
  [expression, constraintMap],
  "Expected an expression, or { for, constraint }",
);
const constraints = z.union([z.array(constraint), constraint], "Expected a list of expressions");
const flag = z.union([z.boolean(), z.string().regex(/^(true|false)$/i)], "Expected true or false");
const noiseMap = z.strictObject({
  for: range.optional(),
  hamiltonian: expression,
  structure: rows.optional(),
});
const noise = z.union([expression, noiseMap], "Expected a Hamiltonian, or { for, hamiltonian }");
const chart = z.strictObject(
  { coordinates: named, momenta: named, inverse: named.optional() },
  "Expected a map, such as { coordinates: { Q: log(x) }, momenta: { P: log(y) } }",
);
const list = z.array(
  z.union([expression, z.array(expression)], "Expected a number, or a row of them"),
);
export const values = z.union(
  [expression, list],
  "Expected a number, an expression or a list of them",
);
const fromFile = z.strictObject({ file: z.string("Expected the path of a CSV file") });
const fromSpectrum = z.strictObject({
  spectrum: z.array(expression),
  weights: z.array(expression),
});
const initialValue = z.union(
  [expression, list, fromFile, fromSpectrum],
  "Expected a number, an expression, a list of them, { file } or { spectrum, weights }",
);
const data = z.union([list, fromFile], "Expected a list, a list of rows, or { file: m.csv }");
const lax = z.union(
  [expression, z.record(z.string(), values)],
  "Expected a matrix expression, entry patterns, or { toda: x }",
);
const scheme = z.union(
  [z.string(), z.looseObject({ method: z.string() })],
  "Expected a method id, or a map such as { method: generating-function, order: 2 }",
);

export const modelFile = z.strictObject(
  {
    name: z.string().optional(),
    sizes: named.optional(),
    parameters: named.optional(),
    data: z.record(z.string(), data, "Expected a map, such as { J: [1, 2, 3] }").optional(),
    definitions: named.optional(),
    coordinates: names.optional(),
    momenta: names.optional(),
    state: names.optional(),
    boundary: z.enum(["periodic", "zero"], "Expected periodic or zero").optional(),
    structure: rows.optional(),
    linear: rows.optional(),
    matrix: z
      .string("Expected a square matrix, such as W[1:n, 1:n]. Quote it inside [ ] or { }")
      .optional(),
    algebra: z.enum(["gl", "so", "symmetric"], "Expected gl, so or symmetric").optional(),
    lax: lax.optional(),
    minimize: expression.optional(),
    inequalities: constraints.optional(),
    metric: values.optional(),
    group: z.literal("SO", "Expected SO").optional(),
    hamiltonian: expression.optional(),
    noise: z.union([z.array(noise), noise], "Expected a list of Hamiltonians").optional(),
    friction: expression.optional(),
    damping: expression.optional(),
    constraints: constraints.optional(),
    projectInitial: flag.optional(),
    casimirs: named.optional(),
    chart: chart.optional(),
    invariants: named.optional(),
    observables: named.optional(),
    initial: z
      .record(z.string(), initialValue, "Expected a map, such as { q: 0, p: 1 }")
      .optional(),
    schemes: z.record(z.string(), scheme, "Expected a map, such as { mid: midpoint }").optional(),
  },
  "A model is a map with keys such as coordinates, momenta, hamiltonian and initial",
);

/** The maps with fixed keys, by the key of the model that they stand under. */
const MAPS = new Map<unknown, z.ZodObject>(
  Object.entries({
    noise: noiseMap,
    chart,
    constraints: constraintMap,
    inequalities: constraintMap,
    data: fromFile,
    initial: fromFile.extend(fromSpectrum.shape),
  }),
);

/** The contents of a model file. */
export type ModelFile = z.infer<typeof modelFile>;
export type InitialValue = z.infer<typeof initialValue>;
export type Written = z.infer<typeof expression>;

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
const SPLIT_AT_COMMA =
  "has no value. If a comma split an expression, quote it; write a decimal as 1.5, not 1,5";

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
    withKeysSpelt(value, known, (...inner) => source.atKey([...path, ...inner]));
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
          ? spelt(value, ["SO"])
          : key === "boundary" || key === "algebra"
            ? spelt(value, WORDS)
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

export function checkShape(source: Source): ModelFile {
  const data = withoutEmptyKeys(asTheFormatSpellsIt(source));
  const { error } = modelFile.safeParse(data);
  // The parsed copy is not used: it would lose a name such as `__proto__`.
  if (!error) return data as ModelFile;

  const [issue, path] = innermost(error.issues, []);
  if (issue.code === "unrecognized_keys") {
    const [key] = issue.keys;
    const known = Object.keys((MAPS.get(path.at(0)) ?? modelFile).shape);
    const advice = suggestion(key, known) || ` The keys are ${known.join(", ")}.`;
    const isSplit = valueAt(data, [...path, key]) === null;
    const cause = isSplit ? `"${key}" ${SPLIT_AT_COMMA}.` : `Unknown key "${key}".${advice}`;
    return source.atKey([...path, key])(cause);
  }
  const value = valueAt(data, path);
  const key = String(path.at(-1));
  if (path.length === 0) return source.at(path)(`${issue.message}.`);
  if (value === undefined) return source.at(path)(`The key "${key}" is missing. Add it.`);
  if (value === null) return source.at(path)(`"${key}" ${SPLIT_AT_COMMA}.`);
  return source.at(path)(`${issue.message}.`);
}
