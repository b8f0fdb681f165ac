import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";

/** The commands are tested as they are built, which also starts three times as fast as their source. */
export function setup() {
  const compiler = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  for (const words of [[compiler, "-p", "tsconfig.build.json", "--noCheck"], ["build.config.js"]]) {
    execFileSync(process.execPath, words, { stdio: "inherit" });
  }
}
