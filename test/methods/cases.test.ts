import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "darboux";
import { describe, expect, test } from "vitest";
import { readNoiseFile } from "../../generator/io/noise-file.js";
import { withoutPausing } from "../../runtime/run/driver.js";
import { Path } from "../../runtime/run/path.js";
import { ROOT } from "../helpers/command.js";

const CASES = join(ROOT, "test/cases");

describe.each(readdirSync(CASES))("%s", (name) => {
  const file = (leaf) => join(CASES, name, leaf);
  const { runs } = JSON.parse(readFileSync(file("case.json"), "utf8"));

  test.each(runs)("$scheme, on both back ends", async (run) => {
    const scheme = await compile(file("model.yaml"), run.scheme);
    const noise = existsSync(file("noise.csv"))
      ? readNoiseFile(file("noise.csv"), scheme.model.noises)
      : undefined;
    const options = { step: run.step, until: run.until, noise };
    for (const path of [
      new Path(scheme, options),
      new Path(scheme, { ...options, backend: "simd" }),
    ]) {
      withoutPausing(path.follow([]));
      const { state, invariants } = path.summary();
      for (const [key, value] of Object.entries({ ...run.expected, ...run.expectedInvariants })) {
        const error = Math.abs({ ...state, ...invariants }[key] - value);
        expect(error).toBeLessThanOrEqual(run.tolerance * Math.max(1, Math.abs(value)));
      }
    }
  });
});
