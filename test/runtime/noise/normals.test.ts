import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { Normals } from "../../../runtime/noise/normals.js";
import { LAYERS, zigguratTables } from "../../../runtime/noise/ziggurat.js";
import { mean, normals } from "../../helpers/measure.js";
import { canonical, solver } from "../../helpers/models.js";

test("a stream is xoshiro256++", () => {
  const state = BigUint64Array.of(
    0x0123456789abcdefn,
    0xfedcba9876543210n,
    3n,
    0xffffffffffffffffn,
  );
  const rotate = (x, k) => BigInt.asUintN(64, (x << k) | (x >> (64n - k)));
  const { edges } = zigguratTables();
  const source = new Normals();
  const drawn = new Float64Array(1);
  let compared = 0;
  for (let n = 0; n < 1000; n++) {
    source.stream.set(new Int32Array(state.buffer));
    source.draw(drawn);

    const word = BigInt.asUintN(
      64,
      rotate(BigInt.asUintN(64, state[0] + state[3]), 23n) + state[0],
    );
    const shifted = state[1] << 17n;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 45n);

    const layer = Number(word % BigInt(LAYERS));
    const x = (Number(word >> 12n) * 2 ** -51 - 1) * edges[layer];
    // A point outside the layer above takes more words.
    if (Math.abs(x) >= edges[layer + 1]) continue;
    expect(drawn[0]).toBe(x);
    expect(new BigUint64Array(source.stream.buffer)).toEqual(state);
    compared++;
  }
  expect(compared).toBeGreaterThan(980);
});

test("normals have the Gaussian law, in the wedges and the tail too", () => {
  const count = 2e7;
  const tail = zigguratTables().edges[1];
  const cuts = [
    -Infinity,
    -4.5,
    -tail,
    ...Array.from({ length: 71 }, (_, k) => k / 10 - 3.5),
    tail,
    4.5,
    Infinity,
  ];
  const counts = cuts.slice(1).map(() => 0);
  for (const x of normals(count, 9)) {
    let bin = Math.max(0, Math.min(72, Math.floor(x * 10 + 37)));
    while (x < cuts[bin]) bin--;
    while (x >= cuts[bin + 1]) bin++;
    counts[bin]++;
  }
  const below = (x) => (1 + math.erf(x / Math.SQRT2)) / 2;
  const scores = counts.map((seen, k) => {
    const expected = count * (below(cuts[k + 1]) - below(cuts[k]));
    return (seen - expected) / Math.sqrt(expected);
  });
  expect(Math.max(...scores.map(Math.abs))).toBeLessThan(4);
  expect(mean(scores.map((z) => z * z))).toBeLessThan(1.5);
});

/** q and p are two Wiener processes. */
const wiener = () =>
  solver(
    canonical("0", { noise: ["p", "-q"], initial: { q: 0, p: 0 }, observables: { both: "q*p" } }),
    "heun",
  );

test("paths, seeds, noises and steps share nothing", async () => {
  const scheme = await wiener();
  const count = 4000;
  const ends = (seed, until = 1) =>
    Array.from(
      { length: count },
      (_, k) => integrate(scheme, { step: 1, until, seed, path: k + 1 }).state,
    );
  const first = ends(0);
  const second = ends(1);
  const later = ends(0, 2);
  expect(new Set([...first, ...second].flatMap(({ q, p }) => [q, p])).size).toBe(4 * count);
  for (const partner of [
    (k) => first[(k + 1) % count].q,
    (k) => first[k].p,
    (k) => second[k].q,
    (k) => later[k].q - first[k].q,
  ]) {
    expect(Math.abs(mean(first.map(({ q }, k) => q * partner(k))))).toBeLessThan(
      4 / Math.sqrt(count),
    );
  }
  expect(ends(2 ** 32)[0].q).not.toBe(first[0].q);
});

test("path k of an ensemble is the same path alone, on either back end", async () => {
  const scheme = await wiener();
  const options = { step: 1, until: 2000, seed: 5 };
  const alone = Array.from(
    { length: 37 },
    (_, k) => integrate(scheme, { ...options, path: k + 1 }).state.q,
  );
  for (const backend of ["simd", "typescript"]) {
    for (const paths of [1, 10, 37]) {
      const result = await ensemble(scheme, { ...options, paths, backend });
      expect(result.mean.q).toBeCloseTo(mean(alone.slice(0, paths)), 11);
    }
  }
});

test("without a seed one is chosen, and it repeats the run", async () => {
  const scheme = await wiener();
  const a = integrate(scheme, { step: 1, until: 1 });
  const b = integrate(scheme, { step: 1, until: 1 });
  expect(a.state).not.toEqual(b.state);
  expect(integrate(scheme, { step: 1, until: 1, seed: a.seed })).toEqual(a);
});
