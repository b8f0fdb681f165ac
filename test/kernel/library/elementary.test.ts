/** The elementary functions of a vector kernel: their errors, their exact cases, and their routines. */
import { ensemble } from "darboux/runtime";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Precise } from "../../../generator/algebra/numbers/mathjs.js";
import { compileKernel } from "../../../runtime/engines/back-ends.js";
import { VectorEngine } from "../../../runtime/engines/vector.js";
import { planOf } from "../../../runtime/plan/plan.js";
import { schemeOnLanes } from "../../helpers/kernels.js";
import { largestGap } from "../../helpers/measure.js";
import { canonical, solver } from "../../helpers/models.js";

const ODD = ["tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "cbrt", "sign"];
const OTHERS = ["sin", "cos", "acos", "cosh", "acosh", "exp", "expm1", "log", "log1p", "log10"];
const CALLS = {
  ...Object.fromEntries([...ODD, ...OTHERS].map((name) => [name, `${name}(q)`])),
  atan2: "atan2(q, p)",
  pow: "q^p",
};
const NAMES = Object.keys(CALLS);

/** Gives a function from a name and some points to the kernel's values, with a point in each lane. */
async function kernelOf(observables) {
  const scheme = await solver(canonical("p", { observables }), "heun");
  const engine = new VectorEngine(
    planOf(scheme, { step: 1, until: 0 }, []),
    compileKernel(scheme, "simd"),
  );
  const { lanes, quantities } = engine;
  engine.begin(Array.from({ length: lanes }, (_, k) => k + 1));
  function valuesAt(name, points) {
    // The observables follow q, p and the energy.
    const row = 3 + NAMES.indexOf(name);
    return points.map((point, k) => {
      const lane = k % lanes;
      const [x, y = 1] = [point].flat();
      quantities[lane] = x;
      quantities[lanes + lane] = y;
      engine.measure();
      return quantities[row * lanes + lane];
    });
  }
  return { scheme, valuesAt };
}

const observables = Object.fromEntries(NAMES.map((name) => [`of_${name}`, CALLS[name]]));
const { scheme: small, valuesAt } = await kernelOf(observables);

const upTo = (count) => Array.from({ length: count }, (_, k) => k);

let seed = 0;
function between(from, to, count = 40) {
  const words = fc.sample(fc.noBias(fc.nat(2 ** 31 - 1)), { seed: ++seed, numRuns: count });
  return words.map((word) => from + ((to - from) * word) / (2 ** 31 - 1));
}
const binades = (from, to) => between(from, to).map((exponent) => 2 ** exponent);
const withNegatives = (points) => points.map((x, k) => (k % 2 === 0 ? x : -x));
const zip = (xs, ys) => xs.map((x, k) => [x, ys[k]]);

const SMALL = [...binades(-1074, -60).slice(0, 8), ...binades(-60, 0), ...between(0, 1, 100)];
const LARGE = [...between(1, 4), ...binades(2, 60), ...binades(60, 1023.9), Number.MAX_VALUE];
const BELOW_ONE = binades(-53, -1).map((gap) => 1 - gap);
const ABOVE_ONE = binades(-52, 0).map((gap) => 1 + gap);
const POSITIVE = [...SMALL, ...BELOW_ONE, ...ABOVE_ONE, ...LARGE];
const UP_TO_ONE = withNegatives([...SMALL, ...BELOW_ONE]);
const EXPONENTS = withNegatives([
  ...SMALL,
  ...between(1, 4),
  ...between(4, 45),
  ...between(45, 709.7),
]);
/** Below 2²⁰, the doubles that are closest to a multiple of π/2 are among these. */
const POLES_AND_ZEROS = [1, 2, 3, 29, 58, 7081, 204551, 263205, 667544].flatMap((n) =>
  [0, 1e-9, Math.PI / 4].map((gap) => (n * Math.PI) / 2 + gap),
);
/** Powers from the smallest double to the largest. A base near √2 or √½ has the least accurate logarithm. */
const POWERS = [...POSITIVE, ...between(1.3, 1.5), ...between(0.68, 0.78)].map((x) => [
  x,
  between(-745, 709, 1)[0] / Math.log(x),
]);

const POINTS = {
  tan: withNegatives([...SMALL, ...between(1, 7, 100), ...binades(3, 30), ...POLES_AND_ZEROS]),
  asin: UP_TO_ONE,
  acos: UP_TO_ONE,
  atan: withNegatives(POSITIVE),
  atan2: [
    ...zip(between(-1, 1, 100), between(-1, 1, 100)),
    ...zip(withNegatives(binades(-400, 400)), between(-9, 9)),
    ...zip(withNegatives(binades(1021, 1023.9)), binades(1021, 1023.9)),
    ...zip(binades(-1074, -1060), withNegatives(binades(-1074, -1060))),
  ],
  sinh: [...EXPONENTS, 710.47],
  cosh: [...EXPONENTS, -710.47],
  tanh: EXPONENTS,
  asinh: withNegatives(POSITIVE),
  acosh: [...ABOVE_ONE, ...between(1, 1.5), ...LARGE],
  atanh: UP_TO_ONE,
  exp: [...between(-746, -707), ...between(707, 709.78)],
  expm1: [...EXPONENTS, 709.78],
  log1p: [...UP_TO_ONE, ...LARGE],
  log10: POSITIVE,
  cbrt: withNegatives(POSITIVE),
  pow: [...POWERS, ...zip(between(0, 9), between(-9, 9)), ...zip(between(-9, 0), upTo(40))],
};

/** The functions whose method in decimal.js is missing, or is slow for a large argument. */
const expm1 = (x) => (x.abs().lt(1e-50) ? x : x.exp().minus(1));
const log1p = (x) => (x.abs().lt(1e-50) ? x : x.plus(1).ln());
const PRECISE = {
  expm1,
  log1p,
  sinh: (x) => expm1(x).minus(expm1(x.neg())).div(2),
  cosh: (x) => x.exp().plus(x.neg().exp()).div(2),
  tanh: (x) => expm1(x.times(2)).div(x.times(2).exp().plus(1)),
  atan2: (y, x) => Precise.atan2(y, x),
};
const exactly = (x) => new Precise(x.toPrecision(100));

function errorInUlp(name, point, value) {
  const [x, ...rest] = [point].flat().map(exactly);
  const truth = PRECISE[name]?.(x, ...rest) ?? (name === "log10" ? x.log() : x[name](...rest));
  const exponent = Math.floor(Math.log2(Math.abs(truth.toNumber())));
  const ulp = exactly(2 ** Math.max(exponent - 52, -1074));
  return exactly(value).minus(truth).abs().div(ulp).toNumber();
}

test.each(Object.keys(POINTS))("%s is within 2 ulp", (name) => {
  const points = POINTS[name];
  valuesAt(name, points).forEach((value, k) => {
    expect(errorInUlp(name, points[k], value), `${name}(${points[k]})`).toBeLessThan(2);
  });
});

const EXTREMES = [0, Number.MIN_VALUE, 1e-310, Infinity, NaN].flatMap((x) => [x, -x]);
const ORDINARY = [0.5, 1, 2, 3, 1 + 2 ** -52, 800, 2 ** 53 - 1, 1e300].flatMap((x) => [x, -x]);
const pairsOf = (xs, ys) => xs.flatMap((x) => ys.map((y) => [x, y]));
const ALL_KINDS = pairsOf([...EXTREMES, ...ORDINARY], [...EXTREMES, ...ORDINARY]);

test.each(NAMES)("%s agrees with Math on extreme arguments and extreme results", (name) => {
  const isExtreme = (x) => !Number.isFinite(x) || Math.abs(x) < 2 ** -1022;
  const points = ALL_KINDS.filter((point) => {
    const args = point.slice(0, Math[name].length);
    // The kernel's sine of −0 is +0.
    if (name === "sin" && Object.is(args[0], -0)) return false;
    return args.some(isExtreme) || isExtreme(Math[name](...args));
  });
  expect(zip(points, valuesAt(name, points))).toEqual(
    points.map((point) => [point, Math[name](...point)]),
  );
});

test.each(ODD)("%s is odd to the bit", (name) => {
  const mirrored = valuesAt(
    name,
    POSITIVE.map((x) => -x),
  );
  expect(mirrored).toEqual(valuesAt(name, POSITIVE).map((value) => -value));
});

test("a whole power is exact if it is a double", () => {
  const bases = upTo(201).map((k) => k - 100);
  const exact = ([x, y]) => BigInt(x) ** BigInt(y);
  const points = pairsOf(bases, upTo(54)).filter(
    (point) => BigInt(Number(exact(point))) === exact(point),
  );
  expect(valuesAt("pow", points)).toEqual(points.map((point) => Number(exact(point))));
});

test("so are other powers", () => {
  const exponents = upTo(2098).map((k) => k - 1074);
  const powersOfTwo = exponents.map((n) => new Precise(2).pow(n).toNumber());
  expect(valuesAt("pow", pairsOf([2], exponents))).toEqual(powersOfTwo);
  expect(valuesAt("pow", pairsOf(POSITIVE, [1]))).toEqual(POSITIVE);
  expect(
    valuesAt(
      "pow",
      upTo(500).map((k) => [k * k, 0.5]),
    ),
  ).toEqual(upTo(500));
  expect(new Set(valuesAt("pow", [...pairsOf([1], POSITIVE), ...pairsOf(POSITIVE, [0])]))).toEqual(
    new Set([1]),
  );
});

test("cubes and powers of ten are undone exactly", () => {
  const roots = withNegatives(between(1, 208063, 2000).map(Math.round)).concat(upTo(100), 0.375);
  expect(
    valuesAt(
      "cbrt",
      roots.map((x) => x * x * x),
    ),
  ).toEqual(roots);
  const exponents = upTo(616).map((k) => k - 307);
  expect(
    valuesAt(
      "log10",
      exponents.map((n) => Number(`1e${n}`)),
    ),
  ).toEqual(exponents);
});

test.each([
  ["asin", 1, Math.PI / 2],
  ["acos", -1, Math.PI],
  ["acos", 0, Math.PI / 2],
  ["atan", 1, Math.PI / 4],
  ["atan2", [3, -3], 0.75 * Math.PI],
  ["tanh", 19.1, 1],
  ["tanh", -1e300, -1],
  ["expm1", -38, -1],
])("%s(%j) is %d", (name, point, expected) => {
  expect(valuesAt(name, [point])).toEqual([expected]);
});

const MIXED = [...ALL_KINDS, ...zip(between(-1, 1, 200), between(-3, 3, 200))];

test.each(NAMES)("%s does not depend on the other lanes", (name) => {
  const shuffled = zip(upTo(MIXED.length), between(0, 1, MIXED.length))
    .toSorted((a, b) => a[1] - b[1])
    .map(([k]) => k);
  const values = valuesAt(name, MIXED);
  expect(
    valuesAt(
      name,
      shuffled.map((k) => MIXED[k]),
    ),
  ).toEqual(shuffled.map((k) => values[k]));
});

/** The arguments with which a kernel calls these functions of `Math` during some work. */
async function callsOfMath(names, work) {
  const originals = names.map((name) => Math[name]);
  const calls = [];
  let isCounting = false;
  names.forEach((name, k) => {
    Math[name] = (...args) => {
      if (isCounting) calls.push([name, ...args]);
      return originals[k](...args);
    };
  });
  try {
    await work(() => (isCounting = true));
  } finally {
    names.forEach((name, k) => (Math[name] = originals[k]));
  }
  return calls;
}

const cosines = Object.fromEntries(upTo(100).map((k) => [`c${k}`, `cos(${k + 2}*q)`]));

test.each([
  ["small", observables],
  ["large", { ...observables, ...cosines }],
])("a %s kernel calls Math only for rare arguments", async (_, wanted) => {
  const common = [0, -0, 0.3, -2, 1 + 2 ** -52, 709, -720, -800, 800, Infinity, -Infinity, NaN];
  const calls = await callsOfMath(NAMES, async (startCounting) => {
    const kernel = await kernelOf(wanted);
    startCounting();
    kernel.valuesAt("pow", [...pairsOf(common, common), [1e-310, 2]]);
  });
  const rare = calls.filter(([, x]) => Math.abs(x) === 1e-310).map(([name]) => name);
  expect(rare.toSorted()).toEqual(["cbrt", "log", "log10", "pow"]);
  // Each of those calls is made for all the lanes.
  expect(calls.length).toBeLessThanOrEqual(rare.length * small.simd.lanes);
});

test("a large kernel has the bits of a small one, and its code once", async () => {
  const large = await kernelOf({ ...observables, ...cosines });
  for (const name of NAMES) expect(large.valuesAt(name, MIXED)).toEqual(valuesAt(name, MIXED));
  expect(large.scheme.simd.wasm.length).toBeLessThan(2 * small.simd.wasm.length);
});

test("Newton's method, which works on one vector, can call the routines", async () => {
  const ripples = upTo(60).map((k) => `cos(${k + 1}*q/9 + p/${k + 2})/${900 + k}`);
  const model = canonical(`p^2/2 + 40*q^2 + q^4 + ${ripples.join(" + ")}`, { noise: ["q"] });
  const onLanes = schemeOnLanes(model, "midpoint");
  const options = { step: 0.5, until: 2, paths: 13, seed: 3, threads: 1 };
  const narrow = await onLanes(2);
  const wide = await onLanes(6);
  const result = await ensemble(wide, { ...options, backend: "simd" });
  expect(result.diagnostics.newtonSolves).toBeGreaterThan(10);
  expect(result).toEqual(await ensemble(narrow, { ...options, backend: "simd" }));
  const scalar = await ensemble(wide, { ...options, backend: "typescript" });
  expect(largestGap(result.mean, scalar.mean)).toBeLessThan(1e-11);
});

test("the ziggurat decides as Math.exp does, without calling it", async () => {
  // A step of 1 adds each normal to q unchanged.
  const walk = canonical("0", { noise: ["p"], initial: { q: 0, p: 0 } });
  const scheme = await solver(walk, "euler-maruyama");
  const options = { step: 1, until: 300_000, paths: 1, seed: 9, threads: 1 };
  const scalar = await ensemble(scheme, { ...options, backend: "typescript" });
  const calls = await callsOfMath(["exp"], async (startCounting) => {
    startCounting();
    const vector = await ensemble(scheme, { ...options, backend: "simd" });
    expect(vector.mean).toEqual(scalar.mean);
  });
  expect(calls).toEqual([]);
});
