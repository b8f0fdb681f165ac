/** A routine of a vector kernel as a WebAssembly function. */
import { IS_ALIVE } from "../../kernel/lanes/masks.js";
import type { For, Instruction, Routine, Solver } from "../../kernel/program/program.js";
import {
  apply,
  asStored,
  number,
  read,
  type Buffer,
  type Local,
  type Value,
} from "../../kernel/program/values.js";
import { REQUESTS } from "../places.js";
import { get, int32, op, VECTOR_BYTES, WasmFunction, type Vectors } from "./function.js";
import { DOUBLE_BYTES } from "./memory.js";
import { ValuePrinter, VECTOR_OFFSET, type ModuleContext } from "./values.js";

export interface Linkage extends ModuleContext {
  nameOf(routine: Routine): string;
  indexOf(solver: Solver): number;
}

/** A call from a cold routine, or from `evaluate`, which knows the vector that it is about. */
export function callOnVector(
  routine: Routine,
  linkage: Linkage,
  offset = get(VECTOR_OFFSET),
): string {
  return op("call", `$${linkage.nameOf(routine)}`, routine.isCold ? offset : "");
}

class RoutinePrinter {
  private readonly values: ValuePrinter;

  constructor(
    private readonly f: WasmFunction,
    private readonly linkage: Linkage,
    private readonly isCold: boolean,
  ) {
    this.values = new ValuePrinter(f, linkage, isCold);
  }

  block(body: readonly Instruction[]): void {
    for (const item of body) this.instruction(item);
  }

  private instruction(item: Instruction): void {
    const { f } = this;
    switch (item.op) {
      case "comment":
        return;
      case "let":
        this.assign(item.local, item.value, !item.isMutable);
        if (item.isInterleaved) this.interleave(item.local);
        return;
      case "set":
        return this.assign(item.local, item.value);
      case "store":
        return this.store(item.buffer, item.at, item.value);
      case "count":
        return this.count(item.buffer, item.value);
      case "call":
        this.call(item.routine);
        if (item.canFail) f.when(op("i32.eqz", this.inAnyLane(IS_ALIVE)), () => f.emit("return"));
        return;
      case "fail":
        return this.callRuntime("$fail", item.failure, item.test);
      case "locate":
        return this.callRuntime("$locate", 0, item.test);
      case "newton":
        return this.callRuntime("$newton", this.linkage.indexOf(item.solver), item.test);
      case "if":
        return f.when(this.inAnyLane(item.test), () => this.block(item.body));
      case "do":
        return f.doWhile(() => {
          this.block(item.body);
          return this.inAnyLane(item.test);
        });
      case "for":
        return this.countingLoop(item);
      case "clear":
      case "copy":
      case "draw":
        throw new Error(`A vector kernel has no ${item.op}.`);
    }
  }

  private inAnyLane(test: Value): string {
    return this.f.any(this.values.vectors(test));
  }

  private assign(local: Local, value: Value, isConstant = false): void {
    const { locals } = this.values;
    const vectors = this.values.vectors(value);
    const slot = this.linkage.memory.slotOf(local);
    const names = locals.get(local);
    if (slot !== undefined) this.storeUniform(slot, int32(0), vectors);
    else if (names) this.f.assign(names, vectors);
    else locals.set(local, isConstant ? this.f.declareConstant(vectors) : this.f.declare(vectors));
  }

  /**
   * Left alone, V8 finishes one vector's chain of operations before it starts the next, and the
   * processor waits on each in turn. V8 keeps stores in order, so a store makes them keep pace.
   */
  private interleave(local: Local): void {
    if (this.f.width === 1) return;
    this.f.store(this.linkage.memory.sink, int32(0), this.values.vectors(read(local)));
  }

  private store(buffer: Buffer, at: Value, value: Value): void {
    const vectors = this.values.vectors(value);
    const address = this.linkage.memory.addressOf(buffer);
    const offset = this.values.offsetOf(buffer, at);
    if (buffer.isUniform) this.storeUniform(address, offset, vectors);
    else this.f.store(address, offset, vectors);
  }

  /** WebAssembly has no scatter, so each lane counts by itself. Adding 2⁵² leaves a whole number in the low bits. */
  private count(buffer: Buffer, offset: Value): void {
    const { f } = this;
    const { memory } = this.linkage;
    const vectors = f.declare(this.values.vectors(apply("+", offset, 2 ** 52)));
    for (let lane = 0; lane < memory.lanes; lane++) {
      const entry = op(`i32x4.extract_lane ${2 * (lane % 2)}`, get(vectors[lane >> 1]));
      const at = op("i32.mul", entry, int32(memory.strideOf(buffer)));
      const start = `offset=${memory.addressOf(buffer) + DOUBLE_BYTES * lane}`;
      f.emit(
        op(`f64.store ${start}`, at, op("f64.add", op(`f64.load ${start}`, at), "(f64.const 1)")),
      );
    }
  }

  private storeUniform(address: number, offset: string, [first]: Vectors): void {
    this.f.emit(op(`v128.store64_lane offset=${address} 0`, offset, first));
  }

  private call(routine: Routine): void {
    const { f, linkage } = this;
    if (this.isCold || !routine.isCold) return f.emit(callOnVector(routine, linkage));
    for (let k = 0; k < f.width; k++)
      f.emit(callOnVector(routine, linkage, int32(VECTOR_BYTES * k)));
  }

  private callRuntime(name: string, subject: number, test: Value): void {
    this.f.when(this.inAnyLane(test), () => {
      this.store(REQUESTS, number(0), asStored(test));
      this.f.emit(op("call", name, int32(subject)));
    });
  }

  private countingLoop({ counter, from, to, toIsReal, body }: For): void {
    const { values } = this;
    const last = toIsReal
      ? op("i32.trunc_sat_f64_s", op("f64x2.extract_lane 0", values.vectors(to)[0]))
      : values.whole(to);
    this.f.countingLoop(values.whole(from), last, (current) => {
      values.counters.set(counter, current);
      this.block(body);
    });
  }
}

/** `width` is the number of vectors, unless the routine is cold and works on one. */
export function printRoutine(routine: Routine, width: number, linkage: Linkage): WasmFunction {
  const { isCold = false } = routine;
  const signature = isCold ? `(param ${VECTOR_OFFSET} i32)` : "";
  const f = new WasmFunction(linkage.nameOf(routine), signature, isCold ? 1 : width);
  new RoutinePrinter(f, linkage, isCold).block(routine.body);
  return f;
}
