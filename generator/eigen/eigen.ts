/** The eigenvalues of a symmetric matrix, as the limit of the flows behind the QR algorithm. */
import { OptionError } from "../../runtime/errors.js";
import { positive, whole } from "../../runtime/plan/start.js";
import { readSymmetric, type MatrixSource } from "./matrix.js";
import { qrFlow, shiftedQr } from "./qr.js";
import { todaFlow } from "./toda.js";
import { largest, tridiagonalised } from "./tridiagonal.js";

const METHODS = ["toda-rk4", "qr-flow", "shifted-qr"] as const;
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

export interface Spectrum {
  /** The diagonal, from the largest down. */
  readonly eigenvalues: number[];
  /** As the flow left it. */
  readonly diagonal: number[];
  /** The largest entry that was dropped, or is left. */
  readonly offDiagonal: number;
  /** The longest flow time of any block, or null for `shifted-qr`. */
  readonly time: number | null;
  readonly steps: number;
  readonly converged: boolean;
  /** Why it did not converge. */
  readonly failure?: string;
}

function checkOptions(options: EigenOptions): void {
  const { method = METHODS[0], step, deflation } = options;
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown)
    throw new OptionError(`There is no option "${unknown}". There are ${OPTIONS.join(", ")}.`);
  if (!METHODS.includes(method))
    throw new OptionError(`The method is one of ${METHODS.join(", ")}.`);
  if (method === "shifted-qr" && (step !== undefined || deflation === false)) {
    throw new OptionError("shifted-qr has no step size, and always deflates.");
  }
}

/** Throws an `InputError` for a bad matrix, and an `OptionError` for a bad option. */
export function eigen(matrix: MatrixSource, options: EigenOptions = {}): Spectrum {
  checkOptions(options);
  const { method = METHODS[0], deflation = true } = options;
  const { entries, n } = readSymmetric(matrix);
  // In units of a power of 2, so that no square overflows and nothing is rounded.
  const unit = 2 ** Math.floor(Math.log2(largest(entries) || 1));
  const size = largest(entries) / unit;
  const tolerance =
    options.tolerance === undefined
      ? 1e-8 * size
      : positive(options.tolerance, '"tolerance"') / unit;
  const step = options.step === undefined ? undefined : positive(options.step, '"step"') * unit;
  const maxSteps = whole(options.maxSteps ?? 1e6, '"maxSteps"', 0);

  const T = tridiagonalised(
    entries.map((x) => x / unit),
    n,
  );
  const flow =
    method === "toda-rk4"
      ? todaFlow(T, size, tolerance, step)
      : method === "qr-flow"
        ? qrFlow(T, step)
        : shiftedQr(T);
  const isSmall = (x: number) => Math.abs(x) <= tolerance / 2;
  let [steps, dropped] = [0, 0];
  let failure: string | undefined;
  while (!failure && !T.b.every(isSmall)) {
    if (deflation) {
      dropped = Math.max(dropped, largest(T.b.filter(isSmall)));
      T.b.set(T.b.map((x) => (isSmall(x) ? 0 : x)));
    }
    failure = steps < maxSteps ? flow.step() : `the matrix is not diagonal after ${steps} steps`;
    if (!failure) steps++;
  }

  const diagonal = Array.from(T.a, (x) => x * unit);
  const time = flow.time();
  return {
    eigenvalues: diagonal.toSorted((x, y) => y - x),
    diagonal,
    offDiagonal: Math.max(dropped, largest(T.b)) * unit,
    time: time && time / unit,
    steps,
    converged: !failure,
    ...(failure && { failure }),
  };
}
