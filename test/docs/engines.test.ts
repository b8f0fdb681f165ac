import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../helpers/command.js";

const readJson = (file) => JSON.parse(readFileSync(join(ROOT, file), "utf8"));

/** The first minor version of Node 20 that a range allows, where it names one. */
const leastMinor = (range = "") => Number(/(?:>=|\^) ?20\.(\d+)/.exec(range)?.[1] ?? 0);

test("the package asks for a version of Node 20 that all its dependencies allow", () => {
  const needed = Object.values(readJson("package-lock.json").packages)
    .filter(({ dev }) => !dev)
    .map(({ engines }) => leastMinor(engines?.node));
  expect(leastMinor(readJson("package.json").engines.node)).toBe(Math.max(...needed));
});
