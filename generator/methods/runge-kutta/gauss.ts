/**
 * Gauss methods, and their parametric variants. In the Legendre basis a Gauss method's matrix is
 * tridiagonal, and a skew-symmetric change to it leaves the method symplectic.
 */
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { matrixOf, upTo } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { fromPrecise, preciseValue } from "../../algebra/numbers/constants.js";
import { Precise } from "../../algebra/numbers/mathjs.js";
import { legendre, quadratureRule } from "../../algebra/numbers/quadrature.js";
import type { Locate } from "../../support/errors.js";
import { readNumber, readTableau } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { defineMethod } from "../framework/method.js";
import { count, truncation, unparsedOption } from "../framework/options.js";
import { LI_ZHANG_MA_DING } from "../shared/references.js";
import { tableauScheme } from "./scheme.js";

export const MAX_GAUSS_STAGES = 40;

/** ξ_k = 1/(2√(4k² − 1)), the entries beside the diagonal of a Gauss method's matrix X. */
export const xi = (k: number): Precise => new Precise(4 * k * k - 1).sqrt().times(2).pow(-1);

/** P_k(c) = √(2k + 1) L_k(2c − 1), the Legendre polynomials that are orthonormal on [0, 1]. */
function orthonormalLegendre(degree: number, c: Precise): Precise[] {
  const { values } = legendre(degree, c.times(2).minus(1));
  return values.map((value, k) => value.times(Precise.sqrt(2 * k + 1)));
}

/**
 * The matrix and weights of a parametric Gauss method: A = W X Wᵀ diag(b), where W_ij = P_(j−1)(c_i),
 * X_11 = ½, and X_(k+1,k) = −X_(k,k+1) = ξ_k + α_k. Without `alphas` it is the Gauss method itself.
 */
export function gaussCoefficients(stages: number, alphas: Vector = []): { A: Expr[][]; b: Expr[] } {
  const { nodes, weights } = quadratureRule("gauss", stages);
  const W = nodes.map((c) => orthonormalLegendre(stages, c));
  const subdiagonal = upTo(stages - 1).map((k) => xi(k + 1).plus(preciseValue(alphas[k] ?? ZERO)));
  const A = matrixOf(stages, (i, j) => {
    const skewTerms = subdiagonal.map((x, k) => {
      const fromBelow = W[i][k + 1].times(W[j][k]);
      const fromAbove = W[i][k].times(W[j][k + 1]);
      return fromBelow.minus(fromAbove).times(x);
    });
    return fromPrecise(Precise.sum(0.5, ...skewTerms).times(weights[j]));
  });
  return { A, b: weights.map(fromPrecise) };
}

/** The list α_1…α_(s−1) = 0, …, 0, alpha. */
export function withLastAlpha(stages: number, alpha: Expr): Expr[] {
  return [...Array<Expr>(stages - 2).fill(ZERO), alpha];
}

/** Each noise has the same coefficients as the drift. */
function gaussTableau(stages: number, at: Locate, alphas?: Vector): Tableau {
  const { A, b } = gaussCoefficients(stages, alphas);
  return readTableau({ A, B: A, alpha: b, beta: b }, at);
}

/** The k of the default bound on ΔW. The paper's proof of strong order s needs k ≥ 4s. */
export const gaussTruncation = (stages: number): number => 4 * stages;

export const gauss = defineMethod({
  id: "gauss",
  summary: "Gauss collocation, of ODE order twice its stages",
  reference: `${LI_ZHANG_MA_DING}, (3.3)`,
  options: { stages: count("the number of stages", 1, MAX_GAUSS_STAGES, 2), truncation },
  conditions: [],
  generality: "fields",
  tableau: ({ stages }, at) => gaussTableau(stages, at),
  derive: (system, { stages, truncation }, at) =>
    tableauScheme(system, gaussTableau(stages, at), {
      truncation,
      minDefaultTruncation: gaussTruncation(stages),
    }),
});

/** The option `alpha` is the list α_1…α_(s−1), or its last number alone. */
function readAlphas(written: unknown, stages: number, at: Locate): Vector {
  if (!Array.isArray(written)) return withLastAlpha(stages, readNumber(written, at("alpha")));
  if (written.length !== stages - 1) {
    at("alpha")(`With ${stages} stages, "alpha" is one number or a list of ${stages - 1}.`);
  }
  return written.map((item, k) => readNumber(item, at("alpha", k)));
}

function parametricTableau(
  { stages, alpha = 0 }: { stages: number; alpha: unknown },
  at: Locate,
): Tableau {
  return gaussTableau(stages, at, readAlphas(alpha, stages, at));
}

export const parametricGauss = defineMethod({
  id: "parametric-gauss",
  summary: "Gauss methods with a parameter that costs two orders and keeps them symplectic",
  reference: `${LI_ZHANG_MA_DING}, (3.2)`,
  options: {
    stages: count("the number of stages s", 2, MAX_GAUSS_STAGES, 2),
    alpha: unparsedOption("the parameter α_{s−1}, or a list of all s − 1 (0)"),
    truncation,
  },
  conditions: [],
  generality: "fields",
  tableau: parametricTableau,
  derive: (system, options, at) =>
    tableauScheme(system, parametricTableau(options, at), {
      truncation: options.truncation,
      minDefaultTruncation: gaussTruncation(options.stages),
    }),
});
