import type { PlanOutline } from "../plan/plan.js";
import type { Reducer } from "./reducer.js";

export interface DiagnosticTotals {
  newtonSolves: number;
  /** The scheme's own, over the paths that did not fail: the sum of a total or a mean, or else the largest. */
  readonly diagnostics: Float64Array;
}

export function diagnosticsReducer(plan: PlanOutline): Reducer<DiagnosticTotals> {
  const count = plan.diagnostics.length;

  function include({ diagnostics }: DiagnosticTotals, k: number, value: number): void {
    const { kind } = plan.diagnostics[k];
    const isSummed = kind === "total" || kind === "mean";
    diagnostics[k] = isSummed ? diagnostics[k] + value : Math.max(diagnostics[k], value);
  }

  return {
    empty: () => ({ newtonSolves: 0, diagnostics: new Float64Array(count) }),
    addPath(part, engine, lane) {
      part.newtonSolves += engine.newtonSolves[lane];
      if (!engine.isAlive(lane)) return;
      for (let k = 0; k < count; k++) include(part, k, engine.diagnostics[k * engine.lanes + lane]);
    },
    merge(earlier, later) {
      earlier.newtonSolves += later.newtonSolves;
      later.diagnostics.forEach((value, k) => include(earlier, k, value));
    },
    fits: ({ diagnostics }) => diagnostics.length === count,
  };
}
