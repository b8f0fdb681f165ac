/** Poisson systems, with and without noise and damping. */
import { atMost, conserved, notConserved, order } from "./figures.js";
import type { Figure, Paper } from "./figures.js";
import {
  compile,
  driftOf,
  example,
  halvings,
  integrate,
  invariantsAlong,
  onRandomClock,
  pieceByPiece,
  SEED,
  slope,
  solver,
  strongErrors,
} from "./measure.js";
import type { ModelFile, Scheme } from "./measure.js";

const RIGID_BODY = {
  state: ["y1", "y2", "y3"],
  structure: [
    [0, "-y3", "y2"],
    ["y3", 0, "-y1"],
    ["-y2", "y1", 0],
  ],
  casimirs: { C: "(y1^2 + y2^2 + y3^2)/2" },
} satisfies ModelFile;

const charts: Paper = {
  authors: "Hong, Ruan, Sun and Wang",
  title: "Structure-preserving numerical methods for stochastic Poisson systems",
  experiment:
    "Figures 2 and 3: a rigid body in its chart; the errors are at T = 10, h = 0.04…0.005, on 500 paths",
  async run() {
    const body: ModelFile = {
      ...RIGID_BODY,
      definitions: {
        I1: "sqrt(2) + sqrt(2/1.51)",
        I2: "sqrt(2) - 0.51*sqrt(2/1.51)",
        K: "(y1^2/I1 + y2^2/I2 + y3^2)/2",
      },
      hamiltonian: "K",
      noise: ["0.2 * K"],
      chart: {
        coordinates: { Q: "atan2(y3, y1)" },
        momenta: { P: "y2" },
        inverse: { y1: "sqrt(2*C - P^2) * cos(Q)", y2: "P", y3: "sqrt(2*C - P^2) * sin(Q)" },
      },
      initial: { y1: "1/sqrt(2)", y2: "1/sqrt(2)", y3: 0 },
    };
    const alphas = [0, 0.5, 1];
    const schemes: Scheme[] = [];
    for (const alpha of alphas) {
      schemes.push(await solver(body, { method: "generating-function", order: 1, alpha }));
    }
    const steps = [0.04, 0.02, 0.01, 0.005];
    const gauss = await solver(body, { method: "gauss", stages: 3, chart: false });
    const errors = strongErrors(schemes, {
      steps,
      until: 10,
      paths: 500,
      pieces: 2000,
      reference: onRandomClock(gauss, 128),
    });
    const [left, centred, right] = errors;
    const ratios = centred.map(({ value }, k) => value / Math.min(left[k].value, right[k].value));
    const casimir = (scheme: Scheme) => driftOf(invariantsAlong(scheme, 0.01, 500).C);
    return [
      ...alphas.map((alpha, s): Figure => [
        `α = ${alpha}, slope`,
        order(1, slope(steps, errors[s])),
      ]),
      [
        "the error at α = 0.5 over the others', at worst",
        atMost("below 1", Math.max(...ratios), 1),
      ],
      ["α = 0.5, Casimir to T = 500", conserved(casimir(schemes[1]))],
      [
        "euler-maruyama, Casimir to T = 500",
        notConserved(casimir(await solver(body, "euler-maruyama"))),
      ],
    ];
  },
};

const energyCasimir: Paper = {
  authors: "Wang, Wang and Cao",
  title: "Structure-preserving numerical methods for a class of stochastic Poisson systems",
  experiment:
    "Figures 2 to 4: three species, to T = 500 with h = 0.001; the slope is at T = 1, on 1,000 paths",
  async run() {
    const model = example("lotka-volterra");
    const conserving = await compile(model, "energy-casimir");
    const both = invariantsAlong(conserving, 0.001, 500);
    const energyOnly = invariantsAlong(await compile(model, "energy-preserving"), 0.001, 500);
    const steps = halvings(7, 11);
    const reference = onRandomClock(await compile(model, "gauss"), 1024);
    const [errors] = strongErrors([conserving], {
      steps,
      until: 1,
      paths: 1000,
      pieces: 2048,
      reference,
    });
    return [
      ["energy-casimir, energy", conserved(driftOf(both.energy))],
      ["energy-casimir, Casimir", conserved(driftOf(both.C))],
      ["energy-preserving, energy", conserved(driftOf(energyOnly.energy))],
      ["energy-preserving, Casimir", notConserved(driftOf(energyOnly.C))],
      ["energy-casimir, slope over h = 2^-7…2^-11", order(1, slope(steps, errors))],
    ];
  },
};

