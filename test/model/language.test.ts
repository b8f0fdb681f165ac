/** Each form of the language, against the same value written out in numbers. */
import { describe, expect, test } from "vitest";
import { typicalValues } from "../../generator/algebra/graph/evaluate.js";
import { readModel } from "../../generator/model/read.js";
import { System } from "../../generator/systems/system.js";

const BASE = {
  sizes: { N: 6 },
  parameters: { a: 2 },
  coordinates: ["q[1:N]", "x[1:3, 1:3]"],
  momenta: ["p[1:N]", "y[1:3, 1:3]"],
  hamiltonian: "dot(p, p)",
  initial: { "q[i]": "i", p: 1, "x[i,j]": "i^2 + j^3 + i*j", y: 0 },
};

/** At q = 1…6 and the rows x = (3, 11, 31), (7, 16, 37), (13, 23, 45). */
function valuesOf(text, more = {}, head = "f") {
  const model = readModel({ ...BASE, ...more, observables: { [head]: text } });
  return model.observables.flatMap(({ value, shape }) => typicalValues(value, shape));
}

const near = (values) => values.map((value) => expect.closeTo(value, 11));

test.each([
  ["x[2] - x[1]", [4, 5, 6]],
  ["norm([3, 4*q[1]])", [5]],
  ["cross(x[1], x[2])", [11 * 37 - 31 * 16, 31 * 7 - 3 * 37, 3 * 16 - 11 * 7]],
  ["cross([1, 0, 0], [0, a, 0])[3]", [2]],
  ["[[1, a], [3, 4]]*[1, q[2]]", [5, 11]],
  ["2[1, a]", [2, 4]],
  ["sum(q.^2 .* p ./ q)", [21]],
  ["sum(1 - q)", [-15]],
  ["sum(6./q)", [14.7]],
  ["2.*q[3]", [6]],
  ["sum(max(q, 3))", [24]],
  ["[min(q), max(x), prod(q)]", [1, 45, 720]],
  ["sum(x[i], i, 1, 3)", [23, 50, 113]],
  ["sum(i*q, i, 1, N)", [21, 42, 63, 84, 105, 126]],
  ["sum(prod(q[j], j, 1, i), i, 1, 4)", [33]],
  ["prod(if(i == 7, -2, 1 + 1/i), i, 1, 200)", [(-2 * 201 * 7) / 8]],
  ["sum(if(1 < q <= 3 or not q < 6, q, 0))", [11]],
  ["sum(if(i < N and q[i] != 2, q[i+1], 0), i, 1, N)", [17]],
  ["sum(sum(if(j != i, 1/(q[i] - q[j])^2, 0), j, 1, 3), i, 1, 3)", [4.5]],
  ["diff(a^3*q[2]^2, a)", [48]],
  ["diff(a^4, a, 3)", [48]],
  ["hypot(1, a, 2)", [3]],
  ["diff(dot(q, q)^2, q[2])", [2 * 91 * 4]],
  ["grad(sum(q.^3), q)", [3, 12, 27, 48, 75, 108]],
  ["sum(grad(dot(x[i], x[i]), x[i]), i, 1, 2)", [20, 54, 136]],
  ["curl([-q[2]^2, q[1]*q[3], 0], [q[1], q[2], q[3]])", [-1, 0, 7]],
])("%s", (text, expected) => {
  expect(valuesOf(text)).toEqual(near(expected));
});

describe("a model's own functions", () => {
  const definitions = {
    "V(d)": "d^2/2",
    "force(d)": "-diff(V(d), d)",
    "weighted(a)": "sum(a*q[i], i, 1, N)",
    "scaled(z)": "a*z",
    "outer(a)": "scaled(a)",
    "gap[i]": "q[i+1] - 2*q[i]",
    "d[i,j]": "x[i] - x[j]",
    isFar: "q[1] > 5",
  };
  test.each([
    ["sum(V(q))", [45.5]],
    ["force(q[3] - a^2)", [1]],
    ["sum(weighted(q[i]), i, 1, N)", [21 * 21]],
    ["outer(5)", [10]],
    ["gap", [0, -1, -2, -3, -4]],
    ["[d[2,1,3], d[3,1][1]]", [6, 10]],
    ["if(isFar, 1, 2)", [2]],
  ])("%s", (text, expected) => {
    expect(valuesOf(text, { definitions })).toEqual(near(expected));
  });
});

test("a subscript runs as far as the arrays allow, or over its stated range", () => {
  expect(valuesOf("q[i+1]*q[i-1]", {}, "f[i]")).toEqual([3, 8, 15, 24]);
  expect(valuesOf("q[i+1]", { boundary: "periodic" }, "f[i]")).toEqual([2, 3, 4, 5, 6, 1]);
  expect(valuesOf("k*[1, a]", {}, "f[k = 0:2]")).toEqual([0, 0, 1, 2, 2, 4]);
});

test("a model's own names hide the new built-ins", () => {
  const parameters = { norm: 2, if: 3, mod: 5, I: 7, and: 11, not: 13, re: 17 };
  const text = "norm(1 + 1) + if(2) + mod (3) + I and not + re(1)";
  expect(valuesOf(text, { parameters })).toEqual([4 + 6 + 15 + 1001 + 17]);
});

test.each([
  "sum(if(q[i] > 3, sqrt(q[i] - 3)*log(q[i] - 3), 0), i, 1, N)",
  "sum(if(q[i] > 3, sqrt(q[i] - 3), 0) + if(q[i] > 4, sqrt(q[i] - 3), 1), i, 1, N)",
  "sum(sum(if(j != i, 1/norm(x[i] - x[j]) + log(norm(x[i] - x[j])), 0), j, 1, 3), i, 1, 3)",
  "if(q[1] > 3, sum(sqrt(q[i] - 3), i, 1, N), q[1])",
])("the branch that is not taken spreads no NaN to the derivatives of %s", (hamiltonian) => {
  const system = new System(readModel({ ...BASE, hamiltonian }));
  const first = system.gradient(system.model.hamiltonian);
  const size = system.model.scope.read("dot(q, q)", () => {});
  const [slope] = system.derivativeAlong(system.gradient(size), [system.model.hamiltonian]);
  for (const gradient of [first, system.gradient(slope)]) {
    const values = gradient.flatMap((x, k) => typicalValues(x, system.state[k].shape));
    expect(values.filter((value) => !Number.isFinite(value))).toEqual([]);
  }
});
