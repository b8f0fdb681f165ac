import { PathError, type Failure } from "../../../runtime/errors.js";

/** The failure of a run's single path. `seed` is present if the path drew random numbers. */
export class FailedPathError extends PathError {
  constructor(
    failure: Failure,
    readonly seed?: number,
  ) {
    super(failure);
  }
}