function dampedBody(noises: number): ModelFile {
  return {
    ...RIGID_BODY,
    hamiltonian: "(y1^2/2 + y2^2 + 3*y3^2/2)/2",
    noise: ["y1^2/2", "y2^2/4", "y3^2/6"].slice(0, noises),
    damping: "cos(2*t)/2",
    initial: { y1: "cos(1.1)", y2: 0, y3: "sin(1.1)" },
  };
}

const conformal: Paper = {
  authors: "Bréhier, Cohen and Komori",
  title: "Stochastic conformal integrators for linearly damped stochastic Poisson systems",
  experiment:
    "Figures 2 and 3: a damped rigid body; the slopes are at T = 1, h = 2^-5…2^-10, on 200 paths",
  async run() {
    // The Casimir is quadratic, so it decays as exp(−2 ∫γ dt) = exp(−sin(2t)/2).
    const undampedCasimir = async (method: string) => {
      const scheme = await solver(dampedBody(3), method);
      const { t, invariants } = integrate(scheme, {
        step: 0.1,
        until: 10,
        seed: SEED,
        every: 1,
      }).trajectory;
      return driftOf(invariants.C.map((C, k) => C * Math.exp(Math.sin(2 * t[k]) / 2)));
    };
    const strongSlope = async (model: ModelFile) => {
      const steps = halvings(5, 10);
      const scheme = await solver(model, "conformal-exponential");
      const reference = pieceByPiece(await solver(model, "gauss"));
      const [errors] = strongErrors([scheme], {
        steps,
        until: 1,
        paths: 200,
        pieces: 2 ** 13,
        reference,
      });
      return slope(steps, errors);
    };
    return [
      [
        "conformal-exponential, the Casimir's decay law",
        conserved(await undampedCasimir("conformal-exponential")),
      ],
      ["midpoint, the same law", notConserved(await undampedCasimir("midpoint"))],
      ["slope with three noises", order(0.5, await strongSlope(dampedBody(3)))],
      ["slope with one noise", order(1, await strongSlope(dampedBody(1)))],
    ];
  },
};

const liePoisson: Paper = {
  authors: "Reich",
  title: "Numerical integration of the generalized Euler equations",
  experiment:
    "§5.1: the algebra A₃,₇ with h = 0.01; the start (3, 2, 1) and the end T = 2 are ours",
  async run() {
    const model: ModelFile = {
      state: ["x1", "x2", "x3"],
      structure: [
        [0, 0, "2*x1 - x2"],
        [0, 0, "x1 + 2*x2"],
        ["x2 - 2*x1", "-x1 - 2*x2", 0],
      ],
      hamiltonian: "x1^2/2 + x2^2 + x3^2/200",
      casimirs: { C: "(x1^2 + x2^2) * exp(-4 * atan(x2/x1))" },
      initial: { x1: 3, x2: 2, x3: 1 },
    };
    const steps = [0.01, 0.005, 0.0025];
    const figures: Figure[] = [];
    for (const { method, exact, drifting } of [
      { method: "lie-poisson-splitting", exact: "C", drifting: "energy" },
      { method: "m-orthogonal", exact: "energy", drifting: "C" },
    ]) {
      const scheme = await solver(model, method);
      const runs = steps.map((step) => invariantsAlong(scheme, step, 2));
      const drifts = runs.map((invariants) => driftOf(invariants[drifting]).change);
      figures.push(
        [`${method}, ${exact}`, conserved(driftOf(runs[0][exact]))],
        [`${method}, slope of ${drifting} drift`, order(2, slope(steps, drifts))],
      );
    }
    return figures;
  },
};

export const POISSON = {
  charts,
  "energy-casimir": energyCasimir,
  conformal,
  "lie-poisson": liePoisson,
};
