/** Isospectral flows, and the search for a matrix's top eigenvector. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { BUILD } from "../tools.js";
import { atLeast, atMost, near } from "./figures.js";
import type { Figure, Paper } from "./figures.js";
import { brownianPath, eigen, integrate, PathError, solver } from "./measure.js";
import type { ModelFile, Scheme } from "./measure.js";

const squareMatrix = (n: number, entry: (i: number, j: number) => number): number[][] =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));

const isospectral: Paper = {
  authors: "Carvalho da Silva, Lessig and Tomei",
  title: "Efficient implementation of high-order isospectral symplectic Runge–Kutta schemes",
  experiment: "Table 4: the most sweeps to a residual of 1e-14, in 1,000 steps of the Toda lattice",
  async run() {
    const lattice: ModelFile = {
      matrix: "W[1:4, 1:4]",
      algebra: "symmetric",
      boundary: "periodic",
      lax: { "B[i,i+1]": "W[i,i+1]", "B[i+1,i]": "-W[i+1,i]" },
      initial: {
        W: [
          [-1, -1, 0, 1],
          [-1, 1, 1, 0],
          [0, 1, -1, -1],
          [1, 0, -1, 1],
        ],
      },
    };
    const figures: Figure[] = [];
    for (const { stages, coarse, fine } of [
      { stages: 1, coarse: 23, fine: 8 },
      { stages: 2, coarse: 17, fine: 8 },
      { stages: 3, coarse: 16, fine: 8 },
    ]) {
      const scheme = await solver(lattice, { method: "isospectral-rk", stages, tolerance: 1e-14 });
      for (const { step, printed } of [
        { step: 0.1, printed: coarse },
        { step: 0.01, printed: fine },
      ]) {
        const { mostSweeps } = integrate(scheme, { step, until: 1000 * step }).diagnostics;
        // A count is a whole number, and must be the same.
        const verdict = { printed: `${printed}`, measured: `${mostSweeps}`, rule: "equal" };
        figures.push([`s = ${stages}, h = ${step}`, { ...verdict, holds: mostSweeps === printed }]);
      }
    }
    return figures;
  },
};

/** The Toda flow at time t from the tridiagonal matrix with the spectrum (8, 4, 2). */
async function todaFlow(weights: number[], t: number): Promise<number[][]> {
  const model: ModelFile = {
    matrix: "L[1:3, 1:3]",
    algebra: "symmetric",
    lax: { toda: "x" },
    initial: { L: { spectrum: [8, 4, 2], weights } },
  };
  const { state } = integrate(await solver(model, "toda-rk4"), { step: 0.005, until: t });
  return squareMatrix(3, (i, j) => state[`L[${i + 1},${j + 1}]`]);
}

const toda: Paper = {
  authors: "Deift, Nanda and Tomei",
  title: "Ordinary differential equations and the symmetric eigenvalue problem",
  experiment: "Tables 3 to 5: the time until the Toda flow has no off-diagonal entry above 1e-6",
  async run() {
    // The paper draws each weight from {1, 1e-5, 1e-10}. These give the tables' first rows.
    const matrices = [
      { name: "A", weights: [1, 1e-10, 1], printed: 2.605 },
      { name: "B", weights: [1e-5, 1e-5, 1], printed: 13.215 },
      { name: "C", weights: [1e-10, 1e-10, 1], printed: 18.97 },
    ];
    const step = 0.005;
    const figures: Figure[] = [];
    for (const { name, weights, printed } of matrices) {
      const { time } = eigen(await todaFlow(weights, 0), {
        step,
        tolerance: 2e-6,
        deflation: false,
      });
      // The flow must stop at the same step as in the paper.
      figures.push([`matrix ${name}`, near(printed, time ?? NaN, step / 2, 5)]);
    }
    const [[a1, b1]] = await todaFlow(matrices[1].weights, 2);
    const lastDigit = 1e-4;
    return [
      ...figures,
      ["matrix B, a₁ at t = 2", near(6.3557, a1, lastDigit, 5)],
      ["matrix B, b₁ at t = 2", near(2.6762, b1, lastDigit, 5)],
    ];
  },
};

/** (Z + Zᵀ)/√(2n), for a Z of standard normals: the unit increments of Wiener paths. */
function disorder(n: number): number[][] {
  const { w } = brownianPath(1, n, n, n);
  const Z = (i: number, j: number) => w[i][j + 1] - w[i][j];
  return squareMatrix(n, (i, j) => (Z(i, j) + Z(j, i)) / Math.sqrt(2 * n));
}

const optimisation: Paper = {
  authors: "França, Barp, Girolami and Jordan",
  title: "Optimization on manifolds: a symplectic approach",
  experiment:
    "Figure 2: a spin glass with n = 1,000, to a relative error of 1e-10; the momentum 0.9 is ours",
  async run() {
    const n = 1000;
    const accuracy = 1e-10;
    const mostIterations = 20_000;
    const M = disorder(n);
    // Data from a file stays out of the emitted code.
    const file = join(BUILD, "papers-disorder.csv");
    writeFileSync(file, M.join("\n"));
    const glass: ModelFile = {
      data: { M: { file } },
      coordinates: `s[1:${n}]`,
      minimize: "-dot(s, M*s)/2",
      constraints: [`dot(s, s) = ${n}`],
      initial: { "s[i]": 1 },
    };
    const [top] = eigen(M, { method: "shifted-qr", tolerance: 1e-14 }).eigenvalues;
    const least = (-n * top) / 2;
    const search = (scheme: Scheme, scaledStep: number, iterations: number) => {
      const step = scaledStep / top;
      let last = { error: NaN, iterations: 0 };
      try {
        integrate(scheme, {
          step,
          until: iterations * step,
          observer({ invariants, steps }) {
            last = { error: Math.abs(invariants.objective / least - 1), iterations: steps };
            return last.error > accuracy;
          },
        });
      } catch (error) {
        // An unstable run swings wider until a step cannot return to the sphere.
        if (!(error instanceof PathError)) throw error;
      }
      return last;
    };

    const rattle = await solver(glass, { method: "dissipative-rattle", momentum: 0.9 });
    const descent = await solver(glass, "riemannian-gradient");
    const fast = search(rattle, 0.9, mostIterations);
    const slow = search(descent, 0.9, mostIterations);
    const stable = search(rattle, 1.9, slow.iterations);
    // The paper finds 0.9/λ to be about the longest step at which descent converges.
    const unstable = search(descent, 1.1, slow.iterations);
    // The paper says "significantly faster", which we take as twice at least.
    const speedUp = atLeast("much faster", slow.iterations / fast.iterations, 2);
    return [
      ["h = 0.9/λ, descent's error", atMost("converges", slow.error, accuracy)],
      [`h = 0.9/λ, its ${slow.iterations} steps over RATTLE's ${fast.iterations}`, speedUp],
      [
        `h = 1.9/λ, RATTLE's error after ${stable.iterations} steps`,
        atMost("converges", stable.error, accuracy),
      ],
      [
        `h = 1.1/λ, descent's error after ${unstable.iterations} steps`,
        atLeast("unstable", unstable.error, 0.01),
      ],
    ];
  },
};

export const MATRICES = { isospectral, toda, optimisation };
