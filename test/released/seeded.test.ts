/** For each family of methods, today's generator gives the release's seeded results to round-off. */
import { join } from "node:path";
import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { test } from "vitest";
import { expectAsStored, readJson, RELEASED, ROUND_OFF } from "./artefacts.js";

const FOLDER = join(RELEASED, "seeded");
const RUN = { step: 0.05, until: 0.5, seed: 7 };

/** A diagnostic such as a count of sweeps may change with round-off, so only the names must stay. */
const withDiagnosticNames = (result) => ({
  ...result,
  diagnostics: Object.keys(result.diagnostics),
});

test.each(readJson(FOLDER, "results.json"))("$scheme of $model", async (stored) => {
  const scheme = await compile(join(FOLDER, stored.model), stored.scheme);
  for (const key of ["method", "order", "preserves"]) expectAsStored(scheme[key], stored[key]);

  const path = integrate(scheme, { ...RUN, path: 3 });
  expectAsStored(withDiagnosticNames(path), withDiagnosticNames(stored.path), ROUND_OFF);
  for (const backend of ["simd", "typescript"]) {
    const result = await ensemble(scheme, { ...RUN, paths: 11, backend });
    expectAsStored(withDiagnosticNames(result), withDiagnosticNames(stored.ensemble), ROUND_OFF);
  }
});
