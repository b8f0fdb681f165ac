// Printed from generator/kernel/library/time-loop.ts. Edit that, and run `npm run runtime`.

import type { TimeLoopStorage } from "../interface/library.js";

export function prepareTimeLoop(workspace: TimeLoopStorage) {
  const { binnings, clock, counts, memory, memoryBefore, observe, quantities, sample, span, state, stateBefore, step, sums, watch } = workspace;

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
    const isCounted: boolean = span[7]! > 0;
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
        const failure_2 = watch();
        if (failure_2 !== 0) return failure_2;
      }
      if (isAveraged) {
        clock[0] = Math.max(earliest, Math.min(latest, from + (n + 1) * h));
        observe();
        for (let k = 0; k <= sums.length - 1; k++) {
          sums[k]! += quantities[k]!;
        }
        if (isCounted) {
          for (let k = 0; k <= sums.length - 1; k++) {
            const bins = binnings[k * 5 + 0]!;
            if (bins > 0) {
              const value = quantities[k]!;
              const low = binnings[k * 5 + 1]!;
              const scale = binnings[k * 5 + 3]!;
              const bin = Math.max(Math.floor((value - low) * scale + 1.000000001), 0);
              const high = binnings[k * 5 + 2]!;
              const start = binnings[k * 5 + 4]!;
              counts[start + (value <= high ? (bin < bins ? bin : bins) : bins + 1)]! += 1;
            }
          }
        }
      }
    }
    return 0;
  }

  return { advance };
}
