/** Reports and plots, as Chromium shows them. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { opened } from "../helpers/browser.js";
import { darboux, ROOT, scratch } from "../helpers/command.js";

/** Runs a command that ends with the flag for its output, and opens that file. */
async function pageOf(command, folder, file) {
  expect(await darboux(`${command} ${file}`, folder)).toMatchObject({ status: 0 });
  const url = pathToFileURL(join(folder, file)).href;
  const { page, errors, requests } = await opened(url);
  await page.evaluate(() => document.fonts.ready.then(() => undefined));
  expect({ errors, requests }).toEqual({ errors: [], requests: [url] });
  return page;
}

test.each(readdirSync(join(ROOT, "templates/starters")))(
  "the report of %s has its plots and formulas",
  async (name) => {
    const page = await pageOf(
      `report ${join(ROOT, "templates/starters", name)} --out`,
      scratch(),
      "report.html",
    );
    const titles = await page
      .locator(".plots > svg")
      .evaluateAll((plots) => plots.map((plot) => plot.ariaLabel));
    const wanted = name.startsWith("optimisation")
      ? ["The objective, above its least value"]
      : ["Convergence", "Work and precision"];
    expect(titles).toEqual(expect.arrayContaining(["Trajectory", ...wanted]));
    const lengths = await page
      .locator('.plots g[aria-label="line"] path')
      .evaluateAll((lines) => lines.map((line) => line.getTotalLength()));
    expect(lengths.filter((length) => length > 50).length).toBeGreaterThanOrEqual(titles.length);
    expect(await page.locator(".formula .katex").count()).toBeGreaterThan(5);
    expect(
      await page.evaluate(() =>
        [...document.fonts].some(
          ({ family, status }) => family === "KaTeX_Math" && status === "loaded",
        ),
      ),
    ).toBe(true);
    expect(await page.locator("tr.holds").count()).toBeGreaterThan(0);
    expect(await page.locator("tr.fails, .katex-error").count()).toBe(0);
    expect(await page.locator("body").innerText()).not.toMatch(/undefined|NaN/);
  },
);

const COMMENT = "# </pre><script>document.title = 'run'</script><img src=x> &amp; {{model}}";
const MODEL_WITH_MARKUP = `${COMMENT}
name: a b
parameters: { __proto__: 1, θ_1_: 2 }
coordinates: [script, _]
minimize: (script - __proto__)^2 + θ_1_*_^2
inequalities: ["script <= _"]
initial: { script: 0, _: 1 }
`;

test("a model's names and comments stay text, in the page and in a plot", async () => {
  const folder = scratch({ "m.yaml": MODEL_WITH_MARKUP });
  const page = await pageOf("report m.yaml --out", folder, "m.html");
  expect(await page.locator("pre").textContent()).toContain(COMMENT);
  expect(await page.locator("table").innerText()).toContain("script <= _");
  expect([await page.title(), await page.locator("script, img").count()]).toEqual([
    "a b: solver",
    0,
  ]);
  const plot = await pageOf("run m.yaml --step 0.1 --until 2 --plot", folder, "m.svg");
  expect(await plot.locator("text").allTextContents()).toContain("● script");
  expect(await plot.locator("parsererror, script").count()).toBe(0);
});
