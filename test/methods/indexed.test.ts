import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { brownianPath, largestGap } from "../helpers/measure.js";
import { gf, rigidBody, solver } from "../helpers/models.js";

const N = 5;
const upTo = (last, first = 1) => Array.from({ length: last - first + 1 }, (_, k) => first + k);

/** Writes a model's formulas once as loops, and once with a name for every site. */
function twins(boundary, write) {
  const site = (name) => (i) => {
    const at = boundary === "periodic" ? ((i - 1 + N) % N) + 1 : i;
    return at >= 1 && at <= N ? `${name}${at}` : "0";
  };
  const indexed = write({
    q: (i) => `q[${i}]`,
    p: (i) => `p[${i}]`,
    plus: (i, k) => `${i} + ${k}`,
    sum: (name, first, last, term) => `sum(${term(name)}, ${name}, ${first}, ${last})`,
    family: (count, term) => [{ for: `k = 1:${count}`, hamiltonian: term("k") }],
  });
  const named = write({
    q: site("q"),
    p: site("p"),
    plus: (i, k) => i + k,
    sum: (_, first, last, term) => `(0 + ${upTo(last, first).map(term).join(" + ") || 0})`,
    family: (count, term) => upTo(count).map(term),
  });
  const initial = upTo(N).flatMap((i) => [
    [`q${i}`, `sin(${i})`],
    [`p${i}`, `cos(2*${i})/2`],
  ]);
  return [
    {
      ...indexed,
      boundary,
      coordinates: `q[1:${N}]`,
      momenta: `p[1:${N}]`,
      initial: { "q[i]": "sin(i)", "p[i]": "cos(2*i)/2" },
    },
    {
      ...named,
      coordinates: upTo(N).map(site("q")),
      momenta: upTo(N).map(site("p")),
      initial: Object.fromEntries(initial),
    },
  ];
}

const COMMON = [
  "euler-maruyama",
  "heun",
  "milstein",
  "midpoint",
  "backward-euler",
  "gauss",
  "srk-w2",
  "symplectic-euler",
  gf({ order: 1 }),
];

const STIFFENING = [
  `20*sum(q[i]^2 + p[i]^2, i, 1, ${N})`,
  `20*(${upTo(N)
    .map((i) => `q${i}^2 + p${i}^2`)
    .join(" + ")})`,
];

const MODELS = {
  "a ring with a bath at each site": [
    twins("periodic", ({ q, p, plus, sum, family }) => ({
      hamiltonian: sum("i", 1, N, (i) => `${p(i)}^2/(1 + ${i}) + (${q(plus(i, 1))} - ${q(i)})^4/4`),
      friction: 0.5,
      noise: family(N, (k) => `${q(k)}/${k}`),
    })),
    [
      ...COMMON,
      "ssrk",
      "srk-w5",
      "baoab",
      "conformal-langevin",
      gf({ order: 2 }),
      gf({ order: 2.5, alpha: 1 }),
    ],
  ],
  "a Schrödinger lattice between walls": [
    twins("zero", ({ q, p, plus, sum, family }) => ({
      hamiltonian: `${sum("i", 1, N, (i) => `(${q(i)}^2 + ${p(i)}^2)^2/4`)} - ${sum("j", 0, N, (j) => `(${q(plus(j, 1))} - ${q(j)})^2 + (${p(plus(j, 1))} - ${p(j)})^2`)}/2`,
      noise: family(
        2,
        (k) => `${sum("i", 1, N, (i) => `sin(${k}*${i})*(${q(i)}^2 + ${p(i)}^2)`)}/4`,
      ),
    })),
    [...COMMON, "verlet", gf({ order: 1.5 }), gf({ weakOrder: 2, alpha: 1 })],
  ],
  "pairs, a mean field and noises that do not commute": [
    twins(undefined, ({ q, p, plus, sum, family }) => ({
      hamiltonian: `${sum("i", 1, N, (i) => `${p(i)}^2/2 + ${sum("j", plus(i, 1), N, (j) => `1/sqrt(1 + (${q(i)} - ${q(j)})^2)`)}`)} + cos(t + ${sum("i", 1, N, q)}) + ${q(1)}*${p(N)}`,
      noise: [`${q(2)}^2/4`, ...family(2, (k) => `sin(${p(k)} + ${q(plus(k, 1))})/3`)],
    })),
    [...COMMON, "verlet", gf({ order: 1.5, alpha: 1 })],
  ],
};

