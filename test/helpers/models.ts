import { compile } from "darboux";

/** One scheme of a model, given as a method id or as a map. */
export const solver = (model, scheme) => compile({ ...model, schemes: { tested: scheme } });

export const gf = (options) => ({ method: "generating-function", ...options });

export const canonical = (hamiltonian, more = {}) => ({
  coordinates: ["q"],
  momenta: ["p"],
  hamiltonian,
  initial: { q: 0.7, p: -0.4 },
  ...more,
});

const forced = "p^2/2 - (1 + sin(2*t)/2) * cos(q) + q*p/5";
const forcedDrift = (t, q, p) => [p + q / 5, -(1 + Math.sin(2 * t) / 2) * Math.sin(q) - p / 5];
const well = "p^2/2 + (3/2 - q^2)^2";
const twist = "0.6 * (p^2/2 + q*p/3 + sin(q))";
const twistField = (t, q, p) => [0.6 * (p + q / 3), -0.6 * (p / 3 + Math.cos(q))];

/** Nonlinear models, each with its vector fields f_0, f_1, … differentiated on paper. */
export const PROBLEMS = {
  noncommuting: {
    model: canonical(forced, { noise: ["0.8 * cos(t) * sin(q)", "0.6 * (p^2/2 + q*p/3)"] }),
    fields: [
      forcedDrift,
      (t, q) => [0, -0.8 * Math.cos(t) * Math.cos(q)],
      (t, q, p) => [0.6 * (p + q / 3), -0.2 * p],
    ],
  },
  oneNoise: {
    model: canonical(forced, { noise: [twist] }),
    fields: [forcedDrift, twistField],
  },
  synchrotron: {
    model: canonical("p^2/2 - cos(q)", { noise: ["0.9 * sin(q)", "-0.7 * cos(q)"] }),
    fields: [
      (t, q, p) => [p, -Math.sin(q)],
      (t, q) => [0, -0.9 * Math.cos(q)],
      (t, q) => [0, -0.7 * Math.sin(q)],
    ],
  },
  doubleWell: {
    model: canonical(well, { friction: 2, noise: ["-q"] }),
    fields: [(t, q, p) => [p, 4 * q * (1.5 - q * q) - 2 * p], () => [0, 1]],
  },
  twistedLangevin: {
    model: canonical(forced, { friction: 0.7, noise: [twist] }),
    fields: [(t, q, p) => forcedDrift(t, q, p).map((rate, k) => rate - k * 0.7 * p), twistField],
  },
  additive: {
    model: canonical("-0.3*cos(q) - 0.3*cos(p + q/2)", { noise: ["3*q*(1 + t/4)", "2*p"] }),
    fields: [
      (t, q, p) => [0.3 * Math.sin(p + q / 2), -0.3 * Math.sin(q) - 0.15 * Math.sin(p + q / 2)],
      (t) => [0, -3 * (1 + t / 4)],
      () => [2, 0],
    ],
  },
  secondOrder: {
    model: canonical("p^2/2 - (1 + t)*cos(q)", { noise: ["q*cos(t)"] }),
    fields: [(t, q, p) => [p, -(1 + t) * Math.sin(q)], (t) => [0, -Math.cos(t)]],
  },
  relativistic: {
    model: canonical("sqrt(1 + p^2) - cos(q)", { noise: ["0.9*sin(q)", "0.7*cos(q + t)"] }),
    fields: [
      (t, q, p) => [p / Math.hypot(1, p), -Math.sin(q)],
      (t, q) => [0, -0.9 * Math.cos(q)],
      (t, q) => [0, 0.7 * Math.sin(q + t)],
    ],
  },
  randomClock: {
    model: canonical("p^2/2 - cos(q)", {
      noise: ["(p^2/2 - cos(q))/2"],
      initial: { q: 1.5, p: 0.7 },
    }),
    fields: [1, 0.5].map((rate) => (t, q, p) => [rate * p, -rate * Math.sin(q)]),
  },
  forced: { model: canonical(forced), fields: [forcedDrift] },
  pendulum: { model: canonical("p^2/2 - 4*cos(q)"), fields: [(t, q, p) => [p, -4 * Math.sin(q)]] },
};

export const rigidBody = {
  state: ["x", "y", "z"],
  structure: [
    [0, "-z", "y"],
    ["z", 0, "-x"],
    ["-y", "x", 0],
  ],
  hamiltonian: "(x^2/0.8 + y^2/0.6 + z^2/0.2)/2",
  noise: ["0.3*x"],
  casimirs: { sphere: "x^2 + y^2 + z^2" },
  initial: { x: "cos(1.1)", y: 0, z: "sin(1.1)" },
};
