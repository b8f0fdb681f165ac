/** Shards merge only if they cut the paths into the same blocks, which the release sized by scheme. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { scratch } from "../helpers/command.js";
import { commandIn, expectAsStored, outputOf, readJson, RELEASED, ROUND_OFF } from "./artefacts.js";

const FOLDER = join(RELEASED, "shards");

test.each([
  ["light", 16],
  ["heavy", 4],
  ["heaviest", 2],
  ["typescript", 1],
])("today's shard merges with the released ones of %s, in blocks of %i", async (name, size) => {
  const released = join(FOLDER, name);
  const shard = await outputOf(`${commandIn(released)} --shard 2/3`, FOLDER);
  expectAsStored(JSON.parse(shard).ensemble.division.blockSize, size);

  const file = join(scratch(), "shard-2.json");
  writeFileSync(file, shard);
  const merged = await outputOf(`merge shard-1.json ${file} shard-3.json --json`, released);
  expectAsStored(JSON.parse(merged), readJson(released, "merged.json"), ROUND_OFF);
});
