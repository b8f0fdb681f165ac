/** A Gauss step made linear, by freezing B or ∇G at stages that a few explicit sweeps predict. */
import { add, half, multiply, sumOf } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { constant, type Expr } from "../../algebra/graph/expression.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { roundToRational } from "../../algebra/numbers/constants.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import {
  LINEAR_CASIMIRS,
  LINEAR_INVARIANTS,
  QUADRATIC_CASIMIRS,
} from "../../guarantees/invariants.js";
import { staged } from "../../kernel/language/builder.js";
import { arbitraryHamiltonian, isAffine } from "../../systems/facts.js";
import { Objection } from "../../systems/system.js";
import { energyIfConserved, ordersOnRandomClock } from "../baselines/common.js";
import { affineStructure, frictionless, hamiltonian, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod } from "../framework/method.js";
import { choice, count, optionalNumber, truncation } from "../framework/options.js";
import { gaussEntries } from "../runge-kutta/gauss.js";
import { REICH_EULER } from "../shared/references.js";

const MOST_STAGES = 8;

export const mOrthogonal = defineMethod({
  id: "m-orthogonal",
  summary: "One linear solve that keeps a quadratic energy, or else quadratic Casimirs",
  reference: `${REICH_EULER}, (6)–(8)`,
  options: {
    stages: count("the number of Gauss stages", 1, MOST_STAGES, 1),
    iterations: optionalNumber(
      "one more than the explicit sweeps (twice the stages)",
      "a whole number from 1 to 32",
      (x) => Number.isInteger(x) && x >= 1 && x <= 32,
    ),
    freeze: choice("what the linear solve holds fixed: structure, gradient or both", [
      "structure",
      "gradient",
      "both",
    ]),
    truncation,
  },
  conditions: [hamiltonian, frictionless, undamped],
  ignoresChart: true,
  derive(system, { stages, iterations = 2 * stages, freeze, ...sampling }, at) {
    const { state, current, model } = system;
    if (iterations === 1 && system.noiseCount > 0) {
      at("iterations")(
        "With noise, one iteration misses the Stratonovich correction. Take at least 2.",
      );
    }
    if (
      freeze === "structure" &&
      !isAffine(system, system.gradient(arbitraryHamiltonian(system)))
    ) {
      throw new Objection('it needs Hamiltonians of degree 2 at most, unless "freeze" is gradient');
    }
    const fault = freeze === "gradient" && affineStructure(system);
    if (fault) throw new Objection(fault);

    const draft = new StepDraft(system);
    const time = add(system.time, half(draft.h));
    const slopes = system.gradient(draft.hamiltonian);
    const rate = (forStructure: Vector, forGradient: Vector) =>
      system.structured(
        slopes.map(system.at(time, forGradient)),
        model.structure?.map((row) => row.map(system.at(time, forStructure))),
      );
    const { A, b } = gaussEntries(stages);
    const change = (weights: readonly Expr[], K: readonly Vector[]) =>
      state.map((_, k) =>
        sumOf(weights.map((weight, j) => multiply(constant(roundToRational(weight)), K[j][k]))),
      );

    let X = A.map(() => current);
    for (let sweep = 1; sweep < iterations; sweep++) {
      const F = X.map((stage) => rate(stage, stage));
      X = A.map((row, i) =>
        draft.assign(state, `guess${sweep}_${i + 1}`, addVectors(current, change(row, F))),
      );
    }
    const Y = A.map((_, i) => staged(state, `${i + 1}`));
    const K = Y.map((stage, i) =>
      rate(
        freeze === "gradient" ? stage.map(entry) : X[i],
        freeze === "structure" ? stage.map(entry) : X[i],
      ),
    );
    draft.solveStages(
      Y,
      current,
      A.map((row) => change(row, K)),
    );
    const next = draft.assign(state, "next", addVectors(current, change(b, K)));

    const kept: Record<typeof freeze, Guarantee[]> = {
      structure: [
        ...energyIfConserved(system),
        system.isCanonical ? LINEAR_INVARIANTS : LINEAR_CASIMIRS,
      ],
      gradient: [system.isCanonical ? LINEAR_INVARIANTS : QUADRATIC_CASIMIRS],
      both: [LINEAR_INVARIANTS],
    };
    return {
      ...draft.complete(next, { order: stages, clipsAlways: true, ...sampling }),
      order: ordersOnRandomClock(system, Math.min(2 * stages, iterations)),
      preserves: kept[freeze],
    };
  },
});
