/** The options `lyapunov` and `sensitivity`, which a scheme must have been generated with. */
import { OptionError } from "../errors.js";
import type { Scheme } from "../interface/scheme.js";
import { sensitivityNames } from "../interface/tangents.js";
import { requireWholeNumber } from "../plan/option-checks.js";

export interface TangentOptions {
  /** The number of Lyapunov exponents to report, as `lyapunov[1]` and so on. */
  lyapunov?: number;
  /** Parameters or variables w, for which to report `dq/dw`. */
  sensitivity?: string | readonly string[];
}

/** Throws if an option is malformed. */
export function checkTangentOptions({ lyapunov, sensitivity }: TangentOptions): void {
  if (lyapunov !== undefined) requireWholeNumber(lyapunov, '"lyapunov"', 1);
  if (
    sensitivity !== undefined &&
    ![sensitivity].flat().every((name) => typeof name === "string")
  ) {
    throw new OptionError(
      '"sensitivity" is the name of a parameter or a variable, or a list of names.',
    );
  }
}

/** Throws unless the scheme's code has the tangents that the options ask for. */
export function requireTangents({ name, tangents }: Scheme, options: TangentOptions): void {
  checkTangentOptions(options);
  const { lyapunov, sensitivity = [] } = options;
  function refuse(option: string): never {
    throw new OptionError(
      `${name} was not generated with "${option}", which changes its code. Add that to the scheme ` +
        'under "schemes" in the model, and generate it again. Or call "run" of the library darboux.',
    );
  }
  if (lyapunov !== undefined && lyapunov !== tangents?.exponents) refuse(`lyapunov: ${lyapunov}`);
  const names = sensitivityNames(sensitivity);
  if (!names.every((w) => tangents?.sensitivities.includes(w)))
    refuse(`sensitivity: [${names.join(", ")}]`);
}
