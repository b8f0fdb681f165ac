/** Gauss methods in the Legendre basis, where a skew change keeps them symplectic. */
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { fromPrecise, preciseValue } from "../../algebra/numbers/constants.js";
import { Precise } from "../../algebra/numbers/mathjs.js";
import { legendre, quadratureRule } from "../../algebra/numbers/quadrature.js";
import type { Locate } from "../../support/errors.js";
import { readNumber, readTableau } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { defineMethod } from "../framework/method.js";
import { count, nested, truncation } from "../framework/options.js";
import { LI_ZHANG_MA_DING } from "../shared/references.js";
import { tableauScheme } from "./scheme.js";

export const MOST_GAUSS_STAGES = 40;

/** ξ_k = 1/(2√(4k² − 1)) */
export const xi = (k: number): Precise => new Precise(4 * k * k - 1).sqrt().times(2).pow(-1);

/**
 * A = W X Wᵀ diag(b), with W_ij the orthonormal Legendre polynomial j − 1 at node i. X has ½ in its
 * corner, and ±(ξ_k + α_k) beside its diagonal.
 */
export function gaussEntries(
  stages: number,
  alphas: readonly Expr[] = [],
): { A: Expr[][]; b: Expr[] } {
  const { nodes, weights } = quadratureRule("gauss", stages);
  const W = nodes.map((c) =>
    legendre(stages, c.times(2).minus(1)).values.map((value, k) =>
      value.times(Precise.sqrt(2 * k + 1)),
    ),
  );
  const skew = nodes.slice(1).map((_, k) => xi(k + 1).plus(preciseValue(alphas[k] ?? ZERO)));
  const A = W.map((row) =>
    W.map((column, j) => {
      const terms = skew.map((x, k) =>
        row[k + 1]
          .times(column[k])
          .minus(row[k].times(column[k + 1]))
          .times(x),
      );
      return fromPrecise(Precise.sum(0.5, ...terms).times(weights[j]));
    }),
  );
  return { A, b: weights.map(fromPrecise) };
}

/** α_1…α_{s−1}, with only the last not zero. */
export const lastOnly = (stages: number, alpha: Expr): Expr[] => [
  ...Array<Expr>(stages - 2).fill(ZERO),
  alpha,
];

function gaussTableau(stages: number, at: Locate, alphas?: readonly Expr[]): Tableau {
  const { A, b } = gaussEntries(stages, alphas);
  return readTableau({ A, B: A, alpha: b, beta: b }, at);
}

/** The proof of order s asks for k ≥ 4s. One stage is the midpoint rule, with its k = 4. */
export const leastTruncation = (stages: number): number => 4 * stages;

export const gauss = defineMethod({
  id: "gauss",
  summary: "Gauss collocation, of ODE order twice its stages",
  reference: `${LI_ZHANG_MA_DING}, (3.3)`,
  options: { stages: count("the number of stages", 1, MOST_GAUSS_STAGES, 2), truncation },
  conditions: [],
  tableau: ({ stages }, at) => gaussTableau(stages, at),
  derive: (system, { stages, truncation }, at) =>
    tableauScheme(system, gaussTableau(stages, at), {
      truncation,
      leastTruncation: leastTruncation(stages),
    }),
});

function parametricTableau(
  { stages, alpha = 0 }: { stages: number; alpha: unknown },
  at: Locate,
): Tableau {
  if (!Array.isArray(alpha))
    return gaussTableau(stages, at, lastOnly(stages, readNumber(alpha, at("alpha"))));
  if (alpha.length !== stages - 1) {
    at("alpha")(`With ${stages} stages, "alpha" is one number or a list of ${stages - 1}.`);
  }
  return gaussTableau(
    stages,
    at,
    alpha.map((item, k) => readNumber(item, at("alpha", k))),
  );
}

export const parametricGauss = defineMethod({
  id: "parametric-gauss",
  summary: "Gauss methods with a parameter that costs two orders and keeps them symplectic",
  reference: `${LI_ZHANG_MA_DING}, (3.2)`,
  options: {
    stages: count("the number of stages s", 2, MOST_GAUSS_STAGES, 2),
    alpha: nested("the parameter α_{s−1}, or a list of all s − 1 (0)"),
    truncation,
  },
  conditions: [],
  tableau: parametricTableau,
  derive: (system, options, at) =>
    tableauScheme(system, parametricTableau(options, at), {
      ...options,
      leastTruncation: leastTruncation(options.stages),
    }),
});
