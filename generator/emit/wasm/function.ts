/** A WebAssembly function under construction, in the text format. */

/** One expression for each of the vectors that a function works on. A vector has two lanes. */
export type Vectors = readonly string[];

export const VECTOR_BYTES = 16;

export const op = (name: string, ...args: string[]): string => `(${name} ${args.join(" ")})`;
export const get = (local: string): string => `(local.get ${local})`;
export const int32 = (value: number): string => `(i32.const ${value})`;

export class WasmFunction {
  private readonly declarations: string[] = [];
  private readonly lines: string[] = [];

  constructor(
    private readonly name: string,
    private readonly signature: string,
    /** How many vectors it works on side by side, which hides the latency of each. */
    readonly width: number,
  ) {}

  /** The parts that the template puts together. */
  get text() {
    return {
      name: this.name,
      signature: this.signature,
      locals: this.declarations.join(" "),
      body: this.lines.join("\n    "),
    };
  }

  emit(line: string): void {
    this.lines.push(line);
  }

  eachVector(expression: (k: number) => string): string[] {
    return Array.from({ length: this.width }, (_, k) => expression(k));
  }

  /** An operation on every vector. */
  apply(name: string, ...args: Vectors[]): string[] {
    return this.eachVector((k) => op(name, ...args.map((arg) => arg[k])));
  }

  /** One expression for all the vectors, which is evaluated once. */
  broadcast(expression: string): string[] {
    return this.width === 1 ? [expression] : this.declareConstant([expression]).map(get);
  }

  /** The names of new locals that hold the vectors. */
  declare(vectors: Vectors): string[] {
    const locals = this.eachVector(() => this.local("v128"));
    this.assign(locals, vectors);
    return locals;
  }

  /** As `declare`, for locals that never change. Vectors that are all alike share one. */
  declareConstant(vectors: Vectors): string[] {
    if (new Set(vectors).size > 1) return this.declare(vectors);
    const local = this.local("v128");
    this.emit(op("local.set", local, vectors[0]));
    return this.eachVector(() => local);
  }

  assign(locals: readonly string[], vectors: Vectors): void {
    locals.forEach((local, k) => this.emit(op("local.set", local, vectors[k])));
  }

  /** The vectors that lie one after another from the byte `address + offset`. */
  load(address: number, offset: string): string[] {
    return this.eachVector((k) => op(`v128.load offset=${address + VECTOR_BYTES * k}`, offset));
  }

  store(address: number, offset: string, vectors: Vectors): void {
    vectors.forEach((value, k) =>
      this.emit(op(`v128.store offset=${address + VECTOR_BYTES * k}`, offset, value)),
    );
  }

  /** Whether any lane of the masks is set. */
  any(masks: Vectors): string {
    const union = [...new Set(masks)].reduce((a, b) => op("v128.or", a, b));
    return op("v128.any_true", union);
  }

  when(test: string, writeBody: () => void): void {
    this.emit(`(if ${test} (then`);
    writeBody();
    this.emit("))");
  }

  /** `writeBody` returns the test for another turn. */
  doWhile(writeBody: () => string): void {
    this.emit("(loop");
    const again = writeBody();
    this.emit(`${op("br_if", "0", again)})`);
  }

  /** Runs the body with counter = from…to. */
  countingLoop(from: string, to: string, writeBody: (counter: string) => void): void {
    const counter = this.local("i32");
    const last = this.local("i32");
    this.emit(op("local.set", counter, from));
    this.emit(op("local.set", last, to));
    this.when(op("i32.le_s", get(counter), get(last)), () =>
      this.doWhile(() => {
        writeBody(get(counter));
        const next = op("local.tee", counter, op("i32.add", get(counter), int32(1)));
        return op("i32.le_s", next, get(last));
      }),
    );
  }

  private local(type: "i32" | "v128"): string {
    const name = `$${this.declarations.length}`;
    this.declarations.push(`(local ${name} ${type})`);
    return name;
  }
}
