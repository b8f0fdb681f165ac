/** Where paths start apart, a mean cannot show that an invariant was lost. Each path's own change does. */
import { finderIn } from "../interface/name-list.js";
import type { PlanOutline } from "../plan/plan.js";
import { addInto, type Reducer } from "./reducer.js";

export interface Changes {
  /** For each invariant that the model conserves, the sum of the squares of its changes. */
  readonly changes?: Float64Array;
}

export function changesReducer({ conserved = [], quantities }: PlanOutline): Reducer<Changes> {
  const find = finderIn(quantities);
  const positions = conserved.map(({ name }) => Math.max(0, find(name)));
  return {
    empty: () => ({ changes: new Float64Array(positions.length) }),
    addPath({ changes }, paths, lane) {
      if (!changes || !paths.atStart || !paths.isAlive(lane)) return;
      for (let k = 0; k < positions.length; k++) {
        const at = positions[k] * paths.lanes + lane;
        changes[k] += (paths.quantities[at] - paths.atStart[at]) ** 2;
      }
    },
    merge: (earlier, later) => addInto(earlier.changes, later.changes),
  };
}
