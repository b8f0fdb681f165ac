/** The shapes of values that several keys share. What an expression means is checked later. */
import { z } from "zod";

export const expression = z.union([z.string(), z.number()], "Expected a number or an expression");

export const flag = z.union(
  [z.boolean(), z.string().regex(/^(true|false)$/i)],
  "Expected true or false",
);

/** The meaning of a `flag`, which a file holds as text. */
export const isTrue = (written: unknown): boolean => String(written).toLowerCase() === "true";

export const namedExpressions = z.record(
  z.string(),
  expression,
  "Expected a map of names, such as { a: 1 }",
);

export const matrixRows = z.array(
  z.array(expression, "Expected a row, such as [0, 1]"),
  "Expected a list of rows",
);

/** The `for` of a family. */
export const indexRange = z.string('Expected a range, such as "k = 1:4"');

/** A list of expressions, or a list of rows of them. */
export const list = z.array(
  z.union([expression, z.array(expression)], "Expected a number, or a row of them"),
);

/** One expression, or a `list`. */
export const expressionOrList = z.union(
  [expression, list],
  "Expected a number, an expression or a list of them",
);

/** A map from names to expressions. YAML reads `[x, y]` as a list, which stands for that vector. */
export const namedValues = z.record(
  z.string(),
  expressionOrList,
  "Expected a map of names, such as { a: 1 }",
);

/** A map from variables or entry patterns to values. */
export const valueMap = z.record(
  z.string(),
  expressionOrList,
  'Expected a map, such as { x: -x, "p[1]": 2 }',
);

export const valueOrMap = z.union(
  [expression, list, valueMap],
  "Expected an expression, a list, or a map of entries",
);

const column = z.union(
  [z.string(), z.number()],
  'Expected the header of a column, or its number from 1. For several, write "columns"',
);

/** A table of numbers in another file, or some of its columns. */
export const tableFile = z.strictObject({
  file: z.string("Expected the path of a CSV or .npy file"),
  column: column.optional(),
  columns: z.union([z.array(column), column], "Expected a list, such as [x, y, z]").optional(),
});

export type TableFile = z.infer<typeof tableFile>;

/** An expression that has not been parsed. A model that is given as an object may hold numbers. */
export type WrittenExpression = z.infer<typeof expression>;

export type List = z.infer<typeof list>;
