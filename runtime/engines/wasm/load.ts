/** The loader of the WebAssembly back end. */
import { OptionError } from "../../errors.js";
import { SPAN_LENGTH } from "../../interface/library.js";
import type { Scheme, SimdLayout, SimdLayoutVersion1 } from "../../interface/scheme.js";
import { zigguratTables } from "../../noise/ziggurat.js";
import type { Plan } from "../../plan/plan.js";
import {
  modelStorage,
  viewOf,
  wordsAt,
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
  const exports = await instantiate<CommonExports & Pick<LoadedKernel, "advance">>(module, {
    fail: (failure: number) => host.fail(failure, takeRequests()),
    newton: (solver: number) => host.newton(solver, takeRequests()),
  });

  const memory = new Float64Array(exports.memory.buffer);
  const requests = viewOf(memory, layout.requests, 1, lanes);
  const { edges, heights } = zigguratTables();
  memory.set(edges, layout.edges);
  memory.set(heights, layout.heights);
  return {
    ...commonRoutines(exports),
    advance: exports.advance,
    memory,
    solvers: layout.solvers,
    storage: {
      ...modelStorage(memory, layout, plan),
      span: viewOf(memory, layout.span, SPAN_LENGTH),
      alive: viewOf(memory, layout.alive, 1, lanes),
      stream: wordsAt(memory, layout.stream, 4, lanes),
    },
  };
}

export const wasmLoader: Loader<WasmCode> = { compile, load };
