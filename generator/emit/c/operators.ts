/** A program's constants and operators as C. templates/kernel.c.hbs defines what they call. */
import {
  isOneOf,
  LIBRARY_FUNCTIONS,
  type LibraryFunction,
} from "../../algebra/graph/function-names.js";
import type { Operator, Value, ValueType } from "../../kernel/program/values.js";

/** An expression. A scalar truth is 0 or 1, and in a vector it is a mask of 64 equal bits. */
export interface Code {
  readonly text: string;
  readonly type: ValueType;
  readonly isVector: boolean;
}

const SCALAR_TYPES = { real: "double", whole: "long", truth: "int64_t", word: "uint64_t" };
const VECTOR_TYPES = { real: "reals", whole: "long", truth: "truths", word: "words" };

export function typeName(type: ValueType, isVector: boolean): string {
  return (isVector ? VECTOR_TYPES : SCALAR_TYPES)[type];
}

/** The value in every lane. */
export function asVector({ text, type, isVector }: Code): string {
  return isVector ? text : `all_${VECTOR_TYPES[type]}(${text})`;
}

/** JavaScript prints the shortest decimal that reads back as the same double. */
export function realLiteral(x: number): string {
  if (Number.isNaN(x)) return "NOT_A_NUMBER";
  if (x < 0 || Object.is(x, -0)) return `(-${realLiteral(-x)})`;
  if (x === Infinity) return "INFINITE";
  return /[.e]/.test(`${x}`) ? `${x}` : `${x}.0`;
}

const INFIX: Partial<Record<Operator, string>> = {
  "+": "+",
  "-": "-",
  "*": "*",
  "/": "/",
  wordAdd: "+",
  bitAnd: "&",
  bitOr: "|",
  bitXor: "^",
  shiftLeft: "<<",
  shiftRight: ">>",
};

/** The template has each of these functions for scalars, and with `_v` after its name for vectors. */
const FUNCTIONS: Partial<Record<Operator, string>> = {
  "<": "less",
  "<=": "at_most",
  "==": "equal",
  and: "both",
  or: "either",
  not: "negation",
  abs: "magnitude",
  sqrt: "root",
  floor: "round_down",
  ceil: "round_up",
  round: "round_to_even",
  min: "minimum",
  max: "maximum",
  finite: "is_finite",
  isOdd: "is_odd",
  toBits: "bits_of",
  fromBits: "real_of",
  mantissa: "mantissa",
};

/** Gives a function of `Math` its number, by which the kernel asks the runtime for it. */
export type NumberOf = (name: LibraryFunction) => number;

export function operation(
  { operator, args: operands }: Extract<Value, { kind: "apply" }>,
  args: readonly Code[],
  numberOf: NumberOf,
): string {
  const isVector = args.some((arg) => arg.isVector);
  const [a, b, c] = args;
  function call(name: string, ...given: Code[]): string {
    const texts = given.map((arg) => (isVector ? asVector(arg) : arg.text));
    return `${name}${isVector ? "_v" : ""}(${texts.join(", ")})`;
  }

  // C takes a scalar operand for every lane.
  if (INFIX[operator]) return `(${a.text} ${INFIX[operator]} ${b.text})`;
  if (operator === "neg") return `(-${a.text})`;
  if (operator === "select") return call(`select_${b.type}`, a, b, c);
  if (operator === "min" || operator === "max") {
    // Against a constant these are one instruction, as in WebAssembly, and give the other operand at a tie.
    const name = operator === "min" ? "lesser" : "greater";
    if (operands[0].kind === "number") return call(name, a, b);
    if (operands[1].kind === "number") return call(name, b, a);
  }
  const name = FUNCTIONS[operator];
  if (name) return call(name, ...args);
  if (!isOneOf(LIBRARY_FUNCTIONS, operator)) throw new Error(`Reals have no ${operator}.`);
  return call("from_math", a, b ?? a).replace("(", `(m, ${numberOf(operator)}, `);
}

const WHOLE_FUNCTIONS: Partial<Record<Operator, string>> = {
  mod: "whole_mod",
  quotient: "whole_quotient",
  min: "whole_min",
  max: "whole_max",
  abs: "whole_abs",
};

export function wholeOperation(operator: Operator, args: readonly string[]): string {
  if (isOneOf(["+", "-", "*"], operator)) return `(${args.join(` ${operator} `)})`;
  const name = WHOLE_FUNCTIONS[operator];
  if (!name) throw new Error(`Whole numbers have no ${operator}.`);
  return `${name}(${args.join(", ")})`;
}
