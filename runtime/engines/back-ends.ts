/** The registry of back ends. A vector back end is a loader here, and a printer in generator/emit. */
import { OptionError } from "../errors.js";
import type { Scheme } from "../interface/scheme.js";
import type { Plan } from "../plan/plan.js";
import type { CompiledCode, KernelHost, LoadedKernel, Loader } from "./kernel.js";
import { nativeLoader } from "./native/load.js";
import { wasmLoader } from "./wasm/load.js";

/** Each has the name of the field of `Scheme` that holds its kernel. All give the same bits. */
const LOADERS = {
  simd: wasmLoader,
  native: nativeLoader,
} satisfies Partial<Record<keyof Scheme, Loader<unknown>>>;

/** `simd` is the WebAssembly kernel, and `native` the same in C. */
export type VectorBackend = keyof typeof LOADERS;
/** `typescript` runs the emitted TypeScript, one path at a time. */
export type Backend = VectorBackend | "typescript";

export const VECTOR_BACKENDS = Object.keys(LOADERS) as VectorBackend[];
export const BACKENDS: readonly Backend[] = [...VECTOR_BACKENDS, "typescript"];

export function requireBackend(asked: unknown): Backend {
  const known = BACKENDS.find((name) => name === asked);
  if (known) return known;
  const names = `${VECTOR_BACKENDS.join(", ")} or typescript`;
  throw new OptionError(`"backend" must be ${names}, not ${String(asked)}.`);
}

/** A scheme's kernel, ready to be loaded. It can be posted to a worker. */
export interface CompiledKernel extends CompiledCode<unknown> {
  readonly backend: VectorBackend;
}

/** `isOnePath` asks for a kernel with a single lane, if the back end has one. */
export function compileKernel(
  scheme: Scheme,
  backend: VectorBackend,
  isOnePath = false,
): CompiledKernel {
  return { ...LOADERS[backend].compile(scheme, isOnePath), backend };
}

/** Does the slow part of `compileKernel` while the event loop goes on. */
export async function prepareKernel(
  scheme: Scheme,
  backend: Backend,
  isOnePath: boolean,
  signal?: AbortSignal,
): Promise<void> {
  if (backend !== "typescript") await LOADERS[backend].prepare?.(scheme, isOnePath, signal);
}

export function loadKernel(kernel: CompiledKernel, plan: Plan, host: KernelHost): LoadedKernel {
  const loader: Loader<unknown> = LOADERS[kernel.backend];
  return loader.load(kernel.code, plan, host);
}
