/** Modules that the release emitted run on today's runtime. Their code is fixed, so every bit is. */
import { ensemble, integrate, minimize, OptionError, PathError } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { expectAsStored, readJson, RELEASED } from "./artefacts.js";

const RUNS = readJson(RELEASED, "interface/runs.json");
const runsOf = (call) => RUNS.filter((run) => run.call === call);
const titled = (runs) => runs.map((run) => [`${run.scheme}: ${run.about}`, run]);

/** `name` is a model's folder and one of its exports, as in "noisy/midpoint". */
async function emitted(name) {
  const [model, scheme] = name.split("/");
  return (await import(`./1/interface/${model}/index.ts`))[scheme];
}

/** The result of a run, or what it threw. */
function outcomeOf(run) {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof OptionError || error instanceof PathError)) throw error;
    return { error: error.name, message: error.message, failure: error.failure };
  }
}

describe.each(Object.entries({ integrate, minimize }))("%s", (call, run) => {
  test.each(titled(runsOf(call)))("%s", async (_, { scheme, options, result }) => {
    const released = await emitted(scheme);
    const outcome = outcomeOf(() => run(released, options));
    expectAsStored(outcome, result);
  });
});

describe.each([
  ["typescript", 1],
  ["simd", 1],
  ["simd", 2],
])("ensemble on %s, with threads: %i", (backend, threads) => {
  test.each(titled(runsOf("ensemble")))("%s", async (_, { scheme, options, result }) => {
    const stored = result[backend];
    const actual = await ensemble(await emitted(scheme), { ...options, backend, threads });
    expectAsStored(actual, { ...stored, diagnostics: { ...stored.diagnostics, threads } });
  });
});

test.each(["walls/search", "rotation/search"])(
  "minimize calls each routine of %s by its released name",
  async (name) => {
    const scheme = await emitted(name);
    const called = new Set();
    function prepareOptimiser(workspace) {
      const routines = scheme.prepareOptimiser(workspace);
      for (const [routine, original] of Object.entries(routines)) {
        routines[routine] = () => {
          called.add(routine);
          original();
        };
      }
      return routines;
    }
    expect(minimize({ ...scheme, prepareOptimiser }).converged).toBe(true);
    expect(called).toEqual(new Set(["assess", "halt", "blur"]));
  },
);
