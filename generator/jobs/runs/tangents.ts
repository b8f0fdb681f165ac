/** `--lyapunov` and `--sensitivity`, which a run adds to the options of its scheme. */
import { sensitivityNames } from "../../../runtime/interface/tangents.js";
import { checkTangentOptions, type TangentOptions } from "../../../runtime/tangents/options.js";
import { TANGENT_OPTIONS } from "../../methods/framework/options.js";
import type { SchemeRequest } from "../../model/core.js";
import { withStandardKeys } from "../../support/spelling.js";
import { UsageError } from "../../support/usage-errors.js";

/** A run's `lyapunov` replaces the scheme's, and its names join the scheme's. */
export function withTangentOptions(request: SchemeRequest, given: TangentOptions): SchemeRequest {
  checkTangentOptions(given);
  const { lyapunov, sensitivity } = given;
  if (lyapunov === undefined && sensitivity === undefined) return request;
  const options = {
    ...withStandardKeys(request.options, Object.keys(TANGENT_OPTIONS), request.at),
  };
  if (lyapunov !== undefined) options.lyapunov = `${lyapunov}`;
  if (sensitivity !== undefined) {
    options.sensitivity = sensitivityNames(
      [options.sensitivity ?? [], sensitivity].flat().map(String),
    );
  }

  // A fault in what the run gave has no place in the file.
  const at: SchemeRequest["at"] = (...path) => {
    const [key] = path;
    if ((key !== "lyapunov" && key !== "sensitivity") || given[key] === undefined)
      return request.at(...path);
    return (cause) => {
      throw new UsageError(cause.replace(`"${key}"`, `--${key}`), cause);
    };
  };
  return { ...request, options, at };
}
