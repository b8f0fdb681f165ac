import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^darboux$/, replacement: source("generator/index.ts") },
      { find: /^darboux\/runtime$/, replacement: source("runtime/index.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    testTimeout: 120_000,
    maxWorkers: 2,
    isolate: false,
  },
});
