// Printed from generator/kernel/library/time-loop.ts. Edit that, and run `npm run runtime`.

import type { TimeLoopStorage } from "../interface/library.js";

export function prepareTimeLoop(workspace: TimeLoopStorage) {
  const { clock, observe, quantities, sample, span, step, sums } = workspace;

  /** Takes the steps that `span` asks for. Returns 0, or the number of a failure. */
  function advance(): number {
    const from = span[0]!;
    const h = span[1]!;
    const until = span[2]!;
    const first = span[3]!;
    const count = span[4]!;
    const isSampled: boolean = span[5]! > 0;
    const isAveraged: boolean = span[6]! > 0;
    for (let taken = 0; taken <= count - 1; taken++) {
      const n = first + taken;
      clock[0] = from + n * h;
      if (isSampled) {
        sample();
      }
      const failure = step();
      if (failure !== 0) return failure;
      if (isAveraged) {
        clock[0] = Math.min(until, from + (n + 1) * h);
        observe();
        for (let k = 0; k <= sums.length - 1; k++) {
          sums[k]! += quantities[k]!;
        }
      }
    }
    return 0;
  }

  return { advance };
}
