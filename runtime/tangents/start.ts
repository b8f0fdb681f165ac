import { OptionError } from "../errors.js";
import { nameAt, stateList } from "../interface/name-list.js";
import type { Scheme, Workspace } from "../interface/scheme.js";

/**
 * For a scheme with tangents, a function from a path's initial state to that state followed by its
 * tangents. It reads the workspace in which the state was just made.
 */
export function tangentAppender(
  scheme: Scheme,
  workspace: Workspace,
): ((state: Float64Array) => Float64Array) | undefined {
  const { tangents } = scheme;
  if (!tangents || !scheme.prepareTangents) return undefined;
  const { exponents, sensitivities } = tangents;
  const { length } = workspace.state;
  const observed = new Float64Array((exponents + sensitivities.length) * length);
  const routines = scheme.prepareTangents({ ...workspace, observed });

  return (state) => {
    if (routines.initialise()) observed.fill(NaN, exponents * length);
    const bad = observed.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) {
      const y = nameAt(stateList(scheme.model), bad % length);
      const w = sensitivities[Math.floor(bad / length) - exponents];
      throw new OptionError(
        `The initial ${y} has no finite derivative in ${w} here. Start elsewhere, or leave ${w} out of "sensitivity".`,
      );
    }
    const row = new Float64Array(length + observed.length);
    row.set(state);
    row.set(observed, length);
    return row;
  };
}
