/** For each family of methods, today's generator gives the release's seeded results to round-off. */
import { join } from "node:path";
import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { readModel } from "../../generator/model/read.js";
import { expectAsStored, readJson, RELEASED, ROUND_OFF } from "./artefacts.js";

const FOLDER = join(RELEASED, "seeded");
const RUN = { step: 0.05, until: 0.5, seed: 7 };

/** A diagnostic such as a count of sweeps may change with round-off, so only the names must stay. */
const withDiagnosticNames = (result) => ({
  ...result,
  diagnostics: Object.keys(result.diagnostics),
});

/**
 * The release left out the tail of these schemes' series, so their Lévy areas lacked variance. The
 * normals that now stand in for it shift the later draws of a seed. Each has the release's `terms`.
 */
const CORRECTED = { milstein: 3, strong1: 3, strong15: 400 };

const RESULTS = readJson(FOLDER, "results.json");
const isCorrected = ({ model, scheme }) => model === "general.yaml" && scheme in CORRECTED;

async function compileAsStored(stored) {
  const scheme = await compile(join(FOLDER, stored.model), stored.scheme);
  for (const key of ["method", "order", "preserves"]) expectAsStored(scheme[key], stored[key]);
  return scheme;
}

async function expectStoredResults(scheme, stored, backends) {
  const path = integrate(scheme, { ...RUN, path: 3 });
  expectAsStored(withDiagnosticNames(path), withDiagnosticNames(stored.path), ROUND_OFF);
  for (const backend of backends) {
    const result = await ensemble(scheme, { ...RUN, paths: 11, threads: 1, backend });
    expectAsStored(withDiagnosticNames(result), withDiagnosticNames(stored.ensemble), ROUND_OFF);
  }
}

/** A tail draws its normals one by one, and all else draws one for each of the two noises. */
const withoutTails = (scheme) => ({
  ...scheme,
  prepare: (workspace) =>
    scheme.prepare(
      Object.create(workspace, {
        draw: { value: (normals) => normals.length > 1 && workspace.draw(normals) },
      }),
    ),
});

test.each(RESULTS.filter((stored) => !isCorrected(stored)))("$scheme of $model", async (stored) => {
  await expectStoredResults(await compileAsStored(stored), stored, ["simd", "typescript"]);
});

test.each(RESULTS.filter(isCorrected))(
  "$scheme of $model differs only by its tail and its number of terms",
  async (stored) => {
    const scheme = await compileAsStored(stored);
    const { written } = readModel(join(FOLDER, stored.model));
    const request = written.schemes[stored.scheme];
    const options = typeof request === "string" ? { method: request } : request;
    const schemes = { s: { ...options, terms: CORRECTED[stored.scheme] } };
    const asReleased = withoutTails(await compile({ ...written, schemes }, "s"));
    await expectStoredResults(asReleased, stored, ["typescript"]);

    // The first ΔW is drawn before any tail, so that step moves only by the areas' share.
    const [now, then] = [scheme, asReleased].map(
      (s) => integrate(s, { ...RUN, until: RUN.step, path: 3 }).state,
    );
    const gap = Math.max(Math.abs(now.q - then.q), Math.abs(now.p - then.p));
    expect(gap).toBeGreaterThan(0);
    expect(gap).toBeLessThan(RUN.step / 50);

    const [simd, typescript] = await Promise.all(
      ["simd", "typescript"].map((backend) => ensemble(scheme, { ...RUN, paths: 11, backend })),
    );
    expectAsStored(withDiagnosticNames(simd), withDiagnosticNames(typescript), ROUND_OFF);
  },
);
