import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { largestGap } from "../../helpers/measure.js";
import { solver } from "../../helpers/models.js";

const lattice = (N, boundary) => ({
  ...{ sizes: { N }, parameters: { k: 1 }, coordinates: "q[1:N]", momenta: "p[1:N]", boundary },
  hamiltonian: "sum(p[i]^2/2 + k*(q[i+2] - q[i-1])^4/4 + sin(i)*q[i]*q[N+1-i], i, 1, N)",
  initial: { "q[i]": "sin(i^2)/2", "p[i]": "cos(i)" },
});

/** Verlet's method, with the force differentiated on paper. */
function byHand(N, boundary, steps, h) {
  const place = (i) => (boundary === "periodic" ? ((i - 1 + 2 * N) % N) + 1 : i);
  const sites = Array.from({ length: N }, (_, k) => k + 1);
  const [q, p] = [(i) => Math.sin(i * i) / 2, Math.cos].map((f) =>
    Object.fromEntries(sites.map((i) => [i, f(i)])),
  );
  function kick() {
    for (const i of sites) {
      const [ahead, behind] = [place(i + 2), place(i - 1)];
      const tension = ((q[ahead] ?? 0) - (q[behind] ?? 0)) ** 3;
      const pushes = [
        [ahead, tension],
        [behind, -tension],
        [i, Math.sin(i) * q[N + 1 - i]],
        [N + 1 - i, Math.sin(i) * q[i]],
      ];
      for (const [j, slope] of pushes) if (j in p) p[j] -= (h / 2) * slope;
    }
  }
  for (let n = 0; n < steps; n++) {
    kick();
    for (const i of sites) q[i] += h * p[i];
    kick();
  }
  return Object.fromEntries(
    sites.flatMap((i) => [
      [`q[${i}]`, q[i]],
      [`p[${i}]`, p[i]],
    ]),
  );
}

test.each([1, 2, 5, 19, 200].flatMap((N) => ["periodic", "zero"].map((boundary) => [N, boundary])))(
  "loops over %i sites with %s ends keep their meaning when they are fused, peeled or written out",
  async (N, boundary) => {
    const [scheme, exact] = [
      await solver(lattice(N, boundary), "verlet"),
      byHand(N, boundary, 8, 0.125),
    ];
    const options = { step: 0.125, until: 1 };
    expect(largestGap(exact, integrate(scheme, options).state)).toBeLessThan(1e-13);
    expect(largestGap(exact, (await ensemble(scheme, { ...options, paths: 1 })).mean)).toBeLessThan(
      1e-13,
    );
  },
);

test("runs that reuse a step's storage, one after or inside another, equal fresh ones", async () => {
  const runs = [
    { step: 0.1, until: 1.05 },
    { step: 0.03, until: 0.3, parameters: { k: 2 } },
  ];
  const fresh = await Promise.all(
    runs.map(async (options) => integrate(await solver(lattice(200, "zero"), "midpoint"), options)),
  );
  const scheme = await solver(lattice(200, "zero"), "midpoint");
  expect([...runs, ...runs].map((options) => integrate(scheme, options))).toEqual([
    ...fresh,
    ...fresh,
  ]);
  const observer = () => void expect(integrate(scheme, runs[1])).toEqual(fresh[1]);
  expect(integrate(scheme, { ...runs[0], observer })).toEqual(fresh[0]);
});
