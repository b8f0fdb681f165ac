/** What to tell the author of a model whose data file has two readings. */
import type { FileTable, OtherTable } from "../../io/table.js";
import type { Fail } from "../../support/errors.js";
import { describeShape } from "../operations/array-values.js";

const ABOUT_SHAPES = /\b(arrays?|vectors?|matrix|matrices|subscript)\b/;

/** Shows how the file of the data `name` was read, and how to get the other reading. */
export function describeDoubt(name: string, { file, shape }: FileTable, other: OtherTable): string {
  return `${name} is read from ${file} as ${describeShape(shape)}. ${other.advice}`;
}

/** Adds to a complaint about shapes in an expression that a file which it uses may be misread. */
export function withDoubts(tables: ReadonlyMap<string, FileTable>, text: string, fail: Fail): Fail {
  return (cause, offset) => {
    const names = ABOUT_SHAPES.test(cause) ? text.split(/[^\p{L}\p{N}_]+/u) : [];
    const doubts = [...tables]
      .filter(([name]) => names.includes(name))
      .flatMap(([name, table]) =>
        table.others.slice(0, 1).map((other) => describeDoubt(name, table, other)),
      );
    return fail([cause, ...doubts].join(" "), offset);
  };
}
