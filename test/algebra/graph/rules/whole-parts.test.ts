import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { preciseValue } from "../../../../generator/algebra/numbers/constants.js";
import { inFull } from "../../../../generator/algebra/print/formulas.js";
import { typeset } from "../../../../generator/algebra/print/latex.js";
import { ZeroTest } from "../../../../generator/algebra/zero-test/zero-test.js";
import { language } from "../../../helpers/expressions.js";
import { canonical, solver } from "../../../helpers/models.js";
import { observer } from "../../../helpers/observed.js";

const { read } = language(["x", "y", "L", ["q", [12]]]);

test.each([
  ["round(5/2) + 10*round(7/2) + 100*round(-1/2) + 1000*round(-3/2)", -1958],
  ["floor(-1/3) + 10*ceil(-4/3)", -11],
  ["mod(-7, 3) + 10*mod(7, -3) + mod(0.3, 0.1)", -18],
  ["floor(log(1000)/log(10)) + 10*ceil(sqrt(2)*sqrt(8)) + 100*floor(pi)", 343],
  ["round(sqrt(2)*sqrt(8)*5/8) + mod(sqrt(18), sqrt(2))", 2],
])("the constant %s is %d", (text, value) => {
  expect(preciseValue(read(text)).toNumber()).toBeCloseTo(value, 30);
});

test("the square of hypot has no root", () => {
  expect(read("hypot(x, y)^2")).toBe(read("x^2 + y^2"));
});

test("they are printed as they are written", () => {
  const text = inFull(read("sum(q[floor(i/2) + 1], i, 1, 9)"));
  expect(text).toBe("sum(q[floor(i/2) + 1], i, 1, 9)");
  expect(typeset(text)).toContain("\\left\\lfloor \\frac{i}{2}\\right\\rfloor");
  expect(inFull(read("mod(x, L)*round(y)"))).toMatch(/^(?=.*mod\(x, L\))(?=.*round\(y\))/);
});

describe("the zero test", () => {
  test.each([
    "mod(x, L) - x + L*floor(x/L)",
    "ceil(x) + floor(-x)",
    "round((x - y)/L) + round(y/L - x/L)",
  ])("proves %s = 0", (text) => {
    expect(new ZeroTest().isZero(read(text))).toBe(true);
  });

  test.each([
    "round(x/1000)",
    "floor(x^2/1e9)",
    "ceil(x^2/1e9) - 1",
    "mod(x^2, 1e9) - x^2",
    "round(x) - floor(x + 1/2)",
    "floor(x) + floor(-x)",
    "2*(x - round(x)) - sign(x)",
  ])("does not take %s for 0", (text) => {
    expect(new ZeroTest().isZero(read(text))).toBe(false);
  });
});

describe("on both back ends", () => {
  test("halves, signs and exact multiples come out right", async () => {
    const at = await observer(
      ["floor(q)", "ceil(q)", "round(q)", "mod(q, 2)", "mod(q, -2)", "floor(q/49)", "mod(q, L)"],
      { L: 49 },
    );
    const large = 2 ** 51;
    const rows = [
      [0.5, [0, 1, 0, 0.5, -1.5, 0, 0.5]],
      [0.49999999999999994, [0, 1, 0, 0.49999999999999994, -1.5, 0, 0.49999999999999994]],
      [1.5, [1, 2, 2, 1.5, -0.5, 0, 1.5]],
      [-2.5, [-3, -2, -2, 1.5, -0.5, -1, 46.5]],
      [49, [49, 49, 49, 1, -1, 1, 0]],
      [large + 0.5, [large, large + 1, large, 0.5, -1.5]],
      [large + 1, [large + 1, large + 1, large + 1, 1, -1]],
    ] as const;
    for (const [q, expected] of rows) {
      for (const values of await at(q)) {
        expect(values.slice(0, expected.length).map((value) => value + 0)).toEqual(expected);
      }
    }
  });

  test("functions of indices are exact, as values and as subscripts", async () => {
    const toEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
    const terms = {
      "mod(i - 60, 7)": (i) => (i + 3) % 7,
      "mod(i, -3)": (i) => -(2 * i) % 3,
      "mod(100, i)": (i) => 100 % i,
      "mod(i^6, 11)": (i) => i ** 6 % 11,
      "floor(i/49)": (i) => Math.floor(i / 49),
      "ceil((i - 50)/3 + 1/2)": (i) => Math.ceil((2 * i - 97) / 6),
      "round((i - 50)/4)": (i) => toEven((i - 50) / 4),
      "q[mod(-i, 5) + 1]": (i) => ((4 * i) % 5) + 1,
      "q[floor((i + 1)/2)]": (i) => Math.floor((i + 1) / 2),
      "q[round(i/2) + 1]": (i) => toEven(i / 2) + 1,
    };
    const sums = Object.keys(terms).map((term, k) => [`s${k}`, `sum(q[i]*${term}, i, 1, 99)`]);
    const model = {
      coordinates: "q[1:99]",
      momenta: "p[1:99]",
      hamiltonian: "dot(p, p)/2",
      observables: Object.fromEntries(sums),
      initial: { "q[i]": "i", p: 0 },
    };
    const compiled = await solver(model, "verlet");
    const options = { step: 1, until: 1 };
    const { observables } = integrate(compiled, options);
    const { mean } = await ensemble(compiled, { ...options, paths: 2, threads: 1 });
    Object.values(terms).forEach((term, k) => {
      const values = Array.from({ length: 99 }, (_, n) => (n + 1) * term(n + 1));
      const sum = values.reduce((a, b) => a + b);
      expect([observables[`s${k}`], mean[`s${k}`]], sums[k][1]).toEqual([sum, sum]);
    });
  });

  test("a pair potential of the nearest images conserves momentum", async () => {
    const d = "(q[i] - q[j])";
    const model = {
      coordinates: "q[1:6]",
      momenta: "p[1:6]",
      parameters: { L: 7 },
      hamiltonian: `dot(p, p)/2 + sum(sum(exp(-4*(${d} - L*round(${d}/L))^2), j, i + 1, 6), i, 1, 5)`,
      invariants: { momentum: "sum(p[i], i, 1, 6)" },
      initial: { "q[i]": "i", "p[i]": "sin(i)" },
    };
    const options = { step: 0.05, until: 2 };
    const compiled = await solver(model, "verlet");
    const { state, warnings } = integrate(compiled, options);
    const initial = { "q[1]": 15, "q[4]": -17 };
    const { mean } = await ensemble(compiled, { ...options, initial, paths: 2, threads: 1 });
    expect(mean["p[1]"]).toBeCloseTo(state["p[1]"], 11);
    expect(warnings).toEqual([]);
  });
});

test.each(["(q - round(q))^2", "(mod(q, 2) - 1)^2"])(
  "a discrete gradient keeps the energy across the jumps in %s",
  async (potential) => {
    const H = `p^2/2 + ${potential}`;
    const model = canonical(H, { observables: { E: H }, initial: { q: 0, p: 2 } });
    const compiled = await solver(model, "energy-preserving");
    const energyAt = (until) => integrate(compiled, { step: 0.1, until }).observables.E;
    expect(energyAt(5)).toBeCloseTo(energyAt(0.1), 12);
  },
);
