/**
 * The adapter for kernels that were emitted at version 1 of the interface. Such a kernel names lanes
 * by the bits of an integer, takes its span as arguments, and leaves doubtful normals to the runtime.
 */
import { OptionError } from "../../errors.js";
import { SPAN, SPAN_LENGTH } from "../../interface/library.js";
import type { SimdLayoutVersion1 } from "../../interface/scheme.js";
import { Normals } from "../../noise/normals.js";
import { STREAM_HALVES, streamOffset } from "../../noise/seeding.js";
import { zigguratTables } from "../../noise/ziggurat.js";
import type { Plan } from "../../plan/plan.js";
import { modelStorage, wordsAt, type KernelHost, type LoadedKernel } from "../kernel.js";
import { commonRoutines, instantiate, type CommonExports } from "./instance.js";

interface Exports extends CommonExports {
  /** One bit for each lane that is alive. */
  readonly alive: WebAssembly.Global;
  run(
    first: number,
    count: number,
    from: number,
    h: number,
    until: number,
    isAveraged: number,
    isSampled: number,
  ): void;
}

export function loadVersion1(
  module: WebAssembly.Module,
  layout: SimdLayoutVersion1,
  plan: Plan,
  host: KernelHost,
): LoadedKernel {
  if (plan.unaveraged !== undefined && (plan.grid.h < 0 || plan.histograms)) {
    throw new OptionError(
      'This kernel is too old for "averageFrom" with a histogram, or in a backward run. Generate the scheme again.',
    );
  }
  const { lanes } = layout;
  const span = new Float64Array(SPAN_LENGTH);
  const alive = new Float64Array(lanes);
  const normals = new Normals();

  const allLanes = [...alive.keys()];
  const lanesIn = (bits: number) => allLanes.filter((lane) => (bits >> lane) & 1);

  function tellWhoIsAlive(): void {
    exports.alive.value = alive.reduce((bits, isAlive, lane) => bits | (isAlive << lane), 0);
  }

  /** Continues the ziggurat from the word that the kernel drew last, on a copy of the lane's stream. */
  function resolveNormal(byte: number, lane: number): void {
    for (let k = 0; k < STREAM_HALVES; k++)
      normals.stream[k] = stream[streamOffset(k, lane, lanes)];
    const at = byte / memory.BYTES_PER_ELEMENT + lane;
    memory[at] = normals.fromWord(lastWords[2 * lane], lastWords[2 * lane + 1]);
    for (let k = 0; k < STREAM_HALVES; k++)
      stream[streamOffset(k, lane, lanes)] = normals.stream[k];
  }

  const exports = instantiate<Exports>(module, {
    fail(failure: number, bits: number) {
      host.fail(failure, lanesIn(bits));
      tellWhoIsAlive();
    },
    newton(solver: number, bits: number) {
      host.newton(solver, lanesIn(bits));
      tellWhoIsAlive();
    },
    finishNormals(byte: number, bits: number) {
      for (const lane of lanesIn(bits)) resolveNormal(byte, lane);
    },
  });

  function advance(): void {
    tellWhoIsAlive();
    exports.run(
      span[SPAN.first],
      span[SPAN.count],
      span[SPAN.from],
      span[SPAN.h],
      span[SPAN.until],
      span[SPAN.isAveraged],
      span[SPAN.isSampled],
    );
  }

  const memory = new Float64Array(exports.memory.buffer);
  const storage = modelStorage(memory, layout, plan);
  const none = new Float64Array(0);
  const stream = wordsAt(memory, layout.streams, 4, lanes);
  const lastWords = wordsAt(memory, layout.words, 1, lanes);
  memory.set(zigguratTables().edges, layout.layers);
  return {
    ...commonRoutines(exports),
    advance,
    memory,
    solvers: layout.solvers,
    storage: {
      ...storage,
      span,
      alive,
      stream,
      counts: none,
      binnings: none,
      memory: none,
      carried: none,
      watched: none,
      laneParameters: none,
    },
  };
}
