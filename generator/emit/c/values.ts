/** A program's values as C expressions. What is the same in all lanes stays a scalar. */
import { slopeOf } from "../../kernel/passes/linear.js";
import { typeOf, type Buffer, type Local, type Value } from "../../kernel/program/values.js";
import type { Memory } from "./memory.js";
import {
  asVector,
  operation,
  realLiteral,
  typeName,
  wholeOperation,
  type Code,
  type NumberOf,
} from "./operators.js";

/** What the lanes of a vector stand for, in some piece of code. */
export type Axis =
  /** There are no vectors. In a kernel for several paths, this code uses the first one's storage. */
  | { readonly kind: "none" }
  | { readonly kind: "paths" }
  /** Consecutive values of a counter. With `isLaneByLane` the code is scalar, and runs for each lane. */
  | { readonly kind: "iterations"; readonly counter: Local; readonly isLaneByLane?: true };

/** What the routines of one kernel share. */
export interface KernelContext {
  readonly memory: Memory;
  /** Whether an entry holds vectors of paths, or a single path's number. */
  readonly hasPaths: boolean;
  readonly numberOf: NumberOf;
}

/** The C variable of each local. One that is a vector has an entry for each k, if there are several. */
export type Variables = Map<Local, Code>;

/** Where the code works on several vectors side by side, k says which. In a vector, `lane` does. */
export class ValuePrinter {
  constructor(
    private readonly kernel: KernelContext,
    private readonly variables: Variables,
    readonly axis: Axis,
    /** How many vectors the code works on. */
    readonly vectors = 1,
  ) {}

  get hasVectors(): boolean {
    const { axis } = this;
    return axis.kind === "paths" || (axis.kind === "iterations" && !axis.isLaneByLane);
  }

  code(value: Value): Code {
    const scalar = (text: string): Code => ({ text, type: typeOf(value), isVector: false });
    switch (value.kind) {
      case "number":
        return scalar(realLiteral(value.value));
      case "word":
        return scalar(`UINT64_C(0x${value.value.toString(16)})`);
      case "truth":
        return scalar(value.value ? "1" : "0");
      case "last":
        return scalar(realLiteral(value.buffer.length - 1));
      case "real":
        return this.gathered(value.whole, `(double)${this.whole(value.whole)}`);
      case "local":
        return this.variable(value.local);
      case "load":
        return this.load(value.buffer, value.at);
      case "lookup":
        return this.lookUp(value.buffer, this.code(value.at));
      case "apply": {
        const isShift = value.operator === "shiftLeft" || value.operator === "shiftRight";
        const args = value.args.map((arg, k) =>
          isShift && k === 1 ? scalar(this.whole(arg)) : this.code(arg),
        );
        const text = operation(value, args, this.kernel.numberOf);
        return { ...scalar(text), isVector: args.some((arg) => arg.isVector) };
      }
    }
  }

  /** An offset or a loop bound, in the lane that this expression names. */
  whole(value: Value, lane = "lane"): string {
    if (value.kind === "number") return value.value < 0 ? `(${value.value})` : `${value.value}`;
    if (value.kind === "last") return `(${value.buffer.length - 1})`;
    if (value.kind === "apply") {
      const args = value.args.map((arg) => this.whole(arg, lane));
      return wholeOperation(value.operator, args);
    }
    if (value.kind !== "local") throw new Error("This is not a whole number.");
    const { text } = this.variable(value.local);
    if (this.axis.kind !== "iterations" || this.axis.counter !== value.local) return text;
    const terms = [
      text,
      ...(this.vectors > 1 ? ["WIDTH * k"] : []),
      ...(lane === "0" ? [] : [lane]),
    ];
    return `(${terms.join(" + ")})`;
  }

  variable(local: Local): Code {
    const field = this.kernel.memory.fieldOf(local);
    if (field) return { text: `m->${field.name}[0]`, type: field.type, isVector: false };
    const code = this.variables.get(local);
    if (!code) throw new Error("A local is read before it is set.");
    const isOneLane = code.isVector && !this.hasVectors;
    return isOneLane ? { ...code, text: `${code.text}[lane]`, isVector: false } : code;
  }

  /** Gives a local its variable. Returns the declarator. */
  declare(local: Local, isVector: boolean): string {
    const name = `${local.type === "whole" ? "i" : "t"}${this.variables.size}`;
    const type = local.type ?? "real";
    const isArray = isVector && this.vectors > 1;
    this.variables.set(local, { text: isArray ? `${name}[k]` : name, type, isVector });
    return `${typeName(type, isVector)} ${isArray ? `${name}[${this.vectors}]` : name}`;
  }

  /** The statement that stores a value, for one vector. */
  store(buffer: Buffer, at: Value, value: Code): string {
    const { axis } = this;
    if (axis.kind === "iterations" && this.hasVectors) {
      if (slopeOf(at, axis.counter) === 1) {
        return `store_from(&${this.entry(buffer, at, "0")}, ${asVector(value)})`;
      }
      const scatter = `EACH_LANE(${this.entry(buffer, at)} = stored[lane])`;
      return `{ const reals stored = ${asVector(value)}; ${scatter}; }`;
    }
    const isOfPaths = axis.kind === "paths" && !buffer.isUniform;
    const ofFirstLane = value.isVector ? `${value.text}[0]` : value.text;
    return `${this.entry(buffer, at)} = ${isOfPaths ? asVector(value) : ofFirstLane}`;
  }

  /** An entry as the memory holds it, for one vector. */
  entry(buffer: Buffer, at: Value | string, lane?: string): string {
    const { field, start } = this.kernel.memory.locate(buffer);
    const offset = typeof at === "string" ? at : this.whole(at, lane);
    const text = `m->${field.name}[${start === 0 ? offset : `${start} + ${offset}`}]`;
    if (field.isUniform || !this.kernel.hasPaths) return text;
    return this.axis.kind === "paths" ? `${text}[k]` : `${text}[0][0]`;
  }

  private load(buffer: Buffer, at: Value): Code {
    const { axis } = this;
    const type = buffer.holdsWords ? "word" : "real";
    if (axis.kind !== "iterations" || !this.hasVectors) {
      return { text: this.entry(buffer, at), type, isVector: this.hasVectors && !buffer.isUniform };
    }
    if (slopeOf(at, axis.counter) !== 1) return this.gathered(at, this.entry(buffer, at));
    return { text: `load_from(&${this.entry(buffer, at, "0")})`, type, isVector: true };
  }

  /** A real whose text may depend on the lane, through this whole number. */
  private gathered(whole: Value, text: string): Code {
    const { axis } = this;
    const isVector =
      axis.kind === "iterations" && this.hasVectors && slopeOf(whole, axis.counter) !== 0;
    return { text: isVector ? `ACROSS(${text})` : text, type: "real", isVector };
  }

  private lookUp(table: Buffer, word: Code): Code {
    const at = `(${word.text}${word.isVector ? "[lane]" : ""} & ${table.length - 1})`;
    const text = this.entry(table, at);
    return {
      text: word.isVector ? `ACROSS(${text})` : text,
      type: "real",
      isVector: word.isVector,
    };
  }
}
