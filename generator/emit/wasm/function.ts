/** A WebAssembly function under construction, in the text format. */
import type { Memory } from "./memory.js";

/** One expression for each vector of two lanes that a function works on. */
export type Vectors = readonly string[];

export const op = (name: string, ...args: string[]): string => `(${name} ${args.join(" ")})`;
export const get = (local: string): string => `(local.get ${local})`;
export const whole = (value: number): string => `(i32.const ${value})`;

export class WasmFunction {
  private readonly declarations: string[] = [];
  private readonly lines: string[] = [];

  constructor(
    readonly name: string,
    readonly signature: string,
    /** How many vectors it works on side by side, which hides the latency of each. */
    readonly width: number,
    readonly memory: Memory,
    /** The functions of `Math` that the module imports, with their numbers of arguments. */
    private readonly library: Map<string, number>,
  ) {}

  emit(line: string): void {
    this.lines.push(line);
  }

  local(type: "i32" | "v128"): string {
    const name = `$${this.declarations.length}`;
    this.declarations.push(`(local ${name} ${type})`);
    return name;
  }

  each(vector: (k: number) => string): string[] {
    return Array.from({ length: this.width }, (_, k) => vector(k));
  }

  /** An operation on every vector. A single string stands for the same operand in each. */
  apply(name: string, ...args: (Vectors | string)[]): string[] {
    const operands = args.map((arg) => (typeof arg === "string" ? this.everywhere(arg) : arg));
    return this.each((k) => op(name, ...operands.map((operand) => operand[k])));
  }

  /** One value for all the vectors, loaded once. */
  everywhere(value: string): string[] {
    if (this.width === 1 || !value.startsWith("(v128.load")) return this.each(() => value);
    const local = this.local("v128");
    this.emit(op("local.set", local, value));
    return this.each(() => get(local));
  }

  /**
   * Like `hold`, but V8 cannot put the work off. Left alone it loads every constant first, then
   * finishes one vector before it starts the next, and the processor waits on each chain in turn.
   * It keeps loads and stores in order, so a store to a spare place makes the vectors keep pace.
   */
  pin(vectors: Vectors): string[] {
    const held = this.hold(vectors);
    if (this.width > 1) this.store(this.memory.spare, held);
    return held;
  }

  store(address: number, vectors: Vectors, index = whole(0)): void {
    vectors.forEach((value, k) =>
      this.emit(op(`v128.store offset=${address + 16 * k}`, index, value)),
    );
  }

  /** Computes the vectors now, and returns cheap expressions for them. */
  hold(vectors: Vectors): string[] {
    return this.assignable(vectors).map(get);
  }

  /** New locals that hold the vectors. */
  assignable(vectors: Vectors): string[] {
    const locals = this.each(() => this.local("v128"));
    this.assign(locals, vectors);
    return locals;
  }

  assign(locals: readonly string[], vectors: Vectors): void {
    locals.forEach((local, k) => this.emit(op("local.set", local, vectors[k])));
  }

  /** Calls a function of JavaScript's `Math` on each lane. */
  callLibrary(name: string, ...args: Vectors[]): string[] {
    this.library.set(name, args.length);
    return this.apply("call", `$each.${name}`, ...args);
  }

  any(masks: Vectors): string {
    return op(
      "v128.any_true",
      masks.reduce((a, b) => op("v128.or", a, b)),
    );
  }

  /** One bit for each lane in which the mask is set. */
  laneBits(masks: Vectors): string {
    return masks
      .map((mask, k) => op("i32.shl", op("i64x2.bitmask", mask), whole(2 * k)))
      .reduce((a, b) => op("i32.or", a, b));
  }

  when(test: string, body: () => void): void {
    this.emit(`(if ${test} (then`);
    body();
    this.emit("))");
  }

  /** Runs the body with counter = from…to. */
  loop(from: string, to: string, body: (counter: string) => void): void {
    const [counter, last] = [this.local("i32"), this.local("i32")];
    this.emit(op("local.set", counter, from) + op("local.set", last, to));
    this.when(op("i32.le_s", get(counter), get(last)), () => {
      this.emit("(loop");
      body(get(counter));
      const next = op("local.tee", counter, op("i32.add", get(counter), whole(1)));
      this.emit(`${op("br_if", "0", op("i32.le_s", next, get(last)))})`);
    });
  }

  get text() {
    const { name, signature } = this;
    return {
      name,
      signature,
      locals: this.declarations.join(" "),
      body: this.lines.join("\n    "),
    };
  }
}
