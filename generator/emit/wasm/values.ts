/** A program's values as WebAssembly expressions. A truth value is a mask of 64 equal bits. */
import type { LibraryFunction } from "../../algebra/graph/function-names.js";
import {
  apply,
  bitsOf,
  number,
  type Buffer,
  type Local,
  type Operator,
  type Value,
} from "../../kernel/program/values.js";
import { get, int32, op, WasmFunction, type Vectors } from "./function.js";
import { DOUBLE_BYTES, Memory } from "./memory.js";

/** The operators that are one instruction. */
const VECTOR_INSTRUCTIONS = {
  "+": "f64x2.add",
  "-": "f64x2.sub",
  "*": "f64x2.mul",
  "/": "f64x2.div",
  neg: "f64x2.neg",
  abs: "f64x2.abs",
  sqrt: "f64x2.sqrt",
  floor: "f64x2.floor",
  ceil: "f64x2.ceil",
  round: "f64x2.nearest",
  min: "f64x2.min",
  max: "f64x2.max",
  "<": "f64x2.lt",
  "<=": "f64x2.le",
  "==": "f64x2.eq",
  not: "v128.not",
  and: "v128.and",
  or: "v128.or",
  wordAdd: "i64x2.add",
  bitAnd: "v128.and",
  bitOr: "v128.or",
  bitXor: "v128.xor",
} satisfies Partial<Record<Operator, string>>;

const isOneInstruction = (operator: Operator): operator is keyof typeof VECTOR_INSTRUCTIONS =>
  Object.hasOwn(VECTOR_INSTRUCTIONS, operator);

/** The template defines the functions that are called here. */
const WHOLE_INSTRUCTIONS: Partial<Record<Operator, string>> = {
  "+": "i32.add",
  "-": "i32.sub",
  "*": "i32.mul",
  mod: "i32.rem_u",
  quotient: "i32.div_u",
  min: "call $whole.min",
  max: "call $whole.max",
  abs: "call $whole.abs",
};

const ALL_ONES = 2n ** 64n - 1n;

/** A cold routine works on one vector, which starts at this byte of each entry. */
export const VECTOR_OFFSET = "$vector";

/** What the routines of one module share. */
export interface ModuleContext {
  readonly memory: Memory;
  /** The functions of `Math` that the module imports, with their numbers of arguments. */
  readonly imports: Map<LibraryFunction, number>;
}

export class ValuePrinter {
  /** The names of the WebAssembly locals that hold each local, one for each vector. */
  readonly locals = new Map<Local, string[]>();
  readonly counters = new Map<Local, string>();

  constructor(
    private readonly f: WasmFunction,
    private readonly module: ModuleContext,
    private readonly isCold: boolean,
  ) {}

  /** The bytes from a buffer's start to this function's share of an entry. */
  offsetOf(buffer: Buffer, at: Value): string {
    const offset = op("i32.mul", this.whole(at), int32(this.module.memory.strideOf(buffer)));
    return this.isCold && !buffer.isUniform ? op("i32.add", offset, get(VECTOR_OFFSET)) : offset;
  }

  /** An offset or a loop bound. */
  whole(value: Value): string {
    if (value.kind === "number") return int32(value.value);
    if (value.kind === "last") return int32(value.buffer.length - 1);
    const counter = value.kind === "local" && this.counters.get(value.local);
    if (counter) return counter;
    const instruction = value.kind === "apply" && WHOLE_INSTRUCTIONS[value.operator];
    if (!instruction) throw new Error("This is not a whole number.");
    return op(instruction, ...value.args.map((arg) => this.whole(arg)));
  }

  vectors(value: Value): Vectors {
    switch (value.kind) {
      case "number":
        return this.constant(bitsOf(value.value));
      case "word":
        return this.constant(value.value);
      case "truth":
        return this.constant(value.value ? ALL_ONES : 0n);
      case "real":
        return this.f.broadcast(
          op("f64x2.splat", op("f64.convert_i32_s", this.whole(value.whole))),
        );
      case "last":
        return this.vectors(number(value.buffer.length - 1));
      case "load":
        return this.load(value.buffer, value.at);
      case "lookup":
        return this.lookUp(value.buffer, value.at);
      case "local":
        return this.local(value.local);
      case "apply":
        return this.operation(value.operator, value.args);
    }
  }

  private splat(address: number, offset = int32(0)): Vectors {
    return this.f.broadcast(op(`v128.load64_splat offset=${address}`, offset));
  }

  private constant(bits: bigint): Vectors {
    return this.splat(this.module.memory.constant(bits));
  }

  private local(local: Local): Vectors {
    const slot = this.module.memory.slotOf(local);
    if (slot !== undefined) return this.splat(slot);
    const names = this.locals.get(local);
    if (!names) throw new Error("A local is read before it is set.");
    return names.map(get);
  }

  private load(buffer: Buffer, at: Value): Vectors {
    const address = this.module.memory.addressOf(buffer);
    const offset = this.offsetOf(buffer, at);
    return buffer.isUniform ? this.splat(address, offset) : this.f.load(address, offset);
  }

  /** WebAssembly has no gather, so each lane is loaded by itself. */
  private lookUp(table: Buffer, word: Value): Vectors {
    const start = `offset=${this.module.memory.addressOf(table)}`;
    return this.vectors(word).map((words) => {
      const at = (lane: number) =>
        op("i32.and", op(`i32x4.extract_lane ${2 * lane}`, words), int32(table.length - 1));
      const offset = (lane: number) => op("i32.mul", at(lane), int32(DOUBLE_BYTES));
      return op(
        `v128.load64_lane ${start} 1`,
        offset(1),
        op(`v128.load64_zero ${start}`, offset(0)),
      );
    });
  }

  private operation(operator: Operator, args: readonly Value[]): Vectors {
    const { f } = this;
    const [a, b, c] = args;
    const applied = (name: string, ...operands: Value[]) =>
      f.apply(name, ...operands.map((operand) => this.vectors(operand)));
    const shifted = (name: string) => this.vectors(a).map((word) => op(name, word, this.whole(b)));

    if (operator === "min" || operator === "max") {
      // pmin and pmax are one machine instruction, not eight, but pass on only a first operand's NaN.
      if (a.kind === "number") return applied(`f64x2.p${operator}`, b, a);
      if (b.kind === "number") return applied(`f64x2.p${operator}`, a, b);
    }
    if (isOneInstruction(operator)) return applied(VECTOR_INSTRUCTIONS[operator], ...args);
    switch (operator) {
      case "select":
        // b < c ? b : c is just what pmin computes.
        if (a.kind === "apply" && a.operator === "<" && a.args[0] === b && a.args[1] === c) {
          return applied("f64x2.pmin", c, b);
        }
        return applied("v128.bitselect", b, c, a);
      case "finite":
        return this.vectors(apply("<", apply("abs", a), Infinity));
      case "shiftLeft":
        return shifted("i64x2.shl");
      case "shiftRight":
        return shifted("i64x2.shr_u");
      case "toBits":
      case "fromBits":
        return this.vectors(a);
      case "isOdd":
        return applied("i64x2.neg", apply("bitAnd", a, 1n));
      case "mantissa":
        return this.vectors(apply("bitOr", apply("shiftRight", a, 12), bitsOf(1)));
      case "mod":
      case "quotient":
        throw new Error("Only whole numbers are divided with a remainder.");
      default:
        this.module.imports.set(operator, args.length);
        return applied(`call $each.${operator}`, ...args);
    }
  }
}
