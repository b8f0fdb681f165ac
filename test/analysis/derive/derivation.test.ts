import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { derive } from "darboux";
import katex from "katex";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { add, multiply } from "../../../generator/algebra/graph/arithmetic.js";
import { constant } from "../../../generator/algebra/graph/expression.js";
import { and, greater, less, not } from "../../../generator/algebra/graph/predicates.js";
import { reportDerivation } from "../../../generator/analysis/derive/derivation.js";
import { latexRowsOf } from "../../../generator/analysis/derive/layout.js";
import { render } from "../../../generator/emit/templates.js";
import { ProcedureBuilder } from "../../../generator/kernel/language/builder.js";
import { deriveScheme } from "../../../generator/methods/selection.js";
import { readModel } from "../../../generator/model/read.js";
import { System } from "../../../generator/systems/system.js";
import { darboux, ROOT } from "../../helpers/command.js";
import { driven } from "../../helpers/measure.js";
import { canonical, gf, PROBLEMS, solver } from "../../helpers/models.js";
import { assign, entriesOf, evaluate, fromValues, run } from "./interpreter.js";

const example = (name) => parse(readFileSync(join(ROOT, `models/${name}.yaml`), "utf8"));

function derivationOf(model, scheme) {
  const system = new System(readModel({ ...model, schemes: { scheme } }));
  return { system, derived: deriveScheme(system, system.model.schemes[0]) };
}

function reportFor(model, scheme) {
  const { system, derived } = derivationOf(model, scheme);
  return reportDerivation(system, derived);
}

/** Every array of the models here has this many entries on each axis. */
const SIZE = 3;

const lattice = {
  parameters: { k: 2, s: 0.3 },
  coordinates: ["q[1:3]"],
  momenta: ["p[1:3]"],
  hamiltonian: "sum(p[i]^2/2 + q[i]^4/4, i, 1, 3) + k*sum((q[i+1] - q[i])^2/2, i, 1, 2)",
  noise: [{ hamiltonian: "s*sin(q[j])", for: "j = 1:3" }],
  initial: { "q[i]": "i/7", "p[i]": "1 - i/2" },
};

const clashing = canonical("p^2/2 - h*cos(q) + u1*q^4 + weight*q*p", {
  parameters: { h: 2, u1: 0.3, weight: 0.2, dq: 0.5 },
  noise: ["dq*sin(q)"],
});

describe("the printed step, carried out from its text, is a step of the scheme", () => {
  test.each([
    ["Kubo's oscillator", example("kubo"), gf({ order: 2 })],
    ["Kubo's oscillator, off centre", example("kubo"), gf({ order: 3, alpha: 0.3 })],
    ["two noises", example("synchrotron"), gf({ order: 2 })],
    ["two noises and time", PROBLEMS.noncommuting.model, gf({ order: 1.5 })],
    ["friction", example("double-well"), "conformal-langevin"],
    ["long formulas", example("double-pendulum"), gf({ order: 4 })],
    ["a chart", example("rigid-body"), gf({ order: 1.5 })],
    ["a splitting", example("rigid-body"), "lie-poisson-splitting"],
    ["a composition", PROBLEMS.pendulum.model, { method: "midpoint", compose: 4 }],
    ["a Poisson model", example("lotka-volterra"), "energy-casimir"],
    ["constraints", example("spherical-pendulum"), "lobatto"],
    ["a search around a solve", example("spherical-pendulum"), "alpha-rattle"],
    ["loops over matrices", example("stiff-spring"), "exponential-discrete-gradient"],
    ["arrays", lattice, "verlet"],
    ["arrays and a family of noises", lattice, gf({ order: 1.5 })],
    ["a model that takes the scheme's names", clashing, gf({ order: 2 })],
  ])("with %s", async (_, model, options) => {
    const h = 0.05;
    const t = 0.3;
    const scheme = await solver(model, options);
    let draws = 0;
    const { workspace, reset, step } = driven(scheme, h, () => Math.sin(++draws));
    reset();
    const state = [...workspace.state];
    const expected = [...step(t)];

    const report = reportFor(model, options);
    let scope = { t, h, h_: h };
    for (const { name, value } of scheme.model.parameters) scope[name] = value;
    for (const { name, shape } of scheme.model.state) {
      scope[name] = fromValues(state.splice(0, SIZE ** shape.length), shape.length, SIZE);
    }
    const noise = [...workspace.noise];
    scheme.integrals.forEach(({ count }, k) => {
      scope[report.integrals[k].name] = fromValues(noise.splice(0, count), count > 1 ? 1 : 0, SIZE);
    });
    for (const { target, start } of report.memory) scope = assign(target, start, scope);

    const end = run(report.step, scope, SIZE);
    const printed = report.result.flatMap(({ target, value }) =>
      entriesOf(target, SIZE).map((at) => evaluate(value, Object.assign(Object.create(end), at))),
    );
    expect(printed).toEqual(expected.map((value) => expect.closeTo(value, 12)));
  });
});

