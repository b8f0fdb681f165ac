import { entryNames } from "../../runtime/interface/names.js";
import type { Expr, Variable } from "../algebra/graph/expression.js";
import type { Fail, Locate } from "../support/errors.js";
import type { CoreModel, Quantity } from "./core.js";
import type { ModelFile } from "./registry.js";
import type { WrittenExpression } from "./source/schema.js";

export type * from "./core.js";
export type { ModelFile };

/** A model that has been read and checked: its core, and the way back to its file. */
export interface Model extends CoreModel {
  /** The path of the model's file. */
  readonly file: string;
  /** The file's contents, with keywords in their standard spelling. Checkpoints hold a hash of this. */
  readonly written: ModelFile;
  /** The state as results name it. `state` differs where arrays are split into their entries. */
  readonly declaredState: readonly Variable[];
  /** Doubts about the model, which every result repeats. */
  readonly warnings: readonly string[];
  /** What its author should know once, although its runs are sound. */
  readonly remarks: readonly string[];
  /** Reads an expression in a scheme's option, in terms of `state`. */
  read(text: WrittenExpression, fail: Fail): Expr;
  /** Reports a fault under a key of the file. */
  readonly at: Locate;
}

/** All that a command says about a model. */
export const notesOn = ({ remarks, warnings }: Model): string[] => [...remarks, ...warnings];

/** The name of each entry of some quantities, in order. */
export function namesOfEntries(quantities: readonly Quantity[]): string[] {
  return quantities.flatMap(({ name, shape = [], first }) => entryNames({ name, shape, first }));
}
