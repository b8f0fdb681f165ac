/** An option of a run cannot be used. */
export class OptionError extends Error {
  override readonly name = "OptionError";
}

/** The given Wiener path does not suit the model or the grid. */
export class NoiseError extends OptionError {}

export interface Failure {
  /** Paths count from 1. */
  readonly path: number;
  /** The last time at which the path was good. */
  readonly t: number;
  readonly cause: string;
}

/** A cause, with its number in place of `{}`. */
export function withDetail(cause: string, detail: number): string {
  return cause.replace("{}", `${Number(detail.toPrecision(6))}`);
}

export function describeFailure({ path, t, cause }: Failure): string {
  return `Path ${path} failed at t = ${Number(t.toPrecision(12))}: ${cause}.`;
}

/** A single path failed: its solve did not converge, or a value is not finite. */
export class PathError extends Error {
  override readonly name = "PathError";

  constructor(readonly failure: Failure) {
    super(describeFailure(failure));
  }
}
