import type { Conditional, Instruction } from "./program.js";
import {
  number,
  read,
  typeOf,
  valueOf,
  type Buffer,
  type Local,
  type Operand,
  type Value,
} from "./values.js";

/** A sequence of instructions that is being written. */
export class Block {
  readonly instructions: Instruction[] = [];

  emit(instruction: Instruction): void {
    this.instructions.push(instruction);
  }

  comment(text: string): void {
    this.emit({ op: "comment", text });
  }

  /** Computes a value here, and returns the constant that holds it. */
  define(value: Value, name?: string): Value {
    const local = { name, type: typeOf(value) };
    this.emit({ op: "let", local, value });
    return read(local);
  }

  /** As `define`, with the hint `isInterleaved`. */
  defineInterleaved(value: Value, name?: string): Value {
    const local = { name, type: typeOf(value) };
    this.emit({ op: "let", local, value, isInterleaved: true });
    return read(local);
  }

  /** A local that `set` may change. */
  mutable(name: string, start: Operand): Local {
    const value = valueOf(start);
    const local = { name, type: typeOf(value) };
    this.emit({ op: "let", local, value, isMutable: true });
    return local;
  }

  set(local: Local, value: Operand): void {
    this.emit({ op: "set", local, value: valueOf(value) });
  }

  store(buffer: Buffer, at: Value | number, value: Operand): void {
    this.emit({ op: "store", buffer, at: valueOf(at), value: valueOf(value) });
  }

  when(
    test: Value,
    write: (body: Block) => void,
    { needsNoMask }: Pick<Conditional, "needsNoMask"> = {},
  ): void {
    this.emit({ op: "if", test, body: written(write), needsNoMask });
  }

  /** Repeats the body until it leaves `again` false. */
  doWhile(again: Local, write: (body: Block) => void): void {
    this.emit({ op: "do", body: written(write), test: read(again) });
  }

  /** A loop over the offsets of a buffer. */
  forEachEntry(buffer: Buffer, write: (body: Block, at: Value) => void): void {
    const counter: Local = { name: "k", type: "whole" };
    const body = written((inner) => write(inner, read(counter)));
    this.emit({ op: "for", counter, from: number(0), to: { kind: "last", buffer }, body });
  }
}

/** The instructions that `write` puts in a new block. */
export function written(write: (block: Block) => void): Instruction[] {
  const block = new Block();
  write(block);
  return block.instructions;
}