describe.each(Object.entries(MODELS))("%s", (_, [[indexed, named], requests]) => {
  test.each(requests.map((r) => [r]))(
    "%j as loops is the same scheme as written out",
    async (request) => {
      const [loops, plain] = await Promise.all(
        [indexed, named].map((model) => solver(model, request)),
      );
      const noise = brownianPath(loops.model.noises, 0.25, 20, 1);
      const [a, b] = [loops, plain].map((s) =>
        Object.values(integrate(s, { step: 0.05, until: 0.25, noise }).state),
      );
      expect(largestGap(a, b)).toBeLessThan(1e-13);
      expect(loops.order).toEqual(plain.order);

      const options = { step: 0.05, until: 0.25, paths: 9, seed: 1 };
      const [simd, scalar] = await Promise.all(
        ["simd", "typescript"].map((backend) => ensemble(loops, { ...options, backend })),
      );
      expect(simd.failed).toBe(0);
      expect(largestGap(simd.mean, scalar.mean)).toBeLessThan(1e-12);
    },
  );
});

describe.each(Object.entries(MODELS))("with a step too long for sweeps, %s", (_, [models]) => {
  test.each(["midpoint", gf({ order: 1 })])(
    "%j finds one root as loops and written out",
    async (request) => {
      const stiff = (model) => ({
        ...model,
        hamiltonian: `${model.hamiltonian} + ${STIFFENING[Number(model === models[1])]}`,
      });
      const schemes = await Promise.all(models.map((model) => solver(stiff(model), request)));
      const options = { step: 0.1, until: 0.2, seed: 1 };
      const noise = brownianPath(schemes[0].model.noises, 0.2, 4, 1);
      const [loops, plain] = schemes.map((scheme) => integrate(scheme, { ...options, noise }));
      expect(loops.diagnostics.newtonSolves).toBeGreaterThan(0);
      expect(largestGap(Object.values(loops.state), Object.values(plain.state))).toBeLessThan(
        1e-12,
      );

      const { mean } = await ensemble(schemes[0], { ...options, paths: 1 });
      expect(largestGap(integrate(schemes[0], options).state, mean)).toBeLessThan(1e-12);
    },
  );
});

test("equip on a lattice is the same as written out", async () => {
  const models = twins("periodic", ({ q, p, plus, sum }) => {
    const hamiltonian = sum("i", 1, N, (i) => `${p(i)}^2/2 - cos(${q(plus(i, 1))} - ${q(i)})`);
    return { hamiltonian, noise: [`${hamiltonian}/3 + 1`] };
  });
  const options = { step: 0.3, until: 3, seed: 1, paths: 3 };
  const [loops, plain] = await Promise.all(
    models.map(async (model) => ensemble(await solver(model, "equip"), options)),
  );
  expect(largestGap(Object.values(loops.mean), Object.values(plain.mean))).toBeLessThan(1e-10);
  expect(loops.variance.energy).toBeLessThan(1e-26);
});

test("a Poisson model's state may be an array", async () => {
  const rename = (text) =>
    JSON.parse(
      JSON.stringify(text).replace(/\b[xyz]\b/g, (name) => `m[${"xyz".indexOf(name) + 1}]`),
    );
  const indexed = { ...rename(rigidBody), state: "m[1:3]" };
  const ends = await Promise.all(
    [rigidBody, indexed].map(async (model) =>
      Object.values(
        integrate(await solver(model, "midpoint"), { step: 0.05, until: 1, seed: 1 }).state,
      ),
    ),
  );
  expect(largestGap(...ends)).toBeLessThan(1e-14);
});

describe("a noise at each of 2,000 sites", () => {
  const lattice = (noise) => ({
    coordinates: "q[1:2000]",
    momenta: "p[1:2000]",
    hamiltonian: "sum(p[i]^2/2 + q[i]^4, i, 1, 2000)",
    noise: [{ for: "k = 1:2000", hamiltonian: noise }],
    initial: { q: 0, p: 0 },
  });

  test("stays one array, and each site gets its own", async () => {
    const scheme = await solver(lattice("q[k]"), gf({ order: 1.5, alpha: 1 }));
    expect(scheme.integrals).toEqual([
      { word: [1], count: 2000 },
      { word: [0, 1], count: 2000 },
    ]);
    const momenta = Object.values(
      integrate(scheme, { step: 0.01, until: 0.01, seed: 1 }).state,
    ).slice(2000);
    expect(new Set(momenta).size).toBe(2000);
  });

  test("is refused by a method that would write each out, which names those that would not", async () => {
    await expect(solver(lattice("q[k]*p[k]"), "euler-maruyama")).rejects.toThrow(
      /at most 256\. These do: .*midpoint/,
    );
  });
});
