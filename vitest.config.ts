import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = fileURLToPath(new URL("dist", import.meta.url));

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
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    server: { deps: { external: [/\/dist\/(generator|runtime)\//] } },
    testTimeout: 120_000,
    maxWorkers: 2,
    isolate: false,
  },
});
