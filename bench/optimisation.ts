/** The spherical spin glass: the cost of an iteration, and momentum against descent. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type * as Runtime from "../runtime/index.js";
import { Normals } from "../runtime/noise/normals.js";
import { BUILD, generator, median, runtime, secondsOf, show } from "./tools.js";

const [ROUNDS, ITERATIONS, MATRICES] = [5, 200, 7];

/** (Z + Zᵀ)/√(2n) for a standard normal Z. */
function disorder(n: number, seed: number): number[][] {
  const normals = new Normals();
  const Z = new Float64Array(n * n);
  normals.seed(seed, 1);
  normals.draw(Z);
  return Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => (Z[i * n + j] + Z[j * n + i]) / Math.sqrt(2 * n)),
  );
}

/** The path of a model that starts on an axis. */
export function spinGlass(n: number): string {
  const model = {
    data: { M: { file: "disorder.csv" } },
    coordinates: `s[1:${n}]`,
    minimize: "-dot(s, M*s)/2",
    constraints: [`dot(s, s) = ${n}`],
    initial: { "s[1]": `sqrt(${n})` },
    schemes: { rattle: "dissipative-rattle", descent: "riemannian-gradient" },
  };
  writeFileSync(join(BUILD, "disorder.csv"), disorder(n, 1).join("\n"));
  const path = join(BUILD, "spin-glass.yaml");
  writeFileSync(path, JSON.stringify(model));
  return path;
}

function applied(M: Float64Array, x: Float64Array, y: Float64Array): void {
  const n = x.length;
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let j = 0; j < n; j++) sum += M[i * n + j] * x[j];
    y[i] = sum;
  }
}

async function costOfAnIteration(n: number): Promise<void> {
  const { compile } = generator;
  const { minimize } = runtime;
  const scheme = await compile(spinGlass(n));
  const M = Float64Array.from(disorder(n, 1).flat());
  const [x, y] = [new Float64Array(n).fill(1), new Float64Array(n)];
  const running = (maxIterations: number) =>
    secondsOf(() => minimize(scheme, { step: 0.2, tolerance: 1e-300, maxIterations }));
  const ratios = Array.from({ length: ROUNDS }, () => {
    const plain = secondsOf(() => {
      for (let k = 0; k < ITERATIONS; k++) applied(M, x, y);
    });
    return (running(ITERATIONS) - running(0)) / plain;
  });
  show(`an iteration against a product Mx, n = ${n}`, median(ratios), "times", { most: 3 });
}

/** The experiment of França, Barp, Girolami and Jordan: h = 1/(2λ), to a relative error of 10⁻¹³. */
async function againstDescent(n: number): Promise<void> {
  const { compile, eigen } = generator;
  const { integrate } = runtime;
  const model = spinGlass(n);
  const schemes = [await compile(model, "rattle"), await compile(model, "descent")];
  const counts = Array.from({ length: MATRICES }, (_, k) => {
    const M = disorder(n, k + 1);
    const [top] = eigen(M, { method: "shifted-qr", tolerance: 1e-15 }).eigenvalues;
    const observer = ({ invariants }: Runtime.Point) =>
      Math.abs(invariants.objective / ((-n * top) / 2) - 1) > 1e-13;
    return schemes.map(
      (scheme) =>
        integrate(scheme, { step: 0.5 / top, until: 1e5, data: { M }, observer }).diagnostics.steps,
    );
  });
  show(`iterations with momentum, n = ${n}`, median(counts.map(([fast]) => fast)), "");
  show("iterations of descent", median(counts.map(([, slow]) => slow)), "");
  const ratios = counts.map(([fast, slow]) => slow / fast);
  show(`their ratio, the least of ${MATRICES} matrices`, Math.min(...ratios), "times");
  show("the greatest", Math.max(...ratios), "times");
}

export async function optimisation(): Promise<void> {
  console.log("The spin glass (medians)");
  await costOfAnIteration(1000);
  await againstDescent(500);
}
