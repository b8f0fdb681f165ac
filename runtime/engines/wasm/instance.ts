/** What all versions of the WebAssembly kernel export alike. */
import type { LoadedKernel } from "../kernel.js";
import { explainLackOfMemory } from "./reservation.js";

const VECTOR_BYTES = 16;
const LANES_IN_A_VECTOR = 2;

export interface CommonExports extends Pick<LoadedKernel, "setup" | "begin" | "start" | "observe"> {
  readonly memory: WebAssembly.Memory;
  /** Evaluates a solver's equations in the vector that starts at this byte of each entry. */
  evaluate(solver: number, vector: number): void;
}

/** The kernel may call these functions of the `host`, and those of `Math`. */
export function instantiate<Exports extends CommonExports>(
  module: WebAssembly.Module,
  host: WebAssembly.ModuleImports,
): Exports {
  const imports = { host, Math: Math as unknown as WebAssembly.ModuleImports };
  try {
    return new WebAssembly.Instance(module, imports).exports as unknown as Exports;
  } catch (error) {
    return explainLackOfMemory(error);
  }
}

export function commonRoutines({ setup, begin, start, observe, evaluate }: CommonExports) {
  return {
    setup,
    begin,
    start,
    observe,
    evaluate: (solver: number, lane: number) =>
      evaluate(solver, VECTOR_BYTES * Math.floor(lane / LANES_IN_A_VECTOR)),
  };
}
