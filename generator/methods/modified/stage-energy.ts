/**
 * The modified Hamiltonian H̃ = H_1 + h H_2 + …, from steps that are taken in power series of h.
 *
 * A step's stage energy E = Σ b_i H(Q_i, P_i) is ∂S/∂h for its generating function S. That is the mean
 * of W = ∂(hH̃)/∂h along the modified flow, so with Δ the difference from one step to the next,
 *
 *     W = E − ΔE/2 + Δ²E/3 − …,      H_(k+1) = [hᵏ] W / (k + 1).
 *
 * Constraints change nothing in this, since every stage lies on the manifold.
 */
import { add, linearCombination, multiply, type Term } from "../../algebra/graph/arithmetic.js";
import type { Expr } from "../../algebra/graph/expression.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { Procedure } from "../../kernel/language/statements.js";
import { isSeparable } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";
import { isNearlyEqual } from "../../tableaus/rounding/restore.js";
import type { SubStep } from "../shared/sub-step.js";
import { seriesSubStep, SeriesSystem, type SeriesPoint } from "./series-step.js";

/** The work grows like the number of stages times the fourth power of the degree. */
const MAX_WORK = 40_000;

/** Whether b̂_i A_ij + b_j Â_ji = b̂_i b_j. Sub-steps with impulses are symplectic by construction. */
function isSymplectic({ A, Ahat, b, bHat, impulses }: SubStep): boolean {
  if (impulses) return true;
  const holds = (i: number, j: number) => {
    const leftSide = add(multiply(bHat[i], A[i][j]), multiply(b[j], Ahat[j][i]));
    return isNearlyEqual(leftSide, multiply(bHat[i], b[j]));
  };
  return A.every((row, i) => row.every((_, j) => holds(i, j)));
}

function requireSymplectic(system: System, subStep: SubStep): void {
  if (!system.isCanonical) {
    throw new Objection("this method has a modified Hamiltonian only for a canonical model");
  }
  const hasEqualWeights = subStep.b.every((weight, i) => isNearlyEqual(weight, subStep.bHat[i]));
  const suitsSystem = hasEqualWeights || isSeparable(system, system.model.hamiltonian);
  if (!isSymplectic(subStep) || !suitsSystem) {
    throw new Objection("this method is not symplectic, so it has no modified Hamiltonian");
  }
}

function requireAffordable(subSteps: readonly SubStep[], degree: number): void {
  const stageCount = subSteps.reduce((count, { A }) => count + A.length, 0);
  if (stageCount * degree ** 4 > MAX_WORK) {
    throw new Objection(
      `with these ${subSteps.length} sub-steps, degree ${degree} is too much work. Lower it`,
    );
  }
}

/** The coefficients of the stage energies E_0, E_1, … of successive steps, as many as the degree. */
function stageEnergies(series: SeriesSystem, subSteps: readonly SubStep[]): Vector[] {
  const [q, p] = series.system.splitQP(series.system.stateVector);
  let point: SeriesPoint = { q: [q], p: [p] };
  const energies: Vector[] = [];
  while (energies.length < series.degree) {
    const parts: Vector[] = [];
    for (const subStep of subSteps) {
      const { end, energy } = seriesSubStep(series, point, subStep);
      point = end;
      parts.push(energy);
    }
    const total = addVectors(parts[0], ...parts.slice(1));
    energies.push(total.map((value) => abbreviateScalar(series, "E", value)));
  }
  return energies;
}

function abbreviateScalar(series: SeriesSystem, name: string, value: Expr): Expr {
  return series.abbreviate([{ name, shape: [] }], [value])[0];
}

function binomial(n: number, k: number): number {
  return k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k;
}

/**
 * H_(k+1) = [hᵏ] W / (k + 1), where W = Σ_j (−Δ)ʲE / (j + 1) and (−Δ)ʲE = Σ_i (−1)ⁱ C(j, i) E_i.
 * ΔʲE starts at the degree j + 1, so only j < k count.
 */
function termFromEnergies(energies: readonly Vector[], k: number): Expr {
  const terms: Term[] = [];
  for (let j = 0; j < k; j++) {
    for (let i = 0; i <= j; i++) {
      terms.push([ratio((-1) ** i * binomial(j, i), (j + 1) * (k + 1)), energies[i][k]]);
    }
  }
  return linearCombination(terms);
}

/**
 * The `modifiedTerms` of a method that takes these sub-steps in turn. It gives H_1…H_(degree + 1) for
 * a composition that applies the method over each of the `shares` of h.
 */
export function modifiedTermsOfSubSteps(system: System, subSteps: readonly SubStep[]) {
  return (degree: number, shares: readonly Expr[]): Procedure => {
    for (const subStep of subSteps) requireSymplectic(system, subStep);
    const composition = shares.flatMap((share) =>
      subSteps.map((subStep) => ({ ...subStep, share: multiply(share, subStep.share) })),
    );
    requireAffordable(composition, degree);

    const series = new SeriesSystem(system, degree);
    const energies = stageEnergies(series, composition);
    const terms = [system.model.hamiltonian];
    for (let k = 1; k <= degree; k++) {
      terms.push(abbreviateScalar(series, `H${k + 1}`, termFromEnergies(energies, k)));
    }
    return series.builder.finish(terms);
  };
}
