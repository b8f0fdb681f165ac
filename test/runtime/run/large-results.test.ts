import { isDeepStrictEqual } from "node:util";
import { compile } from "darboux";
import { arrayOf, ensemble, integrate, OptionError } from "darboux/runtime";
import { describe, expect, test } from "vitest";

/** Uncoupled sites, so that the first ones of a long lattice move as those of a short one. */
const lattice = (N: number) =>
  compile({
    sizes: { N },
    coordinates: "q[1:N, 1:2]",
    momenta: "p[1:N, 1:2]",
    hamiltonian: "sum(sum(p[i,j]^2/2 + q[i,j]^4/4, j, 1, 2), i, 1, N)",
    observables: { "e[i]": "p[i,1]^2/2" },
    initial: { "q[i,j]": "sin(i + j/3)", p: 0 },
    schemes: { verlet: "verlet" },
  });

const N = 2 ** 14;
const large = await lattice(N);
const small = await lattice(20);
/** Quicker than `toEqual` on a long array. */
const expectSame = (actual, expected) => expect(isDeepStrictEqual(actual, expected)).toBe(true);
const options = { step: 0.125, until: 0.5 };

describe("the result of a large model", () => {
  test("has the keys and values of a small one's", () => {
    const all = { ...options, averageFrom: 0, every: 2 };
    const result = integrate(large, all);
    const expected = integrate(small, all);
    expect(Object.keys(result)).toEqual(Object.keys(expected));
    expect(result.state).toMatchObject(expected.state);
    expect(result.observables).toMatchObject(expected.observables);
    expect(result.timeAverage["e[17]"]).toBe(expected.timeAverage["e[17]"]);
    expect(result.trajectory.state["p[17,2]"]).toEqual(expected.trajectory.state["p[17,2]"]);
    const names = Object.keys(result.state);
    expect(names).toHaveLength(4 * N);
    expect([names[2], names[2 * N], names.at(-1)]).toEqual(["q[2,1]", "p[1,1]", `p[${N},2]`]);
  });

  test.each([
    ["spreading", (result) => ({ ...result })],
    ["structuredClone", structuredClone],
    ["JSON", (result) => JSON.parse(JSON.stringify(result))],
    ["freezing", Object.freeze],
  ])("survives %s", (_, copy) => {
    const copied = copy(integrate(large, options));
    expect(copied.state["q[17,1]"]).toBe(integrate(small, options).state["q[17,1]"]);
    expectSame(arrayOf(copied, "p"), arrayOf(integrate(large, options), "p"));
  });

  test("keeps its values through later runs, and can be assigned to", () => {
    const result = integrate(large, options);
    integrate(large, { ...options, until: 1 });
    expect(result.state["q[3,1]"]).toBe(integrate(small, options).state["q[3,1]"]);
    Object.assign(result, { state: { x: 1 } });
    expect(arrayOf(result, "x")).toEqual(Float64Array.of(1));
  });

  test("starts or resumes another run", () => {
    const later = { ...options, until: 1 };
    const expected = arrayOf(integrate(large, later), "q");
    const first = integrate(large, options);
    const arrays = { q: arrayOf(first, "q"), p: arrayOf(first, "p") };
    expectSame(arrayOf(integrate(large, { ...later, resume: first }), "q"), expected);
    expectSame(arrayOf(integrate(large, { ...later, resume: { ...first } }), "q"), expected);
    expectSame(arrayOf(integrate(large, { ...options, initial: first.state }), "q"), expected);
    expectSame(arrayOf(integrate(large, { ...options, initial: arrays }), "q"), expected);
  });

  test("is seen live by an observer", () => {
    function seenOn(scheme) {
      const seen = [];
      const observer = (point) =>
        seen.push([point.t, point.state["q[5,2]"], ...arrayOf(point, "p[5]")]);
      integrate(scheme, { ...options, observer });
      return seen;
    }
    expect(seenOn(large)).toEqual(seenOn(small));
  });

  test("has the statistics of an ensemble", async () => {
    const all = { ...options, paths: 2, seed: 1, threads: 1 };
    const result = await ensemble(large, all);
    const expected = await ensemble(small, all);
    expect(Object.keys(result)).toEqual(Object.keys(expected));
    expect(arrayOf(result, "e", "mean").slice(0, 20)).toEqual(arrayOf(expected, "e", "mean"));
    expect(result.mean["p[20,2]"]).toBe(expected.mean["p[20,2]"]);
  });
});

test("the result of a small model has no getters", () => {
  const properties = Object.getOwnPropertyDescriptors(integrate(small, options));
  expect(Object.values(properties).every((property) => "value" in property)).toBe(true);
});

describe.each([
  ["large", large],
  ["small", small],
])("names in a %s model", (_, scheme) => {
  const atStart = (initial) => integrate(scheme, { step: 1, until: 0, initial });

  test("stand for an array, a row or an entry", () => {
    const result = atStart({ q: 7, "q[2]": [1, 2], "q[3,2]": 3 });
    expect([...arrayOf(result, "q").subarray(0, 7)]).toEqual([7, 7, 1, 2, 7, 3, 7]);
    expect([...arrayOf(result, "q[3]")]).toEqual([7, 3]);
    expect([...arrayOf(result, "q[2,2]")]).toEqual([2]);
    expect([...arrayOf(result, "energy", "invariants")]).toEqual([result.invariants.energy]);
  });

  test.each(["r", "q[0]", "q[01,1]", "q[1,3]", "q[1,1,1]", `q[${N + 1}]`, "[1]q"])(
    "do not include %s",
    (name) => {
      expect(() => atStart({ [name]: 1 })).toThrow(`no variable "${name}". It has q[1,1], q[1,2]`);
      expect(() => arrayOf(atStart({}), name)).toThrow(OptionError);
    },
  );

  test("show which value is bad", () => {
    expect(() => atStart({ "p[4]": [0, NaN] })).toThrow("The initial p[4,2] must be a finite");
  });
});