describe("loops and branches", () => {
  const { system, derived } = derivationOf(PROBLEMS.pendulum.model, "verlet");
  const [q, p] = system.stateVector;

  function reportOfStep(write) {
    const builder = new ProcedureBuilder(system.zeroTest);
    const { a, b } = write(builder);
    const step = { ...derived.step, update: builder.finish([a, b]) };
    return reportDerivation(system, { ...derived, step });
  }

  const textOfStep = (report) =>
    /\nStep\n(.*?)\n\n/s.exec(render("derivation.txt", report))[1].split("\n");

  function stateAfter({ step, result }, start) {
    const end = run(step, start);
    return result.map(({ value }) => evaluate(value, end));
  }

  test("a loop's variables are updated at once", () => {
    const report = reportOfStep((builder) =>
      builder.repeat([1, constant(5)], { a: q, b: p }, ({ a, b }) => ({ a: b, b: add(a, b) })),
    );
    expect(textOfStep(report)).toEqual([
      "  a = q",
      "  b = p",
      "  for k = 1:5",
      "    a_new = b",
      "    b = a + b",
      "    a = a_new",
    ]);
    expect(stateAfter(report, { q: 1, p: 1 })).toEqual([8, 13]);
  });

  test("a while loop may take no turn", () => {
    const report = reportOfStep((builder) =>
      builder.while(
        { a: q, b: p },
        ({ a }) => less(a, constant(10)),
        ({ a, b }) => ({ a: add(a, a), b: multiply(a, b) }),
      ),
    );
    expect(textOfStep(report)).toEqual([
      "  a = q",
      "  b = p",
      "  if q < 10",
      "    do",
      "      b = a*b",
      "      a = 2*a",
      "    while a < 10",
    ]);
    expect(stateAfter(report, { q: 3, p: 1 })).toEqual([12, 18]);
    expect(stateAfter(report, { q: 11, p: 1 })).toEqual([11, 1]);
  });

  test("a condition on old values is formed before they are overwritten", () => {
    const report = reportOfStep((builder) =>
      builder.doWhile({ a: q, b: p }, ({ a, b }) => ({
        next: { a: add(a, b), b },
        again: less(a, constant(3)),
      })),
    );
    expect(stateAfter(report, { q: 0, p: 1 })).toEqual([4, 1]);
  });

  test("two branches do not share their variables' names", () => {
    const report = reportOfStep((builder) => {
      const isInside = and(greater(q, constant(0)), not(greater(p, q)));
      const first = builder.when(isInside, { a: q }, () => ({ a: add(q, p) }));
      const second = builder.when(less(q, p), { a: p }, () => ({ a: multiply(q, p) }));
      return { a: first.a, b: second.a };
    });
    expect(textOfStep(report)).toContain("  if q > 0 and not(q < p)");
    expect(stateAfter(report, { q: 3, p: 2 })).toEqual([5, 2]);
    expect(stateAfter(report, { q: 3, p: 4 })).toEqual([3, 12]);
  });
});

test("gf2 turns Kubo's oscillator by one angle, in lines that fit a screen", async () => {
  const { stdout } = await darboux("derive models/kubo.yaml --scheme gf2");
  // This is the Cayley form of a rotation, whose half-angle has the tangent `weight`.
  expect(stdout).toContain(
    [
      "  weight = a*h*(dW^2*sigma^2/4 + 1)/2 + dW*sigma/2 + dW^3*sigma^3/24",
      "  determinant = weight^2 + 1",
      "  dp = -2*weight*(q + p*weight)/determinant",
      "  p_next = dp + p",
      "  q_next = q + weight*(p + p_next)",
    ].join("\n"),
  );
  expect(stdout.split("\n").filter((row) => row.length > 100)).toEqual([]);
});

test.each(readdirSync(join(ROOT, "models")).filter((name) => name.endsWith(".yaml")))(
  "the step of %s fits a screen with no line broken, and is valid LaTeX",
  (name) => {
    const system = new System(readModel(join(ROOT, "models", name)));
    // Order 8 has thousands of lines, of the same kind as those of order 4.
    for (const request of system.model.schemes.filter(({ name }) => name !== "order8")) {
      const report = reportDerivation(system, deriveScheme(system, request));
      const lines = [...report.definitions, ...report.step];
      const rows = render("derivation.txt", { step: lines }).split("\n");
      const printed = new Set(rows.map((row) => row.trim().replace(/ {3}for .*/, "")));
      const broken = lines.filter(
        ({ target, relation, value }) => !printed.has(`${target} ${relation} ${value}`),
      );
      expect(broken).toEqual([]);
      expect(rows.filter((row) => row.length > 100)).toEqual([]);
      for (const row of latexRowsOf(lines)) katex.renderToString(row, { strict: "error" });
    }
  },
);

test("a composition has the modified field of its sub-steps", async () => {
  const model = {
    coordinates: ["q"],
    momenta: ["p"],
    hamiltonian: "p^2/2 + q^4/4",
    initial: { q: 1, p: 0 },
  };
  const schemes = { halves: { method: "verlet", compose: [0.5, 0.5] } };
  // Verlet has f2_q = p q²/2, and two half steps a quarter of that.
  expect(await derive({ ...model, schemes }, { modifiedField: 2, format: "text" })).toContain(
    "f2_q = p*q^2/8",
  );
});
