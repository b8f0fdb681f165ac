import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { RELEASED } from "./artefacts.js";

// A rename across the project would edit the released modules too, and the other tests would pass.
test("the files in 1/ are as the release made them", () => {
  const hash = createHash("sha256");
  for (const name of readdirSync(RELEASED, { recursive: true }).sort()) {
    const file = join(RELEASED, name);
    if (statSync(file).isFile()) hash.update(`${name}\0`).update(readFileSync(file));
  }
  expect(hash.digest("hex")).toBe(
    "2bcf8ac84a98636dc78beae236897ec11d471eb4bed3974386b085f1a9a156d6",
  );
});
