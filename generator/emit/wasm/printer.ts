/** A routine's instructions as WebAssembly, with one path in each lane. */
import type {
  Buffer,
  Instruction,
  Local,
  Routine,
  Solver,
  Value,
} from "../../kernel/program/program.js";
import { exponential, logarithm, sineAndCosine } from "./elementary.js";
import { get, op, whole, type Vectors, type WasmFunction } from "./function.js";
import { splat } from "./memory.js";

const NATIVE = new Map(
  Object.entries({
    ...{ "+": "f64x2.add", "-": "f64x2.sub", "*": "f64x2.mul", "/": "f64x2.div" },
    ...{
      "<": "f64x2.lt",
      "<=": "f64x2.le",
      ">": "f64x2.gt",
      not: "v128.not",
      and: "v128.and",
      or: "v128.or",
    },
  }).concat(["neg", "abs", "sqrt", "ceil", "min", "max"].map((name) => [name, `f64x2.${name}`])),
);

const WHOLE = new Map(
  Object.entries({ "+": "i32.add", "-": "i32.sub", "*": "i32.mul", mod: "i32.rem_u" }),
);

const ELEMENTARY = ["sin", "cos", "exp", "log"];

/** What the routines of one module share. */
export interface Linkage {
  nameOf(routine: Routine): string;
  indexOf(solver: Solver): number;
  /** Whether sin, cos, exp and log are written in line, or left to `Math`. */
  readonly inlines: boolean;
}

/** A cold routine works on one pair of lanes, which starts at the byte `$pair` of each entry. */
export function callOf(routine: Routine, linkage: Linkage): string {
  return op("call", `$${linkage.nameOf(routine)}`, routine.isCold ? get("$pair") : "");
}

export class RoutinePrinter {
  private readonly locals = new Map<Local, string[]>();
  private readonly counters = new Map<Local, string>();
  /** sin and cos of each argument seen in this block, by the argument's text. */
  private turns = new Map<string, Vectors[]>();

  constructor(
    private readonly f: WasmFunction,
    private readonly linkage: Linkage,
    private readonly isCold = false,
  ) {}

  block(body: readonly Instruction[]): void {
    for (const instruction of body) this.instruction(instruction);
  }

  private nested(body: readonly Instruction[]): void {
    this.turns = new Map();
    this.block(body);
    this.turns = new Map();
  }

  private instruction(item: Instruction): void {
    const { f } = this;
    if (item.op !== "let" && item.op !== "store") this.turns.clear();
    switch (item.op) {
      case "note":
        return;
      case "let":
      case "set":
        return this.assign(item.local, this.value(item.value));
      case "store": {
        const value = this.value(item.value);
        const at = this.whole(item.at);
        const sum = item.adds && f.apply("f64x2.add", this.load(item.buffer, at), value);
        return this.store(item.buffer, at, sum || value);
      }
      case "clear":
      case "copy":
        return f.loop(whole(0), whole(item.buffer.length - 1), (at) => {
          const value =
            item.op === "copy" ? this.load(item.from, at) : f.each(() => f.memory.number(0));
          this.store(item.buffer, at, value);
        });
      case "draw":
        return f.emit(
          op("call", "$draw", whole(f.memory.addressOf(item.buffer)), whole(item.buffer.length)),
        );
      case "call":
        return f.emit(callOf(item.routine, this.linkage));
      case "fail":
        return this.callHost("$fail", item.failure, item.test);
      case "newton":
        return this.callHost("$newton", this.linkage.indexOf(item.solver), item.test);
      case "if":
        return f.when(f.any(this.value(item.test)), () => this.nested(item.body));
      case "do":
        f.emit("(loop");
        this.nested(item.body);
        return f.emit(`${op("br_if", "0", f.any(this.value(item.test)))})`);
      case "for": {
        const to = item.toIsReal
          ? op("i32.trunc_sat_f64_s", op("f64x2.extract_lane 0", this.value(item.to)[0]))
          : this.whole(item.to);
        return f.loop(this.whole(item.from), to, (counter) => {
          this.counters.set(item.counter, counter);
          this.nested(item.body);
        });
      }
    }
  }

