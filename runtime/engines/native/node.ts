/** Node's modules, found without an import: a bundler for the browser must not look for them. */
import type * as ChildProcess from "node:child_process";
import type * as Crypto from "node:crypto";
import type * as Fs from "node:fs";
import type * as Module from "node:module";
import type * as Os from "node:os";
import type * as Path from "node:path";
import type * as Zlib from "node:zlib";
import { OptionError } from "../../errors.js";

/** This machine cannot build or load a native kernel. */
export class NativeUnavailable extends OptionError {
  constructor(readonly reason: string) {
    super(`The native back end cannot run: ${reason} The back end simd needs none of this.`);
  }
}

interface Modules {
  child_process: typeof ChildProcess;
  crypto: typeof Crypto;
  fs: typeof Fs;
  module: Pick<typeof Module, "createRequire">;
  os: typeof Os;
  path: typeof Path;
  zlib: typeof Zlib;
}

export function node<Name extends keyof Modules>(name: Name): Modules[Name] {
  const found = globalThis.process?.getBuiltinModule?.(name);
  if (!found) throw new NativeUnavailable("it needs Node, to start a C compiler.");
  return found as Modules[Name];
}

/** 128 bits of the SHA-256 hash of the parts, in hexadecimal. */
export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = node("crypto").createHash("sha256");
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex").slice(0, 32);
}
