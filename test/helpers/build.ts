import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The commands are tested as they are built, which also starts three times as fast as their source. */
export function setup() {
  const compiler = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  for (const words of [[compiler, "-p", "tsconfig.build.json", "--noCheck"], ["build.config.js"]]) {
    execFileSync(process.execPath, words, { stdio: "inherit" });
  }
  // The receipts of the tests' outputs, and their kernels, stay out of the user's home.
  const state = mkdtempSync(join(tmpdir(), "darboux-state-"));
  process.env.XDG_STATE_HOME = state;
  process.env.DARBOUX_CACHE = state;
  return () => rmSync(state, { recursive: true, force: true });
}
