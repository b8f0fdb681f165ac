/** The Toda flow by Runge–Kutta steps, whose size is fixed or is controlled by step doubling. */
import type { EigenIteration } from "./iteration.js";
import { rungeKuttaStep } from "./toda-step.js";
import type { Tridiagonal } from "./tridiagonal.js";

/** The local error that one step may make, as a share of the tolerance. */
const LOCAL_TOLERANCE = 0.15;
/** No step is asked for a smaller relative error than this. */
const ROUNDING_FLOOR = 16 * Number.EPSILON;
const SAFETY_FACTOR = 0.9;
const MIN_STEP_RATIO = 0.2;
const MAX_STEP_RATIO = 2;
const MAX_REJECTIONS = 100;

/**
 * The distance between two matrices, in the variables of Deift, Nanda and Tomei: the largest
 * difference in any S_k = a_1 + … + a_k, or in any √C_k = √2 |b_k|.
 */
function distance(one: Tridiagonal, other: Tridiagonal): number {
  let largest = 0;
  let partialSum = 0;
  for (let k = 0; k < one.b.length; k++) {
    partialSum += one.a[k] - other.a[k];
    largest = Math.max(largest, Math.abs(partialSum), Math.SQRT2 * Math.abs(one.b[k] - other.b[k]));
  }
  return largest;
}

/** max |S_k| */
function largestPartialSum({ a }: Tridiagonal): number {
  let largest = 0;
  let partialSum = 0;
  for (const x of a) {
    partialSum += x;
    largest = Math.max(largest, Math.abs(partialSum));
  }
  return largest;
}

/** A coupling grows or decays at the rate a_(k+1) − a_k. A stable step is no longer than 1/rate. */
function stabilityLimit({ a, b }: Tridiagonal): number {
  let fastestRate = 0;
  for (let k = 0; k < b.length; k++) {
    if (b[k] !== 0) fastestRate = Math.max(fastestRate, Math.abs(a[k + 1] - a[k]));
  }
  return 1 / fastestRate;
}

interface Stepper {
  /** The flow time so far. */
  time(): number;
  /** The matrix one step later, or the reason why there is none. */
  advance(matrix: Tridiagonal): Tridiagonal | string;
}

function fixedStepper(h: number): Stepper {
  let steps = 0;
  return {
    time: () => steps * h,
    advance(matrix) {
      const next = rungeKuttaStep(matrix, h);
      if (!next) return "the step is too long for the lattice";
      steps++;
      return next;
    },
  };
}

/** Each step is taken as two halves, whose distance from one whole step estimates the error. */
function adaptiveStepper(size: number, tolerance: number): Stepper {
  let nextStep = 1 / (50 * size);
  let time = 0;
  return {
    time: () => time,
    advance(matrix) {
      const rounding = ROUNDING_FLOOR * Math.max(size, largestPartialSum(matrix));
      const allowedError = Math.max(LOCAL_TOLERANCE * tolerance, rounding);
      nextStep = Math.min(nextStep, stabilityLimit(matrix));
      for (let rejections = 0; rejections < MAX_REJECTIONS; rejections++) {
        const h = nextStep;
        const middle = rungeKuttaStep(matrix, h / 2);
        const halves = middle && rungeKuttaStep(middle, h / 2);
        const whole = halves && rungeKuttaStep(matrix, h);
        const error = whole ? distance(halves, whole) / allowedError : Infinity;
        // The local error goes as h⁵.
        const ratio = SAFETY_FACTOR * error ** (-1 / 5);
        nextStep = h * Math.min(MAX_STEP_RATIO, Math.max(MIN_STEP_RATIO, ratio));
        if (halves && error <= 1) {
          time += h;
          return halves;
        }
      }
      return "no step meets the tolerance";
    },
  };
}

/** `size` is the largest entry of the matrix that `eigen` was given. */
export function todaFlow(
  { a, b }: Tridiagonal,
  size: number,
  tolerance: number,
  fixedStep?: number,
): EigenIteration {
  const stepper = fixedStep ? fixedStepper(fixedStep) : adaptiveStepper(size, tolerance);
  // The flow sees only differences of the diagonal. Without their mean, small changes are not rounded away.
  const mean = a.reduce((sum, x) => sum + x, 0) / a.length;
  let centred: Float64Array = a.map((x) => x - mean);
  return {
    time: stepper.time,
    step() {
      const next = stepper.advance({ a: centred, b });
      if (typeof next === "string") return next;
      centred = next.a;
      for (let k = 0; k < a.length; k++) a[k] = centred[k] + mean;
      // A coupling whose square underflows cannot move the diagonal, so it must not limit the step.
      for (let k = 0; k < b.length; k++) b[k] = next.b[k] ** 2 === 0 ? 0 : next.b[k];
      return undefined;
    },
  };
}
