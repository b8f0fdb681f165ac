/**
 * Specialises a loop's body to one value of its counter, or to a range of values. Constant folding
 * and range analysis then remove the `mod` of a periodic subscript, and the tests for a boundary.
 */
import { COMPARISONS, isOneOf, type Comparison } from "../../../algebra/graph/function-names.js";
import type { Range } from "../../program/access.js";
import type { For, Instruction } from "../../program/program.js";
import {
  apply,
  number,
  read,
  valueOf,
  type Local,
  type Operator,
  type Value,
} from "../../program/values.js";
import { linearOf, valueOfLinear } from "../linear.js";

/** A copy of a loop's body, with locals of its own, that is valid while the counter is in the range. */
export function specialisedBody(loop: For, range: Range, newCounter = loop.counter): Instruction[] {
  return new Specialiser(loop.counter, range, newCounter).block(loop.body);
}

/** A copy of a loop's body for each value of the counter in the range, one after another. */
export function unrolledIterations(loop: For, { first, last }: Range): Instruction[] {
  const counters = Array.from({ length: last - first + 1 }, (_, k) => first + k);
  return counters.flatMap((k) => specialisedBody(loop, { first: k, last: k }));
}

/** The least and the greatest value that something takes while the counter is in its range. */
interface Interval {
  readonly least: number;
  readonly most: number;
}

class Specialiser {
  /** The copy of each local that the body declares. */
  private readonly copies = new Map<Local, Local>();

  constructor(
    private readonly oldCounter: Local,
    private readonly range: Range,
    private readonly newCounter: Local,
  ) {}

  block(body: readonly Instruction[]): Instruction[] {
    return body.map((item) => this.instruction(item));
  }

  private instruction(item: Instruction): Instruction {
    switch (item.op) {
      case "let": {
        const value = this.value(item.value);
        const local = { ...item.local };
        this.copies.set(item.local, local);
        return { ...item, local, value };
      }
      case "set":
        return { ...item, local: this.copyOf(item.local), value: this.value(item.value) };
      case "store":
        return { ...item, at: this.index(item.at), value: this.value(item.value) };
      case "for":
        return {
          ...item,
          from: this.index(item.from),
          to: item.toIsReal ? this.value(item.to) : this.index(item.to),
          body: this.block(item.body),
        };
      default:
        throw new Error(`A loop over an index holds a ${item.op}.`);
    }
  }

  private copyOf(local: Local): Local {
    return this.copies.get(local) ?? local;
  }

  /** Known only for a linear function of the counter alone. */
  private intervalOf(value: Value): Interval | undefined {
    const linear = linearOf(value);
    const slope = linear?.slopes.get(this.newCounter) ?? 0;
    if (!linear || linear.slopes.size > (slope === 0 ? 0 : 1)) return undefined;
    const atFirst = slope * this.range.first + linear.offset;
    const atLast = slope * this.range.last + linear.offset;
    return { least: Math.min(atFirst, atLast), most: Math.max(atFirst, atLast) };
  }

  /** Specialises an offset or a loop bound. */
  private index(value: Value): Value {
    const { oldCounter, newCounter, range } = this;
    if (value.kind === "local" && value.local === oldCounter) {
      return range.first === range.last ? number(range.first) : read(newCounter);
    }
    if (value.kind !== "apply") return value;
    const args = value.args.map((arg) => this.index(arg));
    const simplified = this.singlePiece(value.operator, args) ?? apply(value.operator, ...args);
    const linear = linearOf(simplified);
    return linear ? valueOfLinear(linear) : simplified;
  }

  /** The functions of subscripts are piecewise linear. Gives the piece, if one covers the range. */
  private singlePiece(operator: Operator, args: readonly Value[]): Value | undefined {
    // `abs` has one argument, and its pieces meet where that is 0.
    const [a, b = number(0)] = args;
    if (operator === "mod" || operator === "quotient") {
      return b.kind === "number" ? this.pieceOfDivision(operator, a, b.value) : undefined;
    }
    if (operator !== "min" && operator !== "max" && operator !== "abs") return undefined;

    const difference = this.intervalOf(apply("-", a, b));
    if (!difference || (difference.least < 0 && difference.most > 0)) return undefined;
    const isFirstLarger = difference.least >= 0;
    if (operator === "abs") return isFirstLarger ? a : apply("-", b, a);
    if (operator === "max") return isFirstLarger ? a : b;
    return isFirstLarger ? b : a;
  }

  private pieceOfDivision(
    operator: "mod" | "quotient",
    dividend: Value,
    modulus: number,
  ): Value | undefined {
    const interval = this.intervalOf(dividend);
    if (!interval) return undefined;
    const quotient = Math.floor(interval.least / modulus);
    if (quotient !== Math.floor(interval.most / modulus)) return undefined;
    return operator === "mod" ? apply("-", dividend, quotient * modulus) : number(quotient);
  }

  /** Specialises a real or a truth value. */
  private value(value: Value): Value {
    switch (value.kind) {
      case "local":
        return read(this.copyOf(value.local));
      case "load":
        return { ...value, at: this.index(value.at) };
      case "real": {
        const whole = this.index(value.whole);
        return whole.kind === "number" ? whole : { kind: "real", whole };
      }
      case "apply": {
        const args = value.args.map((arg) => this.value(arg));
        return this.foldConditions(value.operator, args);
      }
      default:
        return value;
    }
  }

  /** An operation, simplified where the range of the counter decides a condition in it. */
  private foldConditions(operator: Operator, args: readonly Value[]): Value {
    const [a, b, c] = args;
    if (isOneOf(COMPARISONS, operator)) {
      return valueOf(this.compare(operator, a, b) ?? apply(operator, a, b));
    }
    if (a?.kind === "truth") {
      if (operator === "select") return a.value ? b : c;
      if (operator === "not") return valueOf(!a.value);
      if (operator === "and") return a.value ? b : a;
      if (operator === "or") return a.value ? a : b;
    }
    if (b?.kind === "truth" && (operator === "and" || operator === "or")) {
      return this.foldConditions(operator, [b, a]);
    }
    return apply(operator, ...args);
  }

  /** The value of a comparison, if it is the same over the whole range of the counter. */
  private compare(comparison: Comparison, a: Value, b: Value): boolean | undefined {
    const asWhole = (side: Value) => (side.kind === "real" ? side.whole : side);
    const areWhole = [a, b].every(({ kind }) => kind === "real" || kind === "number");
    const difference = areWhole && this.intervalOf(apply("-", asWhole(a), asWhole(b)));
    if (!difference) return undefined;
    const { least, most } = difference;
    if (most < 0) return comparison !== "==";
    if (least > 0) return false;
    if (least === 0 && comparison === "<") return false;
    if (most === 0 && comparison === "<=") return true;
    // A difference that is still constant here is 0, and the comparison is "==".
    return least === most ? true : undefined;
  }
}
