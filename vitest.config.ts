import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = fileURLToPath(new URL("dist", import.meta.url));

const SUITES = {
  library: [
    "algebra",
    "model",
    "tableaus",
    "systems",
    "kernel",
    "methods",
    "emit",
    "runtime",
    "released",
  ],
  commands: ["cli", "analysis", "docs"],
  system: ["system"],
};

export default defineConfig({
  // Tests name the source, but run its build as plain modules: Vite's loader would slow each call between two.
  resolve: {
    alias: [
      { find: /^darboux$/, replacement: `${built}/generator/index.js` },
      { find: /^darboux\/runtime$/, replacement: `${built}/runtime/index.js` },
      { find: /^\.\.\/\.\.\/(generator|runtime)\//, replacement: `${built}/$1/` },
    ],
  },
  test: {
    projects: Object.entries(SUITES).map(([name, folders]) => ({
      extends: true,
      test: { name, include: folders.map((folder) => `test/${folder}/*.test.ts`) },
    })),
    globalSetup: "test/support/build.ts",
    server: { deps: { external: [/\/dist\/(generator|runtime)\//] } },
    testTimeout: 120_000,
    maxWorkers: 2,
    isolate: false,
  },
});
