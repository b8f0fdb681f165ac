/**
 * Nonlinear models in which T, L and M are the size of their own time, length and mass in the units
 * of the run. `units` gives the unit of each variable, in the order of the state.
 */
const ENERGY = "M*L^2/T^2";
const NOISE = `${ENERGY}*sqrt(T)`;
const MOMENTUM = "M*L/T";

const length = ({ L }) => L;
const momentum = ({ T, L, M }) => (M * L) / T;
const action = ({ T, L, M }) => (M * L * L) / T;
const frequency = ({ T }) => 1 / T;

const pendulum = (more = {}) => ({
  units: [length, momentum],
  model: {
    coordinates: ["q"],
    momenta: ["p"],
    hamiltonian: `p^2/(2*M) - ${ENERGY}*cos(q/L)`,
    initial: { q: "0.8*L", p: `0.5*${MOMENTUM}` },
    ...more,
  },
});

const top = (more = {}) => ({
  units: [action, action, action],
  model: {
    state: ["x", "y", "z"],
    structure: [
      [0, "-z", "y"],
      ["z", 0, "-x"],
      ["-y", "x", 0],
    ],
    hamiltonian: "(x^2/4 + y^2/2 + z^2)/(M*L^2)",
    noise: ["x/(2*sqrt(T))"],
    casimirs: { sphere: "x^2 + y^2 + z^2" },
    initial: { x: "0.6*M*L^2/T", y: 0, z: "0.8*M*L^2/T" },
    ...more,
  },
});

export const MODELS = {
  pendulum: pendulum(),
  additive: pendulum({ noise: [`${NOISE}*q/(2*L)`] }),
  langevin: pendulum({ noise: [`${NOISE}*q/(2*L)`], friction: "1/T" }),
  oneNoise: pendulum({ noise: ["p*L*sin(q/L)/(2*sqrt(T))"] }),
  twoNoises: pendulum({ noise: [`${NOISE}*sin(q/L)/2`, "p*L/(3*sqrt(T))"] }),
  randomClock: pendulum({ noise: [`sqrt(T)*(p^2/(2*M) - ${ENERGY}*cos(q/L))/2`] }),
  nonSeparable: pendulum({ hamiltonian: `(1 + (q/L)^2)*(p^2/M + ${ENERGY})/2` }),
  anharmonic: pendulum({
    hamiltonian: "p^2/(2*M) + M*q^2/(2*T^2) + M*q^4/(4*L^2*T^2)",
    noise: [`${NOISE}*q/(2*L)`],
  }),
  kepler: {
    units: [length, length, momentum, momentum],
    model: {
      coordinates: ["x", "y"],
      momenta: ["u", "v"],
      hamiltonian: "(u^2 + v^2)/(2*M) - M*L^3/(T^2*sqrt(x^2 + y^2))",
      initial: { x: "L", y: "L/5", u: 0, v: MOMENTUM },
    },
  },
  top: top(),
  dampedTop: top({ damping: "(1 + cos(t/T))/(10*T)" }),
  predators: {
    units: [length, ({ M }) => M],
    model: {
      state: ["x", "y"],
      structure: [
        [0, "x*y"],
        ["-x*y", 0],
      ],
      definitions: { H: "(log(x/L) - x/L + log(y/M) - y/M)/T" },
      hamiltonian: "H",
      noise: ["sqrt(T)*H/5"],
      initial: { x: "2*L", y: "M" },
    },
  },
  chain: {
    units: [...Array(6).fill(length), ...Array(6).fill(momentum)],
    model: {
      coordinates: "q[1:6]",
      momenta: "p[1:6]",
      boundary: "periodic",
      hamiltonian: `sum(p[i]^2/(2*M) + ${ENERGY}*((q[i+1] - q[i])/L)^4/4, i, 1, 6)`,
      noise: [{ for: "k = 1:6", hamiltonian: "p[k]*L*sin(q[k]/L)/(3*sqrt(T))" }],
      initial: { "q[i]": "L*sin(i)", p: 0 },
    },
  },
  doublePendulum: {
    units: [...Array(4).fill(length), ...Array(4).fill(momentum)],
    model: {
      coordinates: ["x", "y", "X", "Y"],
      momenta: ["u", "v", "U", "V"],
      hamiltonian: "(u^2 + v^2 + U^2 + V^2)/(2*M) + M*L*(y + Y)/T^2",
      constraints: ["x^2 + y^2 = L^2", "sqrt((X - x)^2 + (Y - y)^2)/L = 1"],
      initial: {
        ...{ x: "0.6*L", y: "-0.8*L", X: "1.6*L", Y: "-0.8*L" },
        ...{ u: 0, v: 0, U: 0, V: `${MOMENTUM}/2` },
      },
    },
  },
  // An angle and a length, whose momenta differ in their units too.
  polarBead: {
    units: [length, () => 1, momentum, action],
    model: {
      coordinates: ["r", "a"],
      momenta: ["u", "w"],
      hamiltonian: "(u^2 + w^2/r^2)/(2*M) - M*L*r*cos(a)/T^2",
      constraints: ["r = L*(1 + sin(a)^2/4)"],
      initial: { r: "L", a: 0, u: 0, w: "M*L^2/T" },
    },
  },
  toda: {
    units: Array(9).fill(frequency),
    model: {
      matrix: "W[1:3, 1:3]",
      algebra: "symmetric",
      boundary: "zero",
      lax: { toda: "x" },
      initial: { "W[i,i]": "i/T", "W[i,i+1]": "1/T", "W[i+1,i]": "1/T" },
    },
  },
};
