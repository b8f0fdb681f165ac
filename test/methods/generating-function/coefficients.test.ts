import { describe, expect, test } from "vitest";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { reportDerivation } from "../../../generator/analysis/derive/derivation.js";
import { deriveScheme } from "../../../generator/methods/selection.js";
import { readModel } from "../../../generator/model/read.js";
import { System } from "../../../generator/systems/system.js";
import { canonical, gf } from "../../helpers/models.js";

function report(model, scheme) {
  const system = new System(readModel({ ...model, schemes: { scheme } }));
  return reportDerivation(system, deriveScheme(system, system.model.schemes[0]));
}

const POINT = { q: 0.83, p: -0.41, a: 1.3, b: 0.6, sigma: 0.7, omega: 1.9 };
const parameters = { a: 2, b: 1, sigma: 0.3, omega: 2 };

/** Evaluates the printed text with mathjs. `null` expects that a coefficient is not printed. */
function expectPrinted({ definitions, coefficients }, expected) {
  const scope = { ...POINT };
  for (const { target, value } of definitions) scope[target] = math.evaluate(value, scope);
  for (const [word, formula] of Object.entries(expected)) {
    const printed = coefficients.find(({ name }) => name === `G_${word}`);
    if (formula === null) expect(printed).toBeUndefined();
    else expect(math.evaluate(printed.value, scope)).toBeCloseTo(math.evaluate(formula, POINT), 12);
  }
}

const kubo = canonical("a/2 * (p^2 + q^2)", { parameters, noise: ["sigma/2 * (p^2 + q^2)"] });
const synchrotron = canonical("p^2/2 - omega^2*cos(q)", {
  parameters,
  noise: ["a*sin(q)", "-b*cos(q)"],
});

describe("the printed coefficients", () => {
  const R = "(p^2 + q^2)";

  test("of Kubo's oscillator", () => {
    expectPrinted(report(kubo, gf({ order: 3, alpha: 1 })), {
      "00": "a^2 p q",
      "01": "a sigma p q",
      11: "sigma^2 p q",
      1111: "5 sigma^4 p q",
      "000": `a^3 * ${R}`,
      "011": `a sigma^2 * ${R}`,
      101: `a sigma^2 * ${R}`,
    });
    expectPrinted(report(kubo, gf({ order: 3 })), {
      "000": `a^3 * ${R}/4`,
      111: `sigma^3 * ${R}/4`,
      110: `a sigma^2 * ${R}/4`,
      11: null,
      1111: null,
    });
  });

  test("are factored where that is shorter", () => {
    const { coefficients } = report(kubo, gf({ order: 1.5, alpha: 1 }));
    expect(coefficients.find(({ name }) => name === "G_111").value).toBe("sigma^3*(p^2 + q^2)");
  });

  test("of the synchrotron model", () => {
    expectPrinted(report(synchrotron, gf({ order: 2, alpha: 1 })), {
      "00": "omega^2 p sin(q)",
      "01": "a p cos(q)",
      "02": "b p sin(q)",
      10: null,
      110: null,
      "011": "a^2 cos(q)^2",
      "022": "b^2 sin(q)^2",
      "012": "a b sin(q) cos(q)",
      "021": "a b sin(q) cos(q)",
    });
  });

  test("of three unrelated Hamiltonians, against the closed forms", () => {
    const H = ["sin(q*p) + p^3", "exp(q - p/2)*q", "cos(q)*p^2 + q^3/(1 + p^2)"];
    const model = canonical(H[0], { noise: H.slice(1) });
    const d = (r, by) =>
      `(${[...by].reduce((f, x) => math.derivative(f, x, { simplify: false }), H[r])})`;
    expectPrinted(report(model, gf({ order: 1, alpha: 0.3 })), {
      12: `0.3*${d(2, "q")}*${d(1, "p")} - 0.7*${d(2, "p")}*${d(1, "q")}`,
    });
    const G = (a, b, c) =>
      `${d(c, "qq")}*${d(a, "p")}*${d(b, "p")} + ${d(c, "q")}*(${d(b, "qp")}*${d(a, "p")} + ${d(b, "q")}*${d(a, "pp")})`;
    expectPrinted(report(model, gf({ order: 2, alpha: 1 })), {
      "012": G(0, 1, 2),
      201: G(2, 0, 1),
      122: G(1, 2, 2),
    });
  });
});

test.each([
  ["commuting Hamiltonians", kubo, ["", "", "", "", ""]],
  ["linear forces", canonical("p^2/2 + q^4", { noise: ["q"] }), ["", "01", "", "001", ""]],
  [
    "nonlinear forces",
    synchrotron,
    ["", "01 02", "011 012 021 022", "001 002", "0011 0012 0021 0022 0102"],
  ],
  [
    "one general noise",
    canonical("sin(q*p) + p^2", { noise: ["cos(q) + sin(p)"] }),
    ["", "01", "011", "001 0111", "0011 01111"],
  ],
  [
    "two general noises",
    canonical("sin(q*p) + p^2", { noise: ["cos(q)", "sin(p)"] }),
    ["12", "01 02 112 122", "011 012 021 022 1112 1122 1222"],
  ],
])("with %s, each order adds only the integrals that it needs", (_, model, additions) => {
  const system = new System(readModel(model));
  const needed = [];
  additions.forEach((added, k) => {
    needed.push(...added.split(" ").filter(Boolean));
    const request = {
      method: "generating-function",
      options: { order: 1 + k / 2 },
      at: () => expect.fail,
    };
    const words = deriveScheme(system, request).step.integrals.map(({ word }) => word.join(""));
    expect(words.filter((word) => word.length > 1).sort()).toEqual(needed.toSorted());
  });
});
