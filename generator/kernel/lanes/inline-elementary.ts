/** Replaces the calls of sin, cos, exp and log by their arithmetic, which vectors can do. */
import { isOneOf } from "../../algebra/graph/function-names.js";
import { exponential, logarithm, sineAndCosine } from "../library/elementary.js";
import { Block, written } from "../program/block.js";
import type { Instruction } from "../program/program.js";
import { apply, type Local, type Value } from "../program/values.js";
import { valuesIn, withOperands } from "../program/walk.js";

class Inlining {
  /** The sine and the cosine are computed together, so both are remembered for each argument. */
  private readonly angles = new Map<Local, ReturnType<typeof sineAndCosine>>();

  constructor(private readonly block: Block) {}

  write(body: readonly Instruction[]): void {
    for (const item of body) {
      this.block.emit(this.instruction(item));
      const mayChangeAnAngle = item.op === "set" || "body" in item;
      if (mayChangeAnAngle) this.angles.clear();
    }
  }

  private instruction(item: Instruction): Instruction {
    if (item.op === "do") {
      // The test is evaluated at the end of each turn, so its arithmetic belongs to the body.
      const inner = new Inlining(new Block());
      inner.write(item.body);
      return { ...item, test: inner.value(item.test), body: inner.block.instructions };
    }
    const rewritten = withOperands(item, (value) => this.value(value));
    if (!("body" in rewritten)) return rewritten;
    return { ...rewritten, body: withInlineElementary(rewritten.body) };
  }

  private value(value: Value): Value {
    if (value.kind !== "apply") return value;
    const args = value.args.map((arg) => this.value(arg));
    switch (value.operator) {
      case "exp":
        return exponential(this.block, this.block.define(args[0]));
      case "log":
        return logarithm(this.block, this.block.define(args[0]));
      case "sin":
      case "cos":
        return this.sineAndCosine(args[0])[value.operator];
      default:
        return apply(value.operator, ...args);
    }
  }

  private sineAndCosine(angle: Value) {
    const known = angle.kind === "local" ? this.angles.get(angle.local) : undefined;
    const both = known ?? sineAndCosine(this.block, this.block.define(angle));
    if (angle.kind === "local") this.angles.set(angle.local, both);
    return both;
  }
}

export function withInlineElementary(body: readonly Instruction[]): Instruction[] {
  return written((block) => new Inlining(block).write(body));
}

export function countElementaryCalls(body: readonly Instruction[]): number {
  const isElementary = (value: Value) =>
    value.kind === "apply" && isOneOf(["sin", "cos", "exp", "log"], value.operator);
  return valuesIn(body).filter(isElementary).length;
}
