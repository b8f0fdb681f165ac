import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** Each layer of the generator may import only from those before it. */
const LAYERS = [
  "algebra",
  "model",
  "tableaus",
  "systems",
  "kernel",
  "methods",
  "emit",
  "analysis",
  "cli",
];
const ALSO_FORBIDDEN = { kernel: ["model", "tableaus", "systems"] };

const forbid = (files, group, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ group, message }] }] },
});

export default defineConfig(
  { ignores: ["dist/", "bench/build/", "test/released/1/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  ...LAYERS.slice(0, -1).map((layer, k) =>
    forbid(
      [`generator/${layer}/**`],
      [...LAYERS.slice(k + 1), ...(ALSO_FORBIDDEN[layer] ?? [])].map((later) => `../**/${later}/*`),
      "See the order of the layers in docs/architecture.md.",
    ),
  ),
  {
    files: ["runtime/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex: "^[^.]|/generator/",
              allowTypeImports: true,
              message: "The runtime has no dependencies, and runs in a browser.",
            },
          ],
        },
      ],
    },
  },
);
