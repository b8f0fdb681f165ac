/** The printers of the vector back ends. runtime/engines/back-ends.ts has their loaders. */
import { VECTOR_BACKENDS, type VectorBackend } from "../../runtime/engines/back-ends.js";
import type { Scheme } from "../../runtime/interface/scheme.js";
import type { VectorKernel } from "../kernel/lanes/vector-kernel.js";

/** A scheme's kernels, as the fields of its `Scheme`. */
export type PrintedKernels = Pick<Scheme, VectorBackend>;

interface Printer<Printed> {
  /** What the kernel is, for the head of its emitted module. */
  readonly title: string;
  /** The field of a printed kernel that holds its code, in base 64. */
  readonly codeKey: keyof Printed & string;
  print(kernel: VectorKernel): Promise<Printed>;
}

/** Each loads its tools only when it is used, as a run of one path needs none of them. */
export const PRINTERS: { readonly [B in VectorBackend]: Printer<NonNullable<Scheme[B]>> } = {
  simd: {
    title: "a WebAssembly SIMD kernel",
    codeKey: "wasm",
    print: async (kernel) => (await import("./wasm/module.js")).emitWasm(kernel),
  },
  native: {
    title: "C, which the runtime compiles on first use",
    codeKey: "c",
    print: async (kernel) => (await import("./c/module.js")).emitC(kernel),
  },
};

export async function printKernels(
  kernel: VectorKernel,
  backends: readonly VectorBackend[] = VECTOR_BACKENDS,
): Promise<PrintedKernels> {
  const printed: PrintedKernels = {};
  for (const backend of backends) {
    Object.assign(printed, { [backend]: await PRINTERS[backend].print(kernel) });
  }
  return printed;
}
