/** The pages about methods agree with the registry, and the guide to adding one works. */
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { METHODS } from "../../generator/methods/registry.js";
import { ROOT, scratch, startNode } from "../helpers/command.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");

test("the manual has every method and option", () => {
  const pages =
    "methods runge-kutta poisson stiff-and-non-separable constraints isospectral optimisation";
  const text = pages
    .split(" ")
    .map((page) => read(`docs/${page}.md`))
    .join("\n");
  for (const { id, options } of METHODS) {
    expect(text).toMatch(new RegExp(`^\\| [^|]*\`${id}\``, "m"));
    for (const option of Object.keys(options)) expect(text).toContain(`\`${option}\``);
  }
});

test("the method table is the registry's", async () => {
  const sources = [];
  const cite = (reference) =>
    reference.replace(/[^";]+"[^"]+"/g, (source) => {
      if (!sources.includes(source.trim())) sources.push(source.trim());
      return ` [${sources.indexOf(source.trim()) + 1}]`;
    });
  const rows = METHODS.map(({ id, summary, options, reference }) => {
    const names = Object.keys(options).map((name) => `\`${name}\``);
    return `| \`${id}\` | ${summary} | ${names.join(", ")} |${cite(reference)} |`;
  });
  const page = `# All methods

This page is made from the registry. Orders and guarantees depend on the model: \`darboux methods MODEL\` gives them for yours, and
[Methods](methods.md) leads to each family's rules. The options \`compose\`, \`chart\` and \`modifiedEnergy\` are shared.

| method | what it is | options | source |
|---|---|---|---|
${rows.join("\n")}

## Sources

${sources.map((source, k) => `${k + 1}. ${source}`).join("\n")}
`;
  await expect(page).toMatchFileSnapshot(join(ROOT, "docs/method-table.md"));
});

test("the guide's method, added to a copy of the source, has the orders that it claims", async () => {
  const guide = read("docs/adding-a-method.md");
  const folder = scratch({ "trial.yaml": /```yml\n(.*?)```/s.exec(guide)[1] });
  const parts =
    "generator runtime templates package.json tsconfig.json tsconfig.build.json build.config.js";
  for (const part of parts.split(" ")) {
    cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));

  const [, file, code] = /```typescript\n\/\/ (\S+)\n(.*?)```/s.exec(guide);
  const registry = "generator/methods/registry.ts";
  writeFileSync(join(folder, file), code);
  writeFileSync(
    join(folder, registry),
    `import { trapezoid } from "./baselines/trapezoid.js";\n${read(registry).replace(/\];\n$/, "trapezoid];")}`,
  );
  execFileSync("npm", ["run", "build"], { cwd: folder });

  const darboux = async (line) =>
    startNode(["dist/generator/cli/main.js", ...line.split(" ")], folder).finished;
  expect(await darboux(/npx darboux (verify .*)/.exec(guide)[1])).toMatchObject({ status: 0 });
  for (const [scheme, order] of Object.entries({ second: 2, fourth: 4 })) {
    const { stdout } = await darboux(`converge trial.yaml --scheme ${scheme} --until 1 --json`);
    expect(JSON.parse(stdout)).toMatchObject({ claimed: order, slope: expect.closeTo(order, 1) });
  }
}, 300_000);
