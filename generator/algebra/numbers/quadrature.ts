/** Legendre polynomials and their quadrature rules on [0, 1], to a hundred digits. */
import { Precise } from "./mathjs.js";

/** ∫₀¹ f ≈ Σ weights[i] f(nodes[i]). The nodes increase. */
export interface QuadratureRule {
  readonly nodes: readonly Precise[];
  readonly weights: readonly Precise[];
}

/** Gauss's rule has no node at an end of the interval, Radau's has one at 1, and Lobatto's has both. */
export type QuadratureName = "gauss" | "radau" | "lobatto";

/** The Legendre polynomials L_0, L_1, … at one point. */
export interface LegendreValues {
  readonly values: Precise[];
  /** L_k′(x) */
  readonly derivatives: Precise[];
}

/** L_0(x), …, L_n(x) and their derivatives, for x in [−1, 1]. */
export function legendre(n: number, x: Precise): LegendreValues {
  const values = [new Precise(1), x];
  const derivatives = [new Precise(0), new Precise(1)];
  for (let k = 1; k < n; k++) {
    // (k + 1) L_{k+1} = (2k + 1) x L_k − k L_{k−1}
    const raised = x.times(values[k]).times(2 * k + 1);
    values.push(raised.minus(values[k - 1].times(k)).div(k + 1));
    // L_{k+1}′ = L_{k−1}′ + (2k + 1) L_k
    derivatives.push(derivatives[k - 1].plus(values[k].times(2 * k + 1)));
  }
  return { values, derivatives: derivatives };
}

interface RuleDefinition {
  /** The polynomial whose zeros are the s nodes, as a combination of L_0, …, L_s. */
  nodePolynomial(L: readonly Precise[], s: number): Precise;
  /** Zero number k, counted down from x = 1, is near cos(π · angle). */
  angle(k: number, s: number): number;
}

const RULES: Record<QuadratureName, RuleDefinition> = {
  gauss: {
    nodePolynomial: (L, s) => L[s],
    angle: (k, s) => (k + 0.75) / (s + 0.5),
  },
  radau: {
    nodePolynomial: (L, s) => L[s].minus(L[s - 1]),
    angle: (k, s) => (k + 0.25) / s,
  },
  lobatto: {
    nodePolynomial: (L, s) => L[s].minus(L[s - 2]),
    angle: (k, s) => (k + 0.25) / (s - 0.5),
  },
};

/** Each iteration doubles the number of correct digits, so ten give well over a hundred. */
const NEWTON_ITERATIONS = 10;

/** Node number k of a rule on [−1, 1], counted down from 1. */
function findNode(name: QuadratureName, points: number, k: number): Precise {
  if (name !== "gauss" && k === 0) return new Precise(1);
  if (name === "lobatto" && k === points - 1) return new Precise(-1);
  const { nodePolynomial, angle } = RULES[name];
  let x = new Precise(Math.cos(Math.PI * angle(k, points)));
  for (let iteration = 0; iteration < NEWTON_ITERATIONS; iteration++) {
    const L = legendre(points, x);
    x = x.minus(nodePolynomial(L.values, points).div(nodePolynomial(L.derivatives, points)));
  }
  return x;
}

/**
 * The weight of the node x is the Christoffel function, 1 / Σ_{k<s} L_k(x)² / ‖L_k‖², in the rule's
 * own discrete norm. That is the exact ‖L_k‖² = 1/(2k + 1), except that Lobatto's rule gives 1/k for
 * k = s − 1.
 */
function weightAt(name: QuadratureName, points: number, x: Precise): Precise {
  const inverseSquaredNorm = (k: number) =>
    name === "lobatto" && k === points - 1 ? k : 2 * k + 1;
  const values = legendre(points, x).values.slice(0, points);
  const terms = values.map((value, k) => value.pow(2).times(inverseSquaredNorm(k)));
  return Precise.sum(...terms).pow(-1);
}

/** The rule of this name with this many nodes, on [0, 1]. */
export function quadratureRule(name: QuadratureName, points: number): QuadratureRule {
  const zeros = Array.from({ length: points }, (_, k) => findNode(name, points, k)).reverse();
  return {
    nodes: zeros.map((x) => x.plus(1).div(2)),
    weights: zeros.map((x) => weightAt(name, points, x)),
  };
}
