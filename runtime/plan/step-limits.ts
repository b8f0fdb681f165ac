import { workspaceFor } from "../engines/workspace.js";
import { withDetail } from "../errors.js";
import type { Scheme } from "../interface/scheme.js";
import type { Grid } from "./grid.js";
import type { Start } from "./start.js";

/** The warnings of a scheme whose step is too long for these parameters. */
export function stepLimitWarnings(scheme: Scheme, start: Start, grid: Grid): string[] {
  const { stepLimits = [], prepareStepLimits } = scheme;
  if (!prepareStepLimits || grid.steps === 0) return [];
  const workspace = {
    ...workspaceFor(scheme.model, start.parameters),
    h: Math.abs(grid.steps === 1 ? grid.lastSize : grid.h),
    state: start.initial,
    observed: new Float64Array(stepLimits.length),
  };
  workspace.clock[0] = grid.from;
  prepareStepLimits(workspace).observe();
  return stepLimits.flatMap(({ limit, warning }, k) =>
    workspace.observed[k] > limit * (1 + 1e-9) ? withDetail(warning, workspace.observed[k]) : [],
  );
}
