/** A loop's body for one value of its counter, or for a range of them in which no subscript wraps. */
import { COMPARISONS, isOneOf, type Comparison } from "../../algebra/graph/function-names.js";
import type { Instruction } from "../program/program.js";
import {
  apply,
  number,
  read,
  valueOf,
  type Local,
  type Operator,
  type Value,
} from "../program/values.js";

type Range = readonly [least: number, most: number];

/** slope · counter + offset */
export function lineOf(value: Value, counter: Local): [slope: number, offset: number] | undefined {
  if (value.kind === "number") return [0, value.value];
  if (value.kind === "local") return value.local === counter ? [1, 0] : undefined;
  if (value.kind !== "apply") return undefined;
  const [a, b] = value.args.map((arg) => lineOf(arg, counter));
  if (!a || !b) return undefined;
  if (value.operator === "+") return [a[0] + b[0], a[1] + b[1]];
  if (value.operator === "-") return [a[0] - b[0], a[1] - b[1]];
  return value.operator === "*" && a[0] * b[0] === 0
    ? [a[0] * b[1] + a[1] * b[0], a[1] * b[1]]
    : undefined;
}

function fromLine([slope, offset]: readonly number[], counter: Local): Value {
  if (slope === 0) return number(offset + 0);
  const scaled =
    Math.abs(slope) === 1 ? read(counter) : apply("*", number(Math.abs(slope)), read(counter));
  if (slope < 0) return apply("-", number(offset), scaled);
  return offset === 0 ? scaled : apply(offset < 0 ? "-" : "+", scaled, number(Math.abs(offset)));
}

export class Specialisation {
  private readonly renamed = new Map<Local, Local>();

  constructor(
    private readonly counter: Local,
    private readonly range: Range,
    /** The counter of the result. */
    private readonly heir = counter,
  ) {}

  /** With locals of its own. */
  block(body: readonly Instruction[]): Instruction[] {
    return body.map((item): Instruction => {
      switch (item.op) {
        case "let": {
          const [value, local] = [this.real(item.value), { ...item.local }];
          this.renamed.set(item.local, local);
          return { ...item, local, value };
        }
        case "set":
          return {
            ...item,
            local: this.renamed.get(item.local) ?? item.local,
            value: this.real(item.value),
          };
        case "store":
          return { ...item, at: this.whole(item.at), value: this.real(item.value) };
        case "for":
          return {
            ...item,
            from: this.whole(item.from),
            to: item.toIsReal ? this.real(item.to) : this.whole(item.to),
            body: this.block(item.body),
          };
        default:
          throw new Error(`A loop over an index holds a ${item.op}.`);
      }
    });
  }

  private rangeOf(value: Value): Range | undefined {
    const line = lineOf(value, this.heir);
    const ends = line && this.range.map((end) => line[0] * end + line[1]);
    return ends && [Math.min(...ends), Math.max(...ends)];
  }

  private whole(value: Value): Value {
    const { counter, heir, range } = this;
    if (value.kind === "local")
      return value.local !== counter
        ? value
        : range[0] === range[1]
          ? number(range[0])
          : read(heir);
    if (value.kind !== "apply") return value;
    const resolved = this.resolved(
      value.operator,
      value.args.map((arg) => this.whole(arg)),
    );
    const line = lineOf(resolved, heir);
    return line ? fromLine(line, heir) : resolved;
  }

  /** Without its `mod`, `min`, `max` or `abs`, if the range decides that. */
  private resolved(operator: Operator, args: readonly Value[]): Value {
    const [a, b = number(0)] = args;
    const [own, gap] = [this.rangeOf(a), this.rangeOf(apply("-", a, b))];
    if (operator === "mod" && own && b.kind === "number") {
      const [first, last] = own.map((end) => Math.floor(end / b.value));
      if (first === last) return apply("-", a, number(first * b.value));
    }
    if (gap && gap[0] * gap[1] >= 0) {
      const isAbove = gap[0] >= 0;
      if (operator === "abs") return isAbove ? a : apply("-", b, a);
      if (operator === "min" || operator === "max") return isAbove === (operator === "max") ? a : b;
    }
    return apply(operator, ...args);
  }

  private real(value: Value): Value {
    switch (value.kind) {
      case "local":
        return read(this.renamed.get(value.local) ?? value.local);
      case "load":
        return { ...value, at: this.whole(value.at) };
      case "real": {
        const whole = this.whole(value.whole);
        return whole.kind === "number" ? whole : { kind: "real", whole };
      }
      case "apply":
        return this.folded(
          value.operator,
          value.args.map((arg) => this.real(arg)),
        );
      default:
        return value;
    }
  }

  /** An operation, simplified where the range of the counter decides a condition in it. */
  private folded(operator: Operator, args: readonly Value[]): Value {
    const [a, b, c] = args;
    if (isOneOf(COMPARISONS, operator)) {
      return valueOf(this.decided(operator, a, b) ?? apply(operator, a, b));
    }
    if (a?.kind === "truth") {
      if (operator === "select") return a.value ? b : c;
      if (operator === "not") return valueOf(!a.value);
      if (operator === "and") return a.value ? b : a;
      if (operator === "or") return a.value ? a : b;
    }
    if (b?.kind === "truth" && (operator === "and" || operator === "or")) {
      return this.folded(operator, [b, a]);
    }
    return apply(operator, ...args);
  }

  /** The value of a comparison, if it is the same over the whole range of the counter. */
  private decided(comparison: Comparison, a: Value, b: Value): boolean | undefined {
    const asWhole = (side: Value) => (side.kind === "real" ? side.whole : side);
    const gap = this.rangeOf(apply("-", asWhole(a), asWhole(b)));
    if (!gap) return undefined;
    const [least, most] = gap;
    if (most < 0) return comparison !== "==";
    if (least > 0) return false;
    if (least === 0 && comparison === "<") return false;
    if (most === 0 && comparison === "<=") return true;
    return least === most ? true : undefined;
  }
}
