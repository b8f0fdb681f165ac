/**
 * The functions of `Math` that vectors lack, from arithmetic and word operations alone. So every
 * vector back end gives the same bits. Each reduces its argument to a short interval, evaluates a
 * polynomial there, and is within 2 ulp.
 *
 * They hold no loops, tables or buffers, and a branch changes nothing for a lane that does not need
 * it. So the lanes may be paths or the entries of an array, and none depends on another.
 */
import type { Block } from "../../program/block.js";
import type { Operator, Value } from "../../program/values.js";
import { below, select } from "../operators.js";
import { exponential, exponentialLessOne } from "./exponential.js";
import { hyperbolicCosine, hyperbolicSine, hyperbolicTangent } from "./hyperbolic.js";
import {
  inverseHyperbolicCosine,
  inverseHyperbolicSine,
  inverseHyperbolicTangent,
} from "./inverse-hyperbolic.js";
import { arccosine, arcsine, arctangent, polarAngle } from "./inverse-trigonometric.js";
import { commonLogarithm, logarithm, logarithmNearOne } from "./logarithm.js";
import { cubeRoot, power } from "./powers.js";
import { sineAndCosine, tangent } from "./trigonometric.js";

/** The code of one function, or of several that are computed together. */
export interface Elementary {
  readonly operators: readonly Operator[];
  /** Takes locals, and returns a value for each operator. */
  write(block: Block, args: readonly Value[]): Value[];
}

function single(operator: Operator, write: (block: Block, ...args: Value[]) => Value): Elementary {
  return { operators: [operator], write: (block, args) => [write(block, ...args)] };
}

const ELEMENTARY: readonly Elementary[] = [
  {
    operators: ["sin", "cos"],
    write(block, [x]) {
      const { sin, cos } = sineAndCosine(block, x);
      return [sin, cos];
    },
  },
  single("tan", tangent),
  single("asin", arcsine),
  single("acos", arccosine),
  single("atan", arctangent),
  single("atan2", polarAngle),
  single("sinh", hyperbolicSine),
  single("cosh", hyperbolicCosine),
  single("tanh", hyperbolicTangent),
  single("asinh", inverseHyperbolicSine),
  single("acosh", inverseHyperbolicCosine),
  single("atanh", inverseHyperbolicTangent),
  single("exp", exponential),
  single("expm1", exponentialLessOne),
  single("log", logarithm),
  single("log1p", logarithmNearOne),
  single("log10", commonLogarithm),
  single("cbrt", cubeRoot),
  single("pow", power),
];

const BY_OPERATOR = new Map(
  ELEMENTARY.flatMap((code) => code.operators.map((operator) => [operator, code] as const)),
);

export const elementaryOf = (operator: Operator): Elementary | undefined =>
  BY_OPERATOR.get(operator);

/** The sign of a local. It is too short to be worth a routine. A zero and a NaN stay as they are. */
export const signOf = (x: Value): Value => select(below(0, x), 1, select(below(x, 0), -1, x));
