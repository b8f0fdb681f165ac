/** The eigenvalues of a symmetric matrix, as the limit of the flows behind the QR algorithm. */
import { OptionError } from "../../runtime/errors.js";
import { requirePositive, requireWholeNumber } from "../../runtime/plan/option-checks.js";
import type { EigenIteration } from "./iteration.js";
import { qrFlow } from "./qr-flow.js";
import { readSymmetric, type MatrixSource } from "./read-matrix.js";
import { shiftedQr } from "./shifted-qr.js";
import { todaFlow } from "./toda.js";
import { maxNorm, tridiagonalise, type Tridiagonal } from "./tridiagonal.js";

const METHODS = ["toda-rk4", "qr-flow", "shifted-qr"] as const;
const DEFAULT_METHOD = "toda-rk4";
const OPTIONS = ["method", "tolerance", "step", "deflation", "maxSteps"];

export interface EigenOptions {
  /** `toda-rk4` by default. */
  method?: (typeof METHODS)[number];
  /** The flow stops when each off-diagonal entry is within half of this. 10⁻⁸ of the largest entry by default. */
  tolerance?: number;
  /** A fixed step, in place of a chosen one. */
  step?: number;
  /** Whether an entry that is small enough becomes 0, which splits the matrix. True by default. */
  deflation?: boolean;
  /** 10⁶ by default. */
  maxSteps?: number;
}

/** What `eigen` found. */
export interface Spectrum {
  /** The diagonal, from the largest down. */
  readonly eigenvalues: number[];
  /** The diagonal as the flow left it, which may be unsorted. */
  readonly diagonal: number[];
  /** The largest off-diagonal entry that was dropped, or is left. */
  readonly offDiagonal: number;
  /** The longest flow time of any block, or null for `shifted-qr`. */
  readonly time: number | null;
  readonly steps: number;
  readonly converged: boolean;
  /** Why it did not converge. */
  readonly failure?: string;
}

function checkOptions(options: EigenOptions): void {
  const { method = DEFAULT_METHOD, step, deflation } = options;
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown) {
    throw new OptionError(`There is no option "${unknown}". There are ${OPTIONS.join(", ")}.`);
  }
  if (!METHODS.includes(method)) {
    throw new OptionError(`The method is one of ${METHODS.join(", ")}.`);
  }
  if (method === "shifted-qr" && (step !== undefined || deflation === false)) {
    throw new OptionError("shifted-qr has no step size, and always deflates.");
  }
}

/** The options with their defaults, for the matrix divided by `unit`. */
interface Settings extends Required<Omit<EigenOptions, "step">> {
  readonly step?: number;
  /** The largest entry of that matrix. */
  readonly size: number;
}

function settingsOf(options: EigenOptions, largestEntry: number, unit: number): Settings {
  const { method = DEFAULT_METHOD, deflation = true, tolerance, step } = options;
  const size = largestEntry / unit;
  return {
    method,
    deflation,
    size,
    tolerance:
      tolerance === undefined ? 1e-8 * size : requirePositive(tolerance, '"tolerance"') / unit,
    step: step === undefined ? undefined : requirePositive(step, '"step"') * unit,
    maxSteps: requireWholeNumber(options.maxSteps ?? 1e6, '"maxSteps"', 0),
  };
}

function iterationOn(T: Tridiagonal, { method, size, tolerance, step }: Settings): EigenIteration {
  switch (method) {
    case "toda-rk4":
      return todaFlow(T, size, tolerance, step);
    case "qr-flow":
      return qrFlow(T, step);
    case "shifted-qr":
      return shiftedQr(T);
  }
}

/** Iterates on T, in place, until every coupling is negligible or a step fails. */
function diagonalise(
  T: Tridiagonal,
  settings: Settings,
): Pick<Spectrum, "offDiagonal" | "time" | "steps" | "failure"> {
  const { tolerance, deflation, maxSteps } = settings;
  const iteration = iterationOn(T, settings);
  const isNegligible = (coupling: number) => Math.abs(coupling) <= tolerance / 2;
  let largestDropped = 0;
  function deflate(): void {
    for (let k = 0; k < T.b.length; k++) {
      if (!isNegligible(T.b[k])) continue;
      largestDropped = Math.max(largestDropped, Math.abs(T.b[k]));
      T.b[k] = 0;
    }
  }

  let steps = 0;
  let failure: string | undefined;
  while (!T.b.every(isNegligible)) {
    if (deflation) deflate();
    failure =
      steps < maxSteps ? iteration.step() : `the matrix is not diagonal after ${steps} steps`;
    if (failure) break;
    steps++;
  }
  const offDiagonal = Math.max(largestDropped, maxNorm(T.b));
  return { offDiagonal, time: iteration.time(), steps, failure };
}

/**
 * The eigenvalues of a symmetric matrix. Throws an `InputError` for a bad matrix, and an
 * `OptionError` for a bad option.
 */
export function eigen(matrix: MatrixSource, options: EigenOptions = {}): Spectrum {
  checkOptions(options);
  const { entries, n } = readSymmetric(matrix);
  // In units near the largest entry, no square overflows. Dividing by a power of 2 rounds nothing.
  const largestEntry = maxNorm(entries);
  const unit = 2 ** Math.floor(Math.log2(largestEntry || 1));
  const settings = settingsOf(options, largestEntry, unit);
  const scaled = entries.map((x) => x / unit);
  const T = tridiagonalise(scaled, n);
  const { offDiagonal, time, steps, failure } = diagonalise(T, settings);

  const diagonal = Array.from(T.a, (x) => x * unit);
  const spectrum = {
    eigenvalues: diagonal.toSorted((x, y) => y - x),
    diagonal,
    offDiagonal: offDiagonal * unit,
    time: time === null ? null : time / unit,
    steps,
  };
  return failure ? { ...spectrum, converged: false, failure } : { ...spectrum, converged: true };
}
