import type { Routine, Solver } from "../../kernel/program/program.js";
import type { Buffer, Local } from "../../kernel/program/values.js";

type Named = Local | Buffer | Routine | Solver;

/** How the parts of one program are written in its function. */
export class Spelling {
  /** Follows each read of an array, for users who compile with `noUncheckedIndexedAccess`. */
  readonly assertion: string;
  private readonly names = new Map<Named, string>();

  constructor(readonly isTyped: boolean) {
    this.assertion = isTyped ? "!" : "";
  }

  /** Returns the name. */
  declare(thing: Named, name: string): string {
    this.names.set(thing, name);
    return name;
  }

  name(thing: Named): string {
    const name = this.names.get(thing);
    if (name === undefined) throw new Error("Something is used before it is declared.");
    return name;
  }
}
