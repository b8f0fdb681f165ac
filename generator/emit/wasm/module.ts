/** A vector kernel as a WebAssembly module, with the map of its memory. */
import loadWabt from "wabt";
import { explainLackOfMemory } from "../../../runtime/engines/wasm/reservation.js";
import { examinedLength, watchedPlaces } from "../../../runtime/interface/events.js";
import type { KernelPlaces, SimdLayout, SolverLayout } from "../../../runtime/interface/scheme.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { laneParametersOf } from "../../kernel/lanes/lane-parameters.js";
import { ALIVE } from "../../kernel/lanes/masks.js";
import type { VectorKernel } from "../../kernel/lanes/vector-kernel.js";
import { binningsOf, COUNTS } from "../../kernel/library/histograms.js";
import { EDGES, HEIGHTS, STREAM } from "../../kernel/library/normals.js";
import { SPAN_BUFFER } from "../../kernel/library/time-loop.js";
import { routinesOf, type Routine, type Solver } from "../../kernel/program/program.js";
import type { Buffer } from "../../kernel/program/values.js";
import { buffersOf } from "../../kernel/program/walk.js";
import { render } from "../templates.js";
import { DOUBLE_BYTES, Memory } from "./memory.js";
import { callOnVector, printRoutine, REQUESTS, type Linkage } from "./printer.js";

export type WasmModule = SimdLayout & { readonly wasm: string };

/** Reserves all but the constants, and returns the places that the runtime must know. */
function layOut(memory: Memory, kernel: VectorKernel): KernelPlaces {
  const { dimensions } = kernel;
  const inDoubles = (buffer: Buffer) => memory.addressOf(buffer) / DOUBLE_BYTES;
  const external = (name: string, length: number, isUniform = false) =>
    inDoubles({ name, length, isUniform, isExternal: true });
  const { scalars, data, rates } = dimensions.parameters;
  const quantityCount = dimensions.state + dimensions.observed;
  const places = {
    quantities: external("quantities", quantityCount),
    sums: external("sums", quantityCount),
    noise: external("noise", dimensions.integrals),
    diagnostics: external("diagnostics", dimensions.diagnostics),
    detail: external("detail", 1),
    parameters: external("parameters", scalars + data + rates, true),
    clock: external("clock", 1, true),
    span: inDoubles(SPAN_BUFFER),
    alive: inDoubles(ALIVE),
    requests: inDoubles(REQUESTS),
    stream: inDoubles(STREAM),
    edges: inDoubles(EDGES),
    heights: inDoubles(HEIGHTS),
    memory: external("memory", dimensions.memory),
    carried: external("carried", dimensions.carried),
    ...(kernel.hasLaneParameters && {
      laneParameters: inDoubles(laneParametersOf(dimensions.parameters)),
    }),
    ...(dimensions.events > 0 && {
      events: {
        watched: external("watched", watchedPlaces(dimensions.events).length),
        examined: external("examined", examinedLength(dimensions.events, dimensions.noises)),
        stateBefore: external("stateBefore", dimensions.state),
        memoryBefore: external("memoryBefore", dimensions.memory),
      },
    }),
    binnings: inDoubles(binningsOf(quantityCount)),
    counts: inDoubles(COUNTS),
  };
  memory.place("state", DOUBLE_BYTES * places.quantities);
  memory.place("observed", DOUBLE_BYTES * (places.quantities + memory.lanes * dimensions.state));

  const fixed = kernel.setup.flatMap((item) => (item.op === "let" ? [item.local] : []));
  for (const local of [kernel.size, kernel.runStep, ...fixed]) memory.reserve(DOUBLE_BYTES, local);
  for (const buffer of buffersOf(kernel)) memory.addressOf(buffer);
  return places;
}

function layoutOfSolver({ shape, failure, buffers }: Solver, memory: Memory): SolverLayout {
  const inDoubles = (buffer: Buffer) => memory.addressOf(buffer) / DOUBLE_BYTES;
  const { base, rounding, unknown, image, direction, slope } = buffers;
  return {
    ...shape,
    failure,
    base: inDoubles(base),
    rounding: inDoubles(rounding),
    unknown: inDoubles(unknown),
    image: inDoubles(image),
    ...(direction && slope && { direction: inDoubles(direction), slope: inDoubles(slope) }),
  };
}

function moduleText(kernel: VectorKernel, memory: Memory): string {
  const setup: Routine = { name: "fixed", summary: "", body: kernel.setup };
  const helperNames = new Map(kernel.helpers.map((routine, k) => [routine, `helper${k}`]));
  const linkage: Linkage = {
    memory,
    imports: new Map(),
    nameOf: (routine) => helperNames.get(routine) ?? routine.name,
    indexOf: (solver) => kernel.solvers.indexOf(solver),
  };
  const functions = [
    printRoutine(setup, 1, linkage),
    ...routinesOf(kernel).map((routine) => printRoutine(routine, memory.lanes / 2, linkage)),
  ];
  return render("kernel.wat", {
    pages: memory.pages,
    constants: memory.constantSegment,
    size: memory.slotOf(kernel.size),
    runStep: memory.slotOf(kernel.runStep),
    functions: functions.map((f) => f.text),
    exported: kernel.entries.map(({ name }) => name),
    solvers: kernel.solvers.map(({ routine }) => callOnVector(routine, linkage)),
    libraryFunctions: [...linkage.imports].map(([name, arity]) => ({
      name,
      arguments: upTo(arity),
    })),
  });
}

let assembler: ReturnType<typeof loadWabt> | undefined;

async function assembled(text: string): Promise<Uint8Array> {
  assembler ??= loadWabt().catch(explainLackOfMemory);
  const parsed = (await assembler).parseWat("kernel.wat", text, { simd: true });
  try {
    return parsed.toBinary({}).buffer;
  } finally {
    parsed.destroy();
  }
}

/** Any even number of `lanes` gives the same results. */
export async function emitWasm(
  kernel: VectorKernel,
  lanes = kernel.groupSize,
): Promise<WasmModule> {
  const memory = new Memory(lanes);
  const places = layOut(memory, kernel);
  const bytes = await assembled(moduleText(kernel, memory));
  return {
    version: 2,
    lanes,
    smallestBlock: kernel.groupSize,
    ...places,
    solvers: kernel.solvers.map((solver) => layoutOfSolver(solver, memory)),
    wasm: globalThis.Buffer.from(bytes).toString("base64"),
  };
}
