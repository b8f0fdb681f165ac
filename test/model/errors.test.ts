import { expect, test } from "vitest";
import { modelFrom } from "../../generator/model/read.js";
import { Source } from "../../generator/model/source/source.js";
import { compileScheme } from "../../generator/pipeline.js";
import { InputError } from "../../generator/support/errors.js";

const PENDULUM = `parameters: { omega: 2 }
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - omega^2 * cos(q)
initial: { q: 1, p: 0 }
`;
const CHAIN = `coordinates: q[1:4]
momenta: p[1:4]
hamiltonian: sum(p[i]^2 + q[i]^4, i, 1, 4)
initial: { "q[i]": i, p: 0 }
`;
const POISSON = `state: [x, y]
structure:
  - [0, x]
  - [-x, 0]
hamiltonian: x*y
initial: { x: 1, y: 1 }
`;
const withScheme = (text, model = PENDULUM) => `${model}schemes:\n  a: ${text}\n`;

/** What is thrown when a model is read and its schemes are derived. */
function errorOf(text) {
  try {
    const model = modelFrom(Source.fromText(text, "m.yaml"));
    model.schemes.forEach((request) => compileScheme(model, request));
  } catch (error) {
    return error;
  }
}

test.each([
  [PENDULUM.replace("omega^2", "omgea^2"), "4:22", 'Unknown name "omgea". Did you mean "omega"?'],
  [PENDULUM.replace("hamiltonian", "hamiltonain"), "4:1", 'Did you mean "hamiltonian"?'],
  [PENDULUM.replace(/hamiltonian.*\n/, ""), "1:1", '"hamiltonian" is missing'],
  [PENDULUM.replace(", p: 0", ""), "5:1", '"p" has no initial value'],
  [PENDULUM.replace("p: 0", "P: 0"), "5:18", 'not a state variable. Did you mean "p"?'],
  [PENDULUM.replace("p: 0", "p: p"), "5:21", "in terms of itself"],
  [PENDULUM.replace("p: 0", "p: sqrt(-omega)"), "5:21", "not a finite real number"],
  [PENDULUM.replace("omega: 2", "omega: 1,5"), "1:24", "write a decimal as 1.5"],
  [PENDULUM.replace("omega: 2", "omega: 1,5, b: 2,5"), "1:32", "Write a decimal as 1.5"],
  [PENDULUM.replace("omega: 2", "omega:2"), "1:15", "space after the colon"],
  [`${PENDULUM}noise: [0,3*q]`, "6:11", "comma after 0 is ambiguous"],
  [PENDULUM.replace("p^2", "p(t)^2"), "4:15", "take no arguments"],
  [`${PENDULUM}definitions: { V: q^4 }\nnoise: V(q)`, "7:9", "take no arguments"],
  [`${PENDULUM}noise: "\\cos q"`, "6:9", "not LaTeX"],
  [`${PENDULUM}noise: pow(q, 2)`, "6:8", "x^y"],
  [`${PENDULUM}noise: sum(cos(i*q), i, 1, 1e9)`, "6:8", "more than 1e+8 terms"],
  [`${PENDULUM}noise: |\n  q\n  + p # why`, "8:7", "Put the comment outside"],
  [`${PENDULUM}schemes: { method: gauss, stages: 3 }`, "6:12", "needs a name"],
  [withScheme("{ method: generating-function, order: 1,5 }"), "7:46", "write a decimal as 1.5"],
  [`${PENDULUM}---\n`, "6:1", "one YAML document"],
  [PENDULUM.replace("omega: 2", "omega: 2, q: 1"), "2:15", "declared twice"],
  [PENDULUM.replace("omega: 2", "omega: 2, t: 1"), "1:25", '"t" is time'],
  [PENDULUM.replace("omega: 2", "omega: 2, b: 2*omega"), "1:28", "to definitions"],
  [PENDULUM.replace("[p]", "[p, r]"), "3:10", "one momentum"],
  [PENDULUM.replace("[q]", "[q"), "3:1", "Not valid YAML"],
  [`${PENDULUM}initial: {}`, "6:1", "Remove one of the two"],
  [`${PENDULUM}definitions: { a: b, b: a }`, "6:16", "in terms of itself"],
  [`${PENDULUM}friction: p`, "6:11", 'cannot depend on "p"'],
  [`${PENDULUM}name: ../up`, "6:7", "cannot name a model"],
  [`${PENDULUM}invariants: { q: p }`, "6:15", 'already have a "q"'],
  [`${PENDULUM}noise: [atan2(q, p)]`, "6:14", "quote it"],
  [`${PENDULUM}noise: [{ four: k, hamiltonian: q }]`, "6:11", 'Did you mean "for"?'],
  [`${PENDULUM}noise: { for: i = 1:2, j = 1:2, hamiltonian: q }`, "6:24", "Quote the ranges"],
  [`${PENDULUM}noise: { for: "i = 1:2, i = 1:2", hamiltonian: q }`, "6:16", "two ranges"],
  [`${PENDULUM}noise: { for: "i = 1:999, j = 1:2", hamiltonian: q }`, "6:16", "longest last"],
  [CHAIN.replace("q[i]^4", "q[i+1]^4"), "3:27", "is 5 at i = 4, outside 1…4"],
  [CHAIN.replace("q[i]^4", "q[i/2]^4"), "3:27", "whole number"],
  [CHAIN.replace("q[i]^4", "q^4"), "3:27", "write .^"],
  [CHAIN.replace('"q[i]": i', "q: [1, 2]"), "4:15", "needs 4 values, not 2"],
  [CHAIN.replace('"q[i]": i, ', ""), "4:1", '"q" has no initial value'],
  [POISSON.replace("[-x, 0]", "[x, 0]"), "4:6", "not skew-symmetric: B[2,1] = x must be"],
  [POISSON.replace("[-x, 0]", "[-x, 1e-30]"), "4:10", "B[2,2] = 1e-30 must be 0"],
  [POISSON.replace("[-x, 0]", "[-x]"), "4:5", "needs 2 entries, not 1"],
  [withScheme("midpont"), "7:6", 'Did you mean "midpoint"?'],
  [withScheme("{ method: generating-function, ordre: 2 }"), "7:44", 'Did you mean "order"?'],
  [withScheme("{ method: generating-function, order: 9 }"), "7:44", "not 9"],
  [
    withScheme("{ method: generating-function, order: 4 }", `${PENDULUM}noise: q\n`),
    "8:44",
    "too high",
  ],
  [withScheme("{ method: generating-function, order: 1, weakOrder: 1 }"), "7:58", "not both"],
  [withScheme("{ method: symplectic-euler, alpha: 1/2 }"), "7:41", "Expected 0 or 1"],
  [
    withScheme("{ method: verlet, chart: false }", POISSON),
    "8:16",
    "it needs coordinates and momenta. These do: generating-function, symplectic-euler, midpoint",
  ],
  [withScheme("verlet", `${PENDULUM}friction: 1\n`), "8:6", "does not allow friction"],
  [withScheme("baoab", `${PENDULUM}noise: [q, q^2]\n`), "8:6", "noise 2 is not one"],
  [withScheme("baoab", PENDULUM.replace("p^2/2", "q*p^2")), "7:6", "∂²H/∂q∂p is not zero"],
  [withScheme("conformal-langevin", PENDULUM.replace("p^2/2", "p^4")), "7:6", "quadratic kinetic"],
  [
    withScheme("conformal-langevin", PENDULUM.replace("cos(q)", "cos(q - t)")),
    "7:6",
    "does not depend on t",
  ],
  [
    CHAIN.replaceAll("1:4", "1:2, 1:3")
      .replace(/sum.*/, "q[1,1]")
      .replace('"q[i]": i', "q: [[1, 2], [3, 4], [5, 6]]"),
    "4:15",
    "2 rows of 3",
  ],
  [
    withScheme("{ method: runge-kutta, tableau: { A: [[0, 0], [1]], alpha: [0, 1] } }"),
    "7:52",
    "A[2]: Expected 2 entries",
  ],
  [withScheme("{ method: ssrk, a: 2 }"), "7:6", "complex or infinite at a = 2"],
  [withScheme("{ method: ssrk, c: 2 }"), "7:25", 'no option "c"'],
  [withScheme("ssrk", `${PENDULUM}noise: q^2\n`), "8:6", "needs additive noise"],
  [withScheme("srk-w3", `${PENDULUM}noise: p\n`), "8:6", "hold no momentum"],
  [withScheme("equip", `${PENDULUM}noise: q\n`), "8:6", "multiple of the Hamiltonian"],
  [withScheme("{ method: heun, compose: 4 }"), "7:31", "needs a symmetric method"],
  [withScheme("{ method: verlet, compose: 4 }", `${PENDULUM}noise: q\n`), "8:33", "without noise"],
  [withScheme("{ method: verlet, compose: [1, 1] }"), "7:33", "add up to 1, not 2"],
  [withScheme("{ method: pseudo-symplectic-rk, A: [[0, 1], [1, 0]] }"), "7:46", "A[1,2] must be 0"],
  [withScheme("{ method: pseudo-symplectic-rk, b: [1, 1] }"), "7:41", "add up to 1"],
  [withScheme("{ method: continuous-stage, driftWeight: sigma }"), "7:47", "only tau."],
  [withScheme("{ method: continuous-stage, driftWeight: 3*tau }"), "7:16", "does not converge"],
  [
    withScheme("{ method: continuous-stage, kernel: 1/tau, quadrature: { rule: lobatto } }"),
    "7:42",
    "not finite at the node tau = 0",
  ],
  ["", "1:1", "A model is a map"],
])("bad input %# names its place and cause", (text, place, cause) => {
  const error = errorOf(text);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(`m.yaml:${place}: `);
  expect(error.message).toContain(cause);
});

test("a noise that moves nothing gets a warning", () => {
  const { warnings } = modelFrom(Source.fromText(`${PENDULUM}noise: [q, 0.3]`, "m.yaml"));
  expect(warnings).toEqual([expect.stringContaining("Noise 2 has no effect")]);
});
