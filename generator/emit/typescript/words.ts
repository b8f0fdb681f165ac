/** 64-bit words in JavaScript, as two halves of 32 bits. A `BigInt` would be allocated at each use. */
import type { Value } from "../../kernel/program/values.js";
import { Spelling } from "./spelling.js";

/** Each is an atom or is in brackets, so it can be an operand as it stands. */
export interface Halves {
  readonly low: string;
  readonly high: string;
}

/** The halves of a local, or of an entry of an `Int32Array` that holds the low half first. */
export function placesOf(place: Value, spelling: Spelling): Halves {
  if (place.kind === "local") {
    const name = spelling.name(place.local);
    return { low: `${name}Low`, high: `${name}High` };
  }
  if (place.kind !== "load" || place.at.kind !== "number") {
    throw new Error("A word must be in a local, or at a fixed offset.");
  }
  const name = spelling.name(place.buffer);
  const at = 2 * place.at.value;
  return { low: `${name}[${at}]`, high: `${name}[${at + 1}]` };
}

function bitwise(a: string, sign: "&" | "|" | "^", b: string): string {
  if (a !== "0" && b !== "0") return `(${a} ${sign} ${b})`;
  if (sign === "&") return "0";
  return a === "0" ? b : a;
}

function halfByHalf(a: Halves, sign: "&" | "|" | "^", b: Halves): Halves {
  return { low: bitwise(a.low, sign, b.low), high: bitwise(a.high, sign, b.high) };
}

function sum(a: Halves, b: Halves): Halves {
  // The top bits carry if both are set, or if one is set and that of the sum is not.
  const carry = `(((${a.low} & ${b.low}) | ((${a.low} | ${b.low}) & ~(${a.low} + ${b.low}))) >>> 31)`;
  return { low: `((${a.low} + ${b.low}) | 0)`, high: `((${a.high} + ${b.high} + ${carry}) | 0)` };
}

function shiftedLeft({ low, high }: Halves, bits: number): Halves {
  if (bits >= 32) return { low: "0", high: `(${low} << ${bits - 32})` };
  return { low: `(${low} << ${bits})`, high: `(${high} << ${bits} | ${low} >>> ${32 - bits})` };
}

function shiftedRight({ low, high }: Halves, bits: number): Halves {
  if (bits >= 32) return { low: `(${high} >>> ${bits - 32})`, high: "0" };
  return { low: `(${low} >>> ${bits} | ${high} << ${32 - bits})`, high: `(${high} >>> ${bits})` };
}

export function halvesOf(word: Value, spelling: Spelling): Halves {
  if (word.kind === "word") {
    const half = (bits: bigint) => String(BigInt.asIntN(32, bits));
    return { low: half(word.value), high: half(word.value >> 32n) };
  }
  if (word.kind !== "apply") return placesOf(word, spelling);
  const [first, second] = word.args;
  const a = halvesOf(first, spelling);
  if (second?.kind === "number") {
    if (word.operator === "shiftLeft") return shiftedLeft(a, second.value);
    if (word.operator === "shiftRight") return shiftedRight(a, second.value);
  }
  switch (word.operator) {
    case "wordAdd":
      return sum(a, halvesOf(second, spelling));
    case "bitAnd":
      return halfByHalf(a, "&", halvesOf(second, spelling));
    case "bitOr":
      return halfByHalf(a, "|", halvesOf(second, spelling));
    case "bitXor":
      return halfByHalf(a, "^", halvesOf(second, spelling));
    default:
      throw new Error(`TypeScript has no ${word.operator} of words.`);
  }
}

/** The real in [1, 2) whose fraction is the word's top 52 bits. No sum here is rounded. */
export function mantissaOf({ low, high }: Halves): string {
  return `1 + (${high} >>> 0) * 2 ** -32 + (${low} >>> 12) * 2 ** -52`;
}