  private callHost(name: string, subject: number, test: Value): void {
    const { f } = this;
    const masks = f.hold(this.value(test));
    const lanes = op("i32.and", f.laneBits(masks), "(global.get $alive)");
    f.when(f.any(masks), () =>
      f.when(lanes, () => f.emit(op("call", name, whole(subject), lanes))),
    );
  }

  private assign(local: Local, value: Vectors): void {
    const slot = this.f.memory.slotOf(local);
    const known = this.locals.get(local);
    if (slot !== undefined)
      this.f.emit(op(`v128.store64_lane offset=${slot} 0`, whole(0), value[0]));
    else if (known) this.f.assign(known, value);
    else this.locals.set(local, this.f.assignable(value));
  }

  private place(buffer: Buffer, at: string): { address: number; index: string } {
    const { memory } = this.f;
    const offset = op("i32.mul", at, whole(memory.strideOf(buffer)));
    const index = this.isCold && !buffer.isUniform ? op("i32.add", offset, get("$pair")) : offset;
    return { address: memory.addressOf(buffer), index };
  }

  private load(buffer: Buffer, at: string): Vectors {
    const { address, index } = this.place(buffer, at);
    if (buffer.isUniform) return this.f.everywhere(splat(address, index));
    return this.f.each((k) => op(`v128.load offset=${address + 16 * k}`, index));
  }

  private store(buffer: Buffer, at: string, value: Vectors): void {
    const { address, index } = this.place(buffer, at);
    if (buffer.isUniform) this.f.emit(op(`v128.store64_lane offset=${address} 0`, index, value[0]));
    else this.f.store(address, value, index);
  }

  private whole(value: Value): string {
    if (value.kind === "number") return whole(value.value);
    const counter = value.kind === "local" && this.counters.get(value.local);
    if (counter) return counter;
    if (value.kind !== "apply") throw new Error("This is not a whole number.");
    const args = value.args.map((arg) => this.whole(arg));
    return op(WHOLE.get(value.operator) ?? `call $whole.${value.operator}`, ...args);
  }

  private value(value: Value): Vectors {
    const { f } = this;
    switch (value.kind) {
      case "number":
        return f.everywhere(f.memory.number(value.value));
      case "real":
        return f.apply("f64x2.splat", op("f64.convert_i32_s", this.whole(value.whole)));
      case "load":
        return this.load(value.buffer, this.whole(value.at));
      case "local": {
        const slot = f.memory.slotOf(value.local);
        const vectors =
          slot === undefined ? this.locals.get(value.local)?.map(get) : f.everywhere(splat(slot));
        if (!vectors) throw new Error("A local is read before it is set.");
        return vectors;
      }
      case "apply":
        if (value.operator === "min" || value.operator === "max") {
          const fixed = value.args.findIndex(({ kind }) => kind === "number");
          // One instruction and not eight. It passes on a NaN only in its first operand.
          if (fixed >= 0)
            return f.apply(
              `f64x2.p${value.operator}`,
              this.value(value.args[1 - fixed]),
              this.value(value.args[fixed]),
            );
        }
        return this.operation(
          value.operator,
          value.args.map((arg) => this.value(arg)),
        );
    }
  }

  private operation(operator: string, args: Vectors[]): Vectors {
    const { f } = this;
    const [x, a, b] = args;
    const native = NATIVE.get(operator);
    if (native) return f.apply(native, ...args);
    if (!this.linkage.inlines && ELEMENTARY.includes(operator)) return f.callLibrary(operator, x);
    switch (operator) {
      case "select":
        return f.apply("v128.bitselect", a, b, x);
      case "finite":
        return f.apply("f64x2.lt", f.apply("f64x2.abs", x), f.memory.number(Infinity));
      case "pi":
        return f.each(() => f.memory.number(Math.PI));
      case "sech":
        return f.apply("f64x2.div", f.memory.number(1), f.callLibrary("cosh", x));
      case "exp":
        return exponential(f, f.hold(x));
      case "log":
        return logarithm(f, f.hold(x));
      case "sin":
      case "cos": {
        const both = this.turns.get(x[0]) ?? sineAndCosine(f, f.hold(x));
        // What is read from memory may have changed by the next use.
        if (!x[0].includes("v128.load ")) this.turns.set(x[0], both);
        return both[operator === "sin" ? 0 : 1];
      }
      default:
        return f.callLibrary(operator, ...args);
    }
  }
}
