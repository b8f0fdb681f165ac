/** V8 reserves 10 GB of address space for each WebAssembly memory, in place of checks on its bounds. */

/** The option of Node that makes it check the bounds instead. */
export const NO_RESERVATION = "--disable-wasm-trap-handler";

/** Throws the error of a module that could not be instantiated, with a way out if it lacked memory. */
export function explainLackOfMemory(error: unknown): never {
  if (!/out of memory|could not allocate/i.test(String(error))) throw error;
  throw new Error(
    "WebAssembly could not get its memory. Under a limit on address space (ulimit -v), " +
      `start Node with ${NO_RESERVATION}, or put that in NODE_OPTIONS, or raise the limit.`,
    { cause: error },
  );
}
