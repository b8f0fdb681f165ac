/** A vector kernel as a WebAssembly module, with the map of its memory. */
import loadWabt from "wabt";
import { explainLackOfMemory } from "../../../runtime/engines/wasm/reservation.js";
import type { KernelPlaces, SimdLayout } from "../../../runtime/interface/scheme.js";
import { upTo } from "../../algebra/linear/matrix.js";
import type { VectorKernel } from "../../kernel/lanes/vector-kernel.js";
import { routinesOf, type Routine } from "../../kernel/program/program.js";
import type { Buffer } from "../../kernel/program/values.js";
import { buffersOf } from "../../kernel/program/walk.js";
import { layoutOfSolver, placesOf } from "../places.js";
import { render } from "../templates.js";
import { DOUBLE_BYTES, Memory } from "./memory.js";
import { callOnVector, printRoutine, type Linkage } from "./printer.js";

type Places = KernelPlaces & Pick<SimdLayout, "solvers">;
export type WasmModule = SimdLayout & { readonly wasm: string };

/** Reserves all but the constants, and returns the places that the runtime must know. */
function layOut(memory: Memory, kernel: VectorKernel): Places {
  const inDoubles = (buffer: Buffer) => memory.addressOf(buffer) / DOUBLE_BYTES;
  const places = placesOf(kernel, inDoubles);
  const stateLength = memory.lanes * kernel.dimensions.state;
  memory.place("state", DOUBLE_BYTES * places.quantities);
  memory.place("observed", DOUBLE_BYTES * (places.quantities + stateLength));

  const fixed = kernel.setup.flatMap((item) => (item.op === "let" ? [item.local] : []));
  for (const local of [kernel.size, kernel.runStep, ...fixed]) memory.reserve(DOUBLE_BYTES, local);
  for (const buffer of buffersOf(kernel)) memory.addressOf(buffer);
  return { ...places, solvers: kernel.solvers.map((solver) => layoutOfSolver(solver, inDoubles)) };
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
    wasm: globalThis.Buffer.from(bytes).toString("base64"),
  };
}
