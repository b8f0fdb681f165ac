import { readdirSync } from "node:fs";
import { join } from "node:path";
import katex from "katex";
import { expect, test } from "vitest";
import { modelEquations } from "../../../generator/analysis/report/model-equations.js";
import { readModel } from "../../../generator/model/read.js";
import { System } from "../../../generator/systems/system.js";
import { ROOT } from "../../helpers/command.js";
import { canonical } from "../../helpers/models.js";

const equationsOf = (model) => modelEquations(new System(readModel(model)));

const withoutBraces = (latex) => latex.replace(/[{}]/g, "");

test("a model's formulas keep the order and the digits in which they were written", () => {
  const model = canonical("-0.50 omega*cos(q) + 1/2*p^2", { parameters: { omega: 2 } });
  expect(equationsOf(model).map(withoutBraces)).toContain(
    String.raw`H_0 = - 0.50\,\omega\,\cos\left(q\right) + \frac12\,p^2`,
  );
});

test("events show their conditions and what they do", () => {
  const equations = equationsOf({
    coordinates: "q[1:2]",
    momenta: "p[1:2]",
    hamiltonian: "dot(p, p)",
    initial: { q: 1, p: 1 },
    events: {
      "wall[i]": { when: "q[i] < 0", set: { "p[i]": "-p[i]" } },
      out: { when: "q[1] > 2 and t >= 1", stop: true },
    },
  }).slice(-2);
  expect(equations[0]).toMatch(/wall.*q_\{i\} < 0.*leftarrow/);
  expect(equations[1]).toMatch(/out.*> 2.*ge 1.*stop/);
  for (const latex of equations) katex.renderToString(latex);
});

test("conditions show their relations", () => {
  const equations = equationsOf({
    coordinates: ["x", "y"],
    minimize: "x + y",
    inequalities: ["x^2 + y^2 ≤ 1", "x - 2"],
    initial: { x: 0, y: 0 },
  });
  expect(equations.map(withoutBraces)).toEqual(
    expect.arrayContaining([String.raw`x^2 + y^2 \le 1`, String.raw`x - 2 \le 0`]),
  );
});

test.each(readdirSync(join(ROOT, "models")).filter((name) => name.endsWith(".yaml")))(
  "the equations of %s are valid LaTeX",
  (name) => {
    const equations = equationsOf(join(ROOT, "models", name));
    expect(equations.length).toBeGreaterThan(1);
    for (const equation of equations) katex.renderToString(equation, { strict: "error" });
  },
);
