/** Offsets as affine functions of a loop's counter, which the passes over loops can compare. */
import { startOf, type Access } from "../program/access.js";
import { apply, number, read, type Local, type Value } from "../program/values.js";

/** slope · counter + offset */
export interface Affine {
  readonly slope: number;
  readonly offset: number;
}

/** A value as an affine function of the counter with constant coefficients, if it is one. */
export function affineOf(value: Value, counter: Local): Affine | undefined {
  if (value.kind === "number") return { slope: 0, offset: value.value };
  if (value.kind === "local") return value.local === counter ? { slope: 1, offset: 0 } : undefined;
  if (value.kind !== "apply") return undefined;
  const [a, b] = value.args.map((arg) => affineOf(arg, counter));
  if (!a || !b) return undefined;
  switch (value.operator) {
    case "+":
      return { slope: a.slope + b.slope, offset: a.offset + b.offset };
    case "-":
      return { slope: a.slope - b.slope, offset: a.offset - b.offset };
    case "*":
      if (a.slope !== 0 && b.slope !== 0) return undefined;
      return { slope: a.slope * b.offset + a.offset * b.slope, offset: a.offset * b.offset };
    default:
      return undefined;
  }
}

/** The simplest value that computes an affine function. */
export function valueOfAffine({ slope, offset }: Affine, counter: Local): Value {
  // Adding 0 turns −0 into 0.
  if (slope === 0) return number(offset + 0);
  const scaled = Math.abs(slope) === 1 ? read(counter) : apply("*", Math.abs(slope), read(counter));
  if (slope < 0) return apply("-", offset, scaled);
  if (offset === 0) return scaled;
  return apply(offset < 0 ? "-" : "+", scaled, Math.abs(offset));
}

/** The offset of an access from the start of its root buffer, if that is affine in the counter. */
export function addressOf({ buffer, at }: Access, counter: Local): Affine | undefined {
  const relative = affineOf(at, counter);
  return relative && { slope: relative.slope, offset: relative.offset + startOf(buffer) };
}

export function isSameAffine(a: Affine, b: Affine): boolean {
  return a.slope === b.slope && a.offset === b.offset;
}
