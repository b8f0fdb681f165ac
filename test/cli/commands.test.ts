import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { METHODS } from "../../generator/methods/registry.js";
import { darboux, scratch, start } from "../helpers/command.js";

const model = (hamiltonian) =>
  `coordinates: [q]\nmomenta: [p]\nhamiltonian: ${hamiltonian}\ninitial: { q: 1, p: 0 }\n`;

test("generate --check fails until the output is generated, and again after an edit", async () => {
  const folder = scratch({ "m.yaml": model("p^2 + q^4") });
  const check = async () => (await darboux("generate m.yaml --check", folder)).status;
  expect(await check()).toBe(1);
  const { stdout, stderr } = await darboux("generate m.yaml", folder);
  expect(stdout).toBe("generated/m: solver\n");
  expect(stderr).toContain('"solver" is verlet: it is symplectic');
  expect(await check()).toBe(0);
  writeFileSync(join(folder, "m.yaml"), model("p^2 + q^6"));
  expect(await check()).toBe(1);
});

test("two models of one name are refused", async () => {
  const text = `name: same\n${model("p^2")}`;
  const { status, stderr } = await darboux(
    "generate a.yaml b.yaml",
    scratch({ "a.yaml": text, "b.yaml": text }),
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining('a.yaml is also named "same"')]);
});

test("generate --watch outlives a bad edit, which leaves the last good output", async () => {
  const folder = scratch({ "m.yaml": model("p^2 + q^4") });
  const { output } = start("generate m.yaml --watch --out out", folder);
  const emitted = () => readFileSync(join(folder, "out/m/schemes/solver.ts"), "utf8");
  const until = (check) => vi.waitFor(check, { timeout: 60_000 });
  await until(() => expect(output.stderr).toContain("Watching"));
  const good = emitted();

  writeFileSync(join(folder, "m.yaml"), model("p^2 + k*q"));
  await until(() => expect(output.stderr).toContain('m.yaml:3:20: Unknown name "k"'));
  expect(emitted()).toBe(good);

  // Many editors save by renaming a new file over the old.
  for (const power of [6, 8]) {
    writeFileSync(join(folder, "new"), model(`p^2 + q^${power}`));
    renameSync(join(folder, "new"), join(folder, "m.yaml"));
    await until(() => expect(emitted()).toContain(`q^${power}`));
  }
});

test("generate --watch follows data files, and a folder that is made again", async () => {
  const out = scratch();
  const folder = join(scratch(), "study");
  const text = (power) => `coordinates: ["q[1:2]"]
momenta: ["p[1:2]"]
hamiltonian: sum(p[i]^2 + q[i]^${power}, i, 1, 2)
initial: { q: { file: tables/start.csv }, p: 0 }`;
  function writeStart(first) {
    mkdirSync(join(folder, "tables"), { recursive: true });
    writeFileSync(join(folder, "tables/start.csv"), `${first}\n0.5\n`);
  }
  mkdirSync(folder);
  writeFileSync(join(folder, "m.yaml"), text(4));
  const { output } = start(`generate m.yaml --watch --out ${out}`, folder);
  const emitted = () => readFileSync(join(out, "m/model.ts"), "utf8");
  const until = (check) => vi.waitFor(check, { timeout: 60_000 });
  await until(() => expect(output.stderr).toMatch(/no such file[^]*Watching/));

  writeStart(0.125);
  await until(() => expect(emitted()).toContain("0.125"));

  rmSync(folder, { recursive: true });
  await until(() => expect(output.stderr).toContain("error: m.yaml: Cannot read"));
  writeStart(0.375);
  writeFileSync(join(folder, "m.yaml"), text(6));
  await until(() => expect(emitted()).toContain("0.375"));
  writeStart(0.625);
  await until(() => expect(emitted()).toContain("0.625"));
});

test("methods lists every method, and says why one does not apply to a model", async () => {
  const { stdout } = await darboux("methods");
  for (const { id, summary } of METHODS) expect(stdout).toContain(`${id}\n  ${summary}`);
  const applied = (await darboux("methods models/double-well.yaml")).stdout;
  expect(applied).toMatch(/^double-well: Langevin, separable, 1 additive noise$/m);
  expect(applied).toMatch(/^baoab +order strong 1, weak 2; preserves the decay/m);
  expect(applied).toMatch(/^verlet +no: it does not allow friction/m);
});

test("a tableau that does not converge is generated, with a warning", async () => {
  const tableau =
    "{ A: [[1/4, 0], [1/2, 0]], B: [[1/4, 0], [1/2, 0]], alpha: [1/2, 1/2], beta: [1/2, 1/2] }";
  const text = `${model("p^2 + q^4")}noise: q*p\nschemes: { s: { method: runge-kutta, tableau: ${tableau} } }`;
  const { status, stderr } = await darboux("generate m.yaml", scratch({ "m.yaml": text }));
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(
      /s: the tableau does not converge here, as E \[1\w?\]1\w? is off by -1\/8/,
    ),
  ]);
});

test("tableau check, conditions and solve read a file, and locate its faults", async () => {
  const folder = scratch({
    "t.yaml": "parameters: { b: 1/2 }\nA: [[1/2]]\nalpha: [1]\nB: [[b]]\nbeta: [1]\n",
    "u.yaml": "unknowns: [x]\nA: [[x]]\nalpha: [1]\n",
    "bad.yaml": "A: [[1/2]]\nalpha: [1]\nbeta: { dZ: [1] }\n",
  });
  const run = (line) => darboux(`tableau ${line}`, folder);
  const verdicts = JSON.parse((await run("check t.yaml --noises 1 --json")).stdout);
  expect(verdicts).toMatchObject({ strong: 1, weak: 1, deterministic: 2, symplectic: true });
  expect((await run("check t.yaml --set b=0")).stdout).toMatch(
    /weak order +0 +E \[1\]1 is off by -1\/2/,
  );
  expect((await run("conditions t.yaml --weak 1 --format latex")).stdout).toContain(
    "{\\beta}\\,{B}\\,e &= \\frac{1}{2}",
  );
  expect((await run("solve u.yaml --symplectic")).stdout).toContain("x = 1/2");
  expect(await run("check bad.yaml")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("bad.yaml:3:13: beta[dZ]: A multiplier"),
  });
});

test("derive prints the coefficients, the integrals and the step in each format", async () => {
  const derive = async (format) =>
    (
      await darboux(
        `derive test/cases/gf-synchrotron/model.yaml --scheme gf1_5a1 --format ${format}`,
      )
    ).stdout;
  const [text, latex, json] = await Promise.all(["text", "latex", "json"].map(derive));

  expect(text).toContain("G_01 = p*sigma1*cos(q)");
  expect(text).toContain("dW1, dW2, J_01, J_02; sampled exactly");
  expect(text).toMatch(/q_next = q \+ .*h\*p_next/);
  expect(latex.replace(/[\s{}]|\\,/g, "")).toContain(
    "G_01&\\mathrel=p\\sigma_1\\cos\\left(q\\right)\\\\",
  );
  expect(latex).not.toMatch(/\\\\\n\s*\n/);
  const report = JSON.parse(json);
  expect(report.coefficients).toContainEqual({
    word: [0, 1],
    name: "G_01",
    value: "p*sigma1*cos(q)",
  });
  expect(report.integrals.map(({ word }) => word)).toEqual([[1], [2], [0, 1], [0, 2]]);
});
