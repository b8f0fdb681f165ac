// What the package needs beside the compiler's output.
import { chmodSync, cpSync } from "node:fs";

for (const path of ["templates", "generator/methods/runge-kutta/stored.yaml"]) {
  cpSync(path, `dist/${path}`, { recursive: true });
}
chmodSync("dist/generator/cli/main.js", 0o755);
