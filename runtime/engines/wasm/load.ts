/** The loader of the WebAssembly back end. */
import { OptionError } from "../../errors.js";
import type {
  EventRoutines,
  Scheme,
  SimdLayout,
  SimdLayoutVersion1,
} from "../../interface/scheme.js";
import { zigguratTables } from "../../noise/ziggurat.js";
import type { Plan } from "../../plan/plan.js";
import {
  storageOf,
  viewOf,
  type CompiledCode,
  type KernelHost,
  type LoadedKernel,
  type Loader,
} from "../kernel.js";
import { commonRoutines, instantiate, type CommonExports } from "./instance.js";
import { loadVersion1 } from "./version-1.js";

export interface WasmCode {
  readonly module: WebAssembly.Module;
  readonly layout: SimdLayout | SimdLayoutVersion1;
}

/** Only the kernel of a model with events has the routines for them. */
type Exports = CommonExports &
  Pick<LoadedKernel, "advance" | "setupLanes"> &
  EventRoutines & { step(): void; restart?(): void };

const compilations = new WeakMap<object, Promise<CompiledCode<WasmCode>>>();

async function compileAnew({
  wasm,
  ...layout
}: NonNullable<Scheme["simd"]>): Promise<CompiledCode<WasmCode>> {
  const bytes = Uint8Array.from(atob(wasm), (character) => character.charCodeAt(0));
  return {
    code: { module: await WebAssembly.compile(bytes), layout },
    lanes: layout.lanes,
    smallestBlock: "version" in layout ? layout.smallestBlock : layout.lanes,
  };
}

/** Each scheme is compiled only once. */
function compile({ simd }: Scheme): Promise<CompiledCode<WasmCode>> {
  if (!simd) throw new OptionError("This scheme has no SIMD kernel.");
  const compilation = compilations.get(simd) ?? compileAnew(simd);
  compilations.set(simd, compilation);
  return compilation;
}

async function load(
  { module, layout }: WasmCode,
  plan: Plan,
  host: KernelHost,
): Promise<LoadedKernel> {
  if (!("version" in layout)) return loadVersion1(module, layout, plan, host);
  const { lanes } = layout;

  /** A solve may hold another, so the lanes are taken out of the kernel's array at once. */
  function takeRequests(): number[] {
    const asking = [];
    for (let lane = 0; lane < lanes; lane++) {
      if (requests[lane] > 0) asking.push(lane);
      requests[lane] = 0;
    }
    return asking;
  }
  const exports = await instantiate<Exports>(module, {
    fail: (failure: number) => host.fail(failure, takeRequests()),
    newton: (solver: number) => host.newton(solver, takeRequests()),
    locate: () => host.locate(takeRequests()),
  });

  const memory = new Float64Array(exports.memory.buffer);
  const requests = viewOf(memory, layout.requests, 1, lanes);
  const { edges, heights } = zigguratTables();
  memory.set(edges, layout.edges);
  memory.set(heights, layout.heights);
  const { storage, eventArrays } = storageOf(memory, layout, plan);
  const { advance, setupLanes, step, watch, measure, examine, jump, restart = () => {} } = exports;
  return {
    ...commonRoutines(exports),
    advance,
    setupLanes,
    memory,
    solvers: layout.solvers,
    storage,
    events: eventArrays && { ...eventArrays, step, watch, measure, examine, jump, restart },
  };
}

export const wasmLoader: Loader<WasmCode> = { compile, load };
