/** A path that the release left unfinished is continued, and so are the rows of its --out. */
import { readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandIn, expectAsStored, outputOf, readCsv, readJson, RELEASED } from "./artefacts.js";
import { copyOf, digest, editStored, MARK, ORIGINAL_FOLDER, withMark } from "./stored-files.js";

const CHECKPOINT = "path.checkpoint";
/** The order in which the release hashed a run's keys. Its files list them in another. */
const HASHED_KEYS = ["model", "scheme", "seed", "paths", "backend", "grid", "records", "start"];
const NPY_HEADER_BYTES = 192;
/** Round-off has some 500,000 steps in which to grow. */
const TOLERANCE = 1e-10;

function readNpy(...path) {
  const bytes = readFileSync(join(...path));
  const values = new Uint8Array(bytes.subarray(NPY_HEADER_BYTES));
  return {
    header: bytes.toString("latin1", 0, NPY_HEADER_BYTES),
    values: [...new Float64Array(values.buffer)],
  };
}

/** The rows so far are in a hidden file, whose name depends on the run and on the folder. */
function hiddenRows(out, run, folder) {
  return `.${out}.${digest(JSON.stringify(run, HASHED_KEYS), `${folder}/${CHECKPOINT}`)}.tmp`;
}

/** Leaves the files as if the release had run in this folder. */
function moveRunTo(folder, out) {
  editStored(join(folder, CHECKPOINT), ({ run, path }) => {
    const original = hiddenRows(out, run, ORIGINAL_FOLDER);
    run.records = run.records.replace(ORIGINAL_FOLDER, folder);
    renameSync(join(folder, original), join(folder, hiddenRows(out, run, folder)));
    path.newtonSolves += MARK;
  });
}

test.each([
  ["carried", "rows.csv", readCsv],
  ["memory", "rows.npy", readNpy],
])("the path in rows/%s goes on, and completes %s", async (name, out, readRows) => {
  const released = join(RELEASED, "rows", name);
  const folder = copyOf(join(released, "stored"));
  moveRunTo(folder, out);

  const result = JSON.parse(await outputOf(commandIn(released), folder));
  expectAsStored(result, withMark(readJson(released, "finished/result.json")), TOLERANCE);
  expectAsStored(readRows(folder, out), readRows(released, "finished", out), TOLERANCE);
  expect(readdirSync(folder).sort()).toEqual(["model.yaml", CHECKPOINT, out]);
});
