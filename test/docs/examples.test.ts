import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compile } from "darboux";
import { integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { readNoiseFile } from "../../generator/io/noise-file.js";
import { readModel } from "../../generator/model/read.js";
import { darboux, ROOT, scratch, startScript } from "../helpers/command.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const inFolder = (folder, extension) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`);

async function expectToRun(file) {
  const model = readModel(file);
  const { state } = integrate(await compile(file), { step: 0.01, until: 0.1, seed: 1 });
  expect(Object.values(state)).not.toEqual(model.state.flatMap(({ typical }) => typical));
}

describe.each(["README.md", ...inFolder("docs", ".md")])("%s", (page) => {
  const text = read(page);

  test("runs as it is written", async () => {
    const folder = scratch({ "package.json": '{ "type": "module" }' });
    for (const name of ["models", "generated"])
      cpSync(join(ROOT, name), join(folder, name), { recursive: true });

    for (const [, language, code] of text.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
      const file = join(folder, /^# (\S+\.yaml)$/m.exec(code)?.[1] ?? `example.${language}`);
      writeFileSync(file, code);
      if (language === "yaml" && /^(hamiltonian|lax|minimize):/m.test(code))
        await expectToRun(file);
      if (language === "csv") expect(readNoiseFile(file, 2).t.length).toBeGreaterThan(1);
      const commands = [...code.matchAll(/^npx darboux (.*)$/gm)].map(
        ([, line]) =>
          () =>
            darboux(line, folder),
      );
      if (language === "ts") commands.push(() => startScript(file, [], folder).finished);
      for (const command of commands) {
        const { status, stdout, stderr } = await command();
        expect({ status, stderr }).toMatchObject({ status: 0 });
        expect(stdout).toMatch(/\w/);
        expect(stdout).not.toMatch(/undefined|NaN/);
      }
    }
    for (const [, target] of text.matchAll(/\]\(([^)#]+)/g)) {
      expect(existsSync(join(ROOT, dirname(page), target)), target).toBe(true);
    }
  });
});

test.each(inFolder("models", ".yaml"))("%s runs", (path) => expectToRun(join(ROOT, path)));
