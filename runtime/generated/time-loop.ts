// Printed from generator/kernel/library/time-loop.ts. Edit that, and run `npm run runtime`.

import type { TimeLoopStorage } from "../interface/library.js";

export function prepareTimeLoop(workspace: TimeLoopStorage) {
  const { clock, memory, memoryBefore, observe, quantities, sample, span, state, stateBefore, step, sums, trace, watch, watched } = workspace;

  /** Takes the steps that `span` asks for. Returns 0, or the number of a failure. */
  function advance(): number {
    const from = span[0]!;
    const h = span[1]!;
    const until = span[2]!;
    const earliest = Math.min(from, until);
    const latest = Math.max(from, until);
    const first = span[3]!;
    const count = span[4]!;
    const isSampled: boolean = span[5]! > 0;
    const isAveraged: boolean = span[6]! > 0;
    const isTraced: boolean = span[7]! > 0;
    const isWatched: boolean = span[8]! > 0;
    for (let taken = 0; taken <= count - 1; taken++) {
      const n = first + taken;
      span[9] = n;
      clock[0] = from + n * h;
      if (isSampled) {
        sample();
      }
      if (isWatched) {
        for (let k = 0; k <= stateBefore.length - 1; k++) {
          stateBefore[k] = state[k]!;
        }
        for (let k = 0; k <= memoryBefore.length - 1; k++) {
          memoryBefore[k] = memory[k]!;
        }
      }
      const failure = step();
      if (failure !== 0) return failure;
      if (isWatched) {
        clock[0] = Math.max(earliest, Math.min(latest, from + (n + 1) * h));
        watch();
        if (watched[0]! > 0 && !workspace.locate()) return 0;
      }
      if (isAveraged) {
        clock[0] = Math.max(earliest, Math.min(latest, from + (n + 1) * h));
        observe();
        for (let k = 0; k <= sums.length - 1; k++) {
          sums[k]! += quantities[k]!;
        }
        if (isTraced) {
          for (let k = 0; k <= sums.length - 1; k++) {
            trace[taken * (sums.length - 1 + 1) + k] = quantities[k]!;
          }
        }
      }
    }
    return 0;
  }

  return { advance };
}
