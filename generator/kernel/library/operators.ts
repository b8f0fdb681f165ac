/** Shorthand for the library's formulas. Unlike the algebra, it keeps the order of operations. */
import { apply, type Operand, type Value } from "../program/values.js";

export const plus = (a: Operand, b: Operand): Value => apply("+", a, b);
export const minus = (a: Operand, b: Operand): Value => apply("-", a, b);
export const times = (a: Operand, b: Operand): Value => apply("*", a, b);
export const over = (a: Operand, b: Operand): Value => apply("/", a, b);
export const negated = (a: Operand): Value => apply("neg", a);
export const abs = (a: Operand): Value => apply("abs", a);
export const sqrt = (a: Operand): Value => apply("sqrt", a);

export const below = (a: Operand, b: Operand): Value => apply("<", a, b);
export const atMost = (a: Operand, b: Operand): Value => apply("<=", a, b);
export const equal = (a: Operand, b: Operand): Value => apply("==", a, b);
export const and = (a: Value, b: Value): Value => apply("and", a, b);
export const not = (a: Value): Value => apply("not", a);
export const select = (test: Value, a: Operand, b: Operand): Value => apply("select", test, a, b);

export const xor = (a: Operand, b: Operand): Value => apply("bitXor", a, b);
export const shiftLeft = (word: Value, bits: number): Value => apply("shiftLeft", word, bits);
export const shiftRight = (word: Value, bits: number): Value => apply("shiftRight", word, bits);

export const rotateLeft = (word: Value, bits: number): Value =>
  apply("bitOr", shiftLeft(word, bits), shiftRight(word, 64 - bits));
