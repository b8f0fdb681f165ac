import { readdirSync } from "node:fs";
import { join } from "node:path";
import { generate } from "darboux";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../helpers/command.js";

const MODELS = join(ROOT, "models");

// `generate` refuses code that does not pass TypeScript's strict checks.
test.each(readdirSync(MODELS).filter((name) => name.endsWith(".yaml")))(
  "the example %s generates a module and two kernels for each scheme",
  async (name) => {
    const { schemes, changed } = await generate(join(MODELS, name), { out: scratch() });
    expect(schemes.length).toBeGreaterThan(0);
    expect(changed).toHaveLength(2 + 3 * schemes.length);
  },
);
