/** Linear oscillators, whose means follow from a few runs with no sampling error. */
import { oscillator } from "./additive.js";
import { atMost, near, order, STANDARD_ERRORS, unreproduced } from "./figures.js";
import type { Figure, Paper } from "./figures.js";
import { halvings, integrate, slope, solver, sum } from "./measure.js";
import type { Scheme } from "./measure.js";

interface Gaussian {
  readonly mean: { readonly q: number; readonly p: number };
  readonly covariance: { readonly qq: number; readonly qp: number; readonly pp: number };
}

/**
 * The final mean and covariance of a linear model in q and p with one additive noise, without
 * sampling. Each step adds two independent normals, ΔW and √12 (ΔZ/h − ΔW/2), so the covariance
 * is the sum over time of the squared responses to one standard deviation of each.
 */
function finalDistribution(scheme: Scheme, step: number, until: number): Gaussian {
  const t = Array.from({ length: 2 * Math.round(until / step) + 1 }, (_, k) => (k * step) / 2);
  const response = (middle: number, end: number) => {
    // W passes through `middle` to `end` in the first step, and then rests.
    const w = [0, middle, ...t.slice(2).map(() => end)];
    const options = { step, until, every: 1, initial: { q: 0, p: 0 }, noise: { t, w: [w] } };
    return integrate(scheme, options).trajectory.state;
  };
  const responses = [
    response(Math.sqrt(step) / 2, Math.sqrt(step)),
    response(Math.sqrt(step / 3), 0),
  ];
  const moment = (a: string, b: string) =>
    sum(responses.flatMap((state) => Array.from(state[a], (value, k) => value * state[b][k])));
  const { q, p } = integrate(scheme, { step, until, noise: { t, w: [t.map(() => 0)] } }).state;
  return {
    mean: { q, p },
    covariance: { qq: moment("q", "q"), qp: moment("q", "p"), pp: moment("p", "p") },
  };
}

const rungeKutta: Paper = {
  authors: "Wang, Hong and Xu",
  title: "Construction of symplectic Runge–Kutta methods for stochastic Hamiltonian systems",
  experiment:
    "Table 1: an oscillator's bias |E(q² + p²) − 1 − t|/n after n = 5,000 steps of 0.2, without sampling",
  async run() {
    const step = 0.2;
    const n = 5000;
    const printedPaths = 1e6;
    const exact = 1 + n * step;
    const bias = async (method: string) => {
      const scheme = await solver(oscillator(1, 1, 0, 1), method);
      const { mean, covariance } = finalDistribution(scheme, step, n * step);
      return Math.abs(mean.q ** 2 + mean.p ** 2 + covariance.qq + covariance.pp - exact) / n;
    };

    const figures: Figure[] = [];
    for (const [method, printed] of Object.entries({
      heun: 0.44426,
      "srk-w3": 2.1401e-3,
      "srk-w4": 1.4509e-4,
      "srk-w5": 3.3629e-4,
      "srk-s1": 8.8995e-4,
      "srk-s2": 2.0908e-3,
      "srk-s4": 2.4173e-3,
    })) {
      // The paper samples. q² + p² is nearly exponential, so its deviation equals its mean.
      const standardError = (exact / n + printed) / Math.sqrt(printedPaths);
      figures.push([method, near(printed, await bias(method), STANDARD_ERRORS * standardError)]);
    }

    // Euler's step takes the second moment m to (1 + h²) m + h.
    const euler = ((1 + step ** 2) ** n * (1 + 1 / step) - 1 / step - exact) / n;
    const asEuler = near(euler, await bias("euler-maruyama"), 1e-9 * euler);
    // These two steps are a rotation and a kick of variance h, so they have no bias at all.
    const unbiased = async (method: string) => near(0, await bias(method), 1e-9);
    const small = atMost("the paper's bound", await bias("srk-w2"), 0.005);
    return [
      ...figures,
      [
        "euler-maruyama",
        unreproduced(
          7.3412e82,
          "The moment has a closed form, which is not the printed value.",
          asEuler,
        ),
      ],
      [
        "srk-w1",
        unreproduced(
          2.5119e-3,
          "The printed value fits b = 1/2, not the stated b = 0.",
          await unbiased("srk-w1"),
        ),
      ],
      [
        "srk-s3",
        unreproduced(
          2.6263e-3,
          "The printed tableau has no bias on this model.",
          await unbiased("srk-s3"),
        ),
      ],
      [
        "srk-w2",
        unreproduced(
          4.2046e-3,
          "The printed tableau does not give this value; the cause is unknown.",
          small,
        ),
      ],
    ];
  },
};

type TestFunction = (q: number, p: number) => number;

/** E ψ(q, p) by the trapezoidal rule, whose error is exponentially small under a Gaussian weight. */
function expectation(psi: TestFunction, { mean, covariance: { qq, qp, pp } }: Gaussian): number {
  const spacing = 0.25;
  const nodes = Array.from({ length: 65 }, (_, k) => (k - 32) * spacing);
  const weight = (x: number) => (spacing * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
  // The Cholesky factor of the covariance is [[a, 0], [b, c]].
  const a = Math.sqrt(qq);
  const b = qp / a;
  const c = Math.sqrt(pp - b * b);
  const term = (x: number, y: number) =>
    weight(x) * weight(y) * psi(mean.q + a * x, mean.p + b * x + c * y);
  return sum(nodes.flatMap((x) => nodes.map((y) => term(x, y))));
}

const langevin: Paper = {
  authors: "Hong, Sun and Wang",
  title:
    "High order conformal symplectic and ergodic schemes for the stochastic Langevin equation via generating functions",
  experiment:
    "Figure 3: a damped oscillator's weak error at T = 1, h = 2^-3…2^-7, without sampling",
  async run() {
    const friction = 2;
    const sigma = 0.5;
    const scheme = await solver({ ...oscillator(1, -sigma, 1, 3), friction }, "conformal-langevin");
    // The damping is critical, so the flow to T = 1 is E = [[2, 1], [−1, 0]]/e. The mean is
    // E (1, 3), and the covariance is I − EEᵀ times the stationary variance.
    const decay = Math.exp(-1);
    const stationary = sigma ** 2 / (2 * friction);
    const exact: Gaussian = {
      mean: { q: 5 * decay, p: -decay },
      covariance: {
        qq: stationary * (1 - 5 * decay ** 2),
        qp: stationary * 2 * decay ** 2,
        pp: stationary * (1 - decay ** 2),
      },
    };
    const tests: Record<string, TestFunction> = {
      "cos(p + q)": (q, p) => Math.cos(p + q),
      "exp(−(p² + q²)/2)": (q, p) => Math.exp(-(p * p + q * q) / 2),
      "sin(p² + q²)": (q, p) => Math.sin(p * p + q * q),
    };
    const steps = halvings(3, 7);
    const distributions = steps.map((step) => finalDistribution(scheme, step, 1));
    return Object.entries(tests).map(([name, psi]) => {
      const errors = distributions.map((final) =>
        Math.abs(expectation(psi, final) - expectation(psi, exact)),
      );
      return [`slope for ${name}`, order(2, slope(steps, errors))];
    });
  },
};

export const LINEAR = { "runge-kutta": rungeKutta, langevin };
