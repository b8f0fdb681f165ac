import { GCProfiler } from "node:v8";
import { ensemble, integrate } from "darboux/runtime";
import fc from "fast-check";
import { expect, test } from "vitest";
import { math, Precise } from "../../generator/algebra/numbers/mathjs.js";
import { compileKernel } from "../../runtime/engines/back-ends.js";
import { VectorEngine } from "../../runtime/engines/vector.js";
import { planOf } from "../../runtime/plan/plan.js";
import { Path } from "../../runtime/run/path.js";
import { coordinate, smoothExpression } from "../helpers/expressions.js";
import { largestGap, normals } from "../helpers/measure.js";
import { canonical, gf, PROBLEMS, rigidBody, solver } from "../helpers/models.js";

test("a step of a random Hamiltonian agrees with mathjs on both back ends", async () => {
  await fc.assert(
    fc.asyncProperty(smoothExpression, coordinate, coordinate, async (text, q, p) => {
      const scheme = await solver(canonical(text), "euler-maruyama");
      const slope = (by) => math.derivative(text, by, { simplify: false }).evaluate({ q, p });
      const expected = { q: q + slope("p") / 8, p: p - slope("q") / 8 };
      const options = { step: 1 / 8, until: 1 / 8, initial: { q, p } };
      const ends = [
        integrate(scheme, options).state,
        (await ensemble(scheme, { ...options, paths: 1 })).mean,
      ];
      for (const end of ends) {
        expect(largestGap(expected, end)).toBeLessThan(
          1e-12 * (1 + Math.hypot(expected.q, expected.p)),
        );
      }
    }),
    { seed: 2, numRuns: 150 },
  );
});

test.each([
  ["noncommuting", "midpoint"],
  ["noncommuting", "milstein"],
  ["noncommuting", gf({ order: 1.5 })],
  ["noncommuting", gf({ weakOrder: 2 })],
  ["synchrotron", "verlet"],
  ["synchrotron", gf({ order: 2.5 })],
  ["doubleWell", "conformal-langevin"],
  ["twistedLangevin", gf({ order: 2 })],
])("%s, %j: the back ends agree to round-off in a free run", async (name, request) => {
  const observables = {
    mixed: "max(q, p)*t + atan2(q, p) + abs(q)^1.3 + sign(p) + expm1(q) + log1p(p^2)",
  };
  const scheme = await solver({ ...PROBLEMS[name].model, observables }, request);
  const options = { step: 0.06, until: 1, paths: 300, seed: 7, averageFrom: 0.5 };
  const [simd, scalar] = await Promise.all(
    ["simd", "typescript"].map((backend) => ensemble(scheme, { ...options, backend })),
  );
  expect([simd.diagnostics.backend, simd.failed]).toEqual(["simd", 0]);
  expect(largestGap(simd.mean, scalar.mean)).toBeLessThan(1e-13);
  expect(largestGap(simd.variance, scalar.variance)).toBeLessThan(1e-12);
  expect(largestGap(simd.timeAverage.mean, scalar.timeAverage.mean)).toBeLessThan(1e-13);
});

/** The kernel's value of f(q), in whichever lane each argument falls. */
async function kernelValues(name, args) {
  const scheme = await solver(canonical("p", { observables: { f: `${name}(q)` } }), "heun");
  const engine = new VectorEngine(
    planOf(scheme, { step: 1, until: 0 }, []),
    compileKernel(scheme, "simd"),
  );
  const { lanes, quantities } = engine;
  engine.begin(Array.from({ length: lanes }, (_, k) => k + 1));
  return args.map((x, k) => {
    quantities[k % lanes] = x;
    engine.measure();
    return quantities[3 * lanes + (k % lanes)];
  });
}

const Wide = Precise.clone({ precision: 60 });
const exactly = (x) => new Wide(x.toPrecision(60));
const spread = (scale, count) => Array.from(normals(count, 4), (x) => x * scale);
const ANGLES = [
  ...[1e-9, 0.5, 3, 100, 3e5, 1e7, 1e15].flatMap((scale) => spread(scale, 400)),
  ...[1, 2, 3, 29, 58, 7081, 204551, 667544].flatMap((n) =>
    [0, 1e-9, Math.PI / 4].map((d) => (n * Math.PI) / 2 + d),
  ),
];

test.each([
  ["sin", "sin", ANGLES],
  ["cos", "cos", ANGLES],
  ["exp", "exp", [1e-9, 0.4, 5, 150].flatMap((scale) => spread(scale, 600)).concat(709.7, -708.3)],
  [
    "log",
    "ln",
    [1e-9, 0.3, 2, 150]
      .flatMap((scale) => spread(scale, 600).map(Math.exp))
      .concat(1e-320, 1.7e308),
  ],
])("the kernel's %s is within 2 ulp", async (name, method, args) => {
  const errors = (await kernelValues(name, args)).map((value, k) => {
    const truth = exactly(args[k])[method]();
    const ulp = 2 ** (Math.floor(Math.log2(Math.abs(truth.toNumber()))) - 52);
    return exactly(value).minus(truth).abs().div(ulp).toNumber();
  });
  expect(Math.max(...errors)).toBeLessThan(2);
});

test.each(["sin", "cos", "exp", "log"])(
  "the kernel's %s treats special values as Math does",
  async (name) => {
    const args = [
      0,
      Infinity,
      -Infinity,
      NaN,
      1e300,
      -1e300,
      ...(name === "exp" ? [710, -744, -800] : []),
    ];
    expect(await kernelValues(name, args)).toEqual(args.map((x) => Math[name](x)));
  },
);

test.each([
  [PROBLEMS.synchrotron.model, "symplectic-euler", 1e6],
  [PROBLEMS.synchrotron.model, gf({ order: 2 }), 3e5],
  [rigidBody, "midpoint", 1e6],
])("steps allocate nothing once they are optimised (%#)", async (model, request, steps) => {
  const path = new Path(await solver(model, request), { step: 1e-3, until: 1e4, seed: 1 });
  for (let round = 1; round <= 200; round++) path.engine.advanceTo((round * steps) / 200);
  const profiler = new GCProfiler();
  profiler.start();
  const before = process.memoryUsage().heapUsed;
  path.engine.advanceTo(2 * steps);
  const growth = process.memoryUsage().heapUsed - before;
  const freed = profiler
    .stop()
    .statistics.reduce(
      (sum, { beforeGC, afterGC }) =>
        sum + beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
      0,
    );
  expect(path.engine.hasPaths).toBe(true);
  // One boxed number a step would be 16 bytes.
  expect((growth + freed) / steps).toBeLessThan(4);
});
