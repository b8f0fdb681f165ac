/** erf, erfc and Bessel's functions: to a hundred digits, in doubles, and on both back ends. */
import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { FUNCTIONS } from "../../../../generator/algebra/graph/functions.js";
import { Precise } from "../../../../generator/algebra/numbers/mathjs.js";
import { typeset } from "../../../../generator/algebra/print/latex.js";
import { ZeroTest } from "../../../../generator/algebra/zero-test/zero-test.js";
import { language } from "../../../helpers/expressions.js";
import { canonical, solver } from "../../../helpers/models.js";
import { observer } from "../../../helpers/observed.js";

const { read } = language(["x"]);
const precise = (name, ...args) =>
  FUNCTIONS[name].precise(...args.map((x) => new Precise(x.toPrecision(100))));

test.each([
  ["erf", [], 4],
  ["erfc", [], 4],
  ["besselj", [0], 130],
  ["besselj", [7], 130],
  ["besselj", [150], 150],
])("the two long forms of %s%j meet", (name, order, seam) => {
  const [below, above] = [-1e-95, 1e-95].map((gap) =>
    precise(name, ...order, new Precise(seam).plus(gap)),
  );
  expect(below.div(above).minus(1).abs().toNumber()).toBeLessThan(1e-88);
});

test("erf and erfc are within a few ulp, far into the tail", async () => {
  const at = await observer(["erf(q)", "erfc(q)"]);
  const points = Array.from({ length: 40 }, (_, k) => 26.4 * ((k + 1) / 40) ** 3);
  for (const x of [...points, 1e-200, 0.999, 1, -0.3, -1.7, -40]) {
    const results = [...(await at(x)), [FUNCTIONS.erf.value(x), FUNCTIONS.erfc.value(x)]];
    ["erf", "erfc"].forEach((name, k) => {
      const exact = precise(name, x).toNumber();
      for (const values of results) {
        expect(Math.abs(values[k] / exact - 1) / Number.EPSILON, `${name}(${x})`).toBeLessThan(5);
      }
    });
  }
  expect(await at(1e100)).toEqual([
    [1, 0],
    [1, 0],
  ]);
});

test("Bessel's functions are accurate, relative to their envelope where they oscillate", async () => {
  const orders = [0, 1, -3, 10, 25, 26, 100, 300];
  const at = await observer(orders.map((n) => `besselj(${n}, q)`));
  const points = [0, 1e-3, 0.9, 2.404825557695773, -7.3, 13.1, 19.7, 24.9, 25.1, -37.7, 50.2];
  for (const x of [...points, 77.7, 99.9, 100.1, 299.3, 301.7, -1234.5, 1e9]) {
    const results = [...(await at(x)), orders.map((n) => FUNCTIONS.besselj.value(n, x))];
    orders.forEach((n, k) => {
      const exact = precise("besselj", n, x).toNumber();
      const envelope = Math.abs(x) > Math.abs(n) ? (1 + Math.abs(x)) ** -0.5 : 1e-280;
      const ulp = Number.EPSILON * Math.max(Math.abs(exact), envelope);
      for (const values of results) {
        const error = Math.abs(values[k] - exact) / ulp;
        // The recurrences grow with the order.
        expect(error, `J(${n}, ${x})`).toBeLessThan(6 + Math.abs(n) / 10);
      }
    });
  }
});

test("an order may be made of indices", async () => {
  const at = await observer([
    "sum(besselj(k - 30, q)*cos(k - 30), k, 0, 60)",
    "sum(besselj(k, q)*sin(k), k, -30, 30)",
  ]);
  for (const [cosine, sine] of await at(3)) {
    expect(cosine).toBeCloseTo(Math.cos(3 * Math.sin(1)), 14);
    expect(sine).toBeCloseTo(Math.sin(3 * Math.sin(1)), 14);
  }
});

test("any other order has a fault", () => {
  const faultOf = (n) => FUNCTIONS.besselj.argumentFault(read(n), read("x"));
  expect(faultOf("-3")).toBeUndefined();
  expect(faultOf("1/2")).toMatch(/whole number/);
  expect(faultOf("x")).toMatch(/whole number/);
  expect(faultOf("301")).toMatch(/between -300 and 300/);
});

test.each([
  ["erf(x) + erfc(x) - 1", true],
  ["x*(besselj(1, x) + besselj(3, x)) - 4*besselj(2, x)", true],
  ["sec(x)^2 - tan(x)^2 + csch(x)^2 - coth(x)^2", true],
  ["erf(x + 30) - 1", false],
  ["besselj(100, x)", false],
])("whether %s is zero", (text, expected) => {
  expect(new ZeroTest().isZero(read(text))).toBe(expected);
});

test("they are typeset", () => {
  expect(typeset("besselj(2, x)*cot(x)")).toBe("J_{2}\\left(x\\right)\\,\\cot\\left(x\\right)");
});

test.each([
  "erf(q)",
  "erfc(2*q)",
  "erf(q)/q",
  "besselj(1, 3*q)",
  "sech(q)",
  "sinc(q)",
  "q*coth(q)",
])("a divided difference keeps the energy with %s", async (potential) => {
  const H = `p^2/2 + q^2/2 + ${potential}`;
  const model = canonical(H, { observables: { E: H }, initial: { q: 0.3, p: 2 } });
  const compiled = await solver(model, "exponential-discrete-gradient");
  const energyAt = (until) => integrate(compiled, { step: 0.15, until }).observables.E;
  expect(energyAt(6)).toBeCloseTo(energyAt(0.15), 13);
});
