/** The registry of back ends. A vector back end is a loader here, and a printer in generator/emit. */
import { OptionError } from "../errors.js";
import type { Scheme } from "../interface/scheme.js";
import type { Plan } from "../plan/plan.js";
import type { CompiledCode, KernelHost, LoadedKernel, Loader } from "./kernel.js";
import { wasmLoader } from "./wasm/load.js";

/** In the order of preference. Each has the name of the field of `Scheme` that holds its kernel. */
const LOADERS = { simd: wasmLoader } satisfies Partial<Record<keyof Scheme, Loader<unknown>>>;

/** `simd` is the WebAssembly kernel. */
export type VectorBackend = keyof typeof LOADERS;
/** `typescript` runs the emitted TypeScript, one path at a time. */
export type Backend = VectorBackend | "typescript";

export const VECTOR_BACKENDS = Object.keys(LOADERS) as VectorBackend[];
export const BACKENDS: readonly Backend[] = [...VECTOR_BACKENDS, "typescript"];

export function requireBackend(asked: unknown): Backend {
  const known = BACKENDS.find((name) => name === asked);
  if (known) return known;
  throw new OptionError(`"backend" must be ${BACKENDS.join(" or ")}, not ${String(asked)}.`);
}

/** The first back end that the scheme has a kernel for. */
export function preferredBackend(scheme: Scheme): Backend {
  return VECTOR_BACKENDS.find((name) => scheme[name]) ?? "typescript";
}

/** A scheme's kernel, ready to be loaded. It can be posted to a worker. */
export interface CompiledKernel extends CompiledCode<unknown> {
  readonly backend: VectorBackend;
}

export async function compileKernel(
  scheme: Scheme,
  backend: VectorBackend,
): Promise<CompiledKernel> {
  return { ...(await LOADERS[backend].compile(scheme)), backend };
}

export function loadKernel(
  kernel: CompiledKernel,
  plan: Plan,
  host: KernelHost,
): Promise<LoadedKernel> {
  const loader: Loader<unknown> = LOADERS[kernel.backend];
  return loader.load(kernel.code, plan, host);
}
