/** The shape of a model file. What its expressions mean is checked later. */
import { z } from "zod";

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
export const MAPS = new Map<unknown, z.ZodObject>(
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
