/** Symplectic families with a parameter α, which each step may tune to keep the energy. */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { absolute, add, half, multiply, scale, subtract } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { atLeast, indicator, not } from "../../algebra/graph/predicates.js";
import { fromDecimal, ratio, type Rational } from "../../algebra/numbers/rational.js";
import { ENERGY, QUADRATIC_MOMENTA } from "../../guarantees/invariants.js";
import type { Diagnostic, Memory } from "../../kernel/language/statements.js";
import type { Locate } from "../../support/errors.js";
import type { System } from "../../systems/system.js";
import { readNumber } from "../../tableaus/read.js";
import { autonomous } from "../framework/conditions.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { choice, readRational, unparsedOption, type Option } from "../framework/options.js";
import { bracketRule } from "../shared/alpha-rules.js";
import { searchForAlpha, type SearchResult } from "../shared/alpha-search.js";
import { LI_WANG } from "../shared/references.js";
import { partitionedStep, thetaStep, type SubStep } from "../shared/sub-step.js";
import { ConstrainedDraft, CONSTRAINT_SOLVE_FAILED } from "./engine.js";
import { CONSTRAINED, manifoldGuarantees, symplecticScheme } from "./scheme.js";
import { lobattoMatrix } from "./tableaus.js";

/** A symplectic method for each α. */
interface Family {
  /** The order at α = 0, where the method is symmetric. Any other fixed α halves it. */
  readonly order: number;
  stepAt(alpha: Expr): SubStep;
}

/** The rounding error of H. The constant keeps it above 0 where H underflows. */
function energyTolerance({ state, model }: System): Expr {
  const rounding = scale(ratio(1, 2 ** 52), roundingScale(state)(model.hamiltonian));
  return add(rounding, constant(fromDecimal("1e-300")));
}

/** Unlike `finite`, this holds of ±∞. */
const isNotNaN = (x: Expr) => atLeast(absolute(x), ZERO);

function diagnosticsOf({ root, isFound }: SearchResult): Diagnostic[] {
  return [
    { name: "alpha", kind: "last", value: root },
    { name: "largestAlpha", kind: "largest", value: absolute(root) },
    {
      name: "stepsWithoutAlpha",
      kind: "total",
      value: indicator(not(isFound)),
      warning:
        "On {} steps no α kept the energy, and 0 was taken. The next step that has one restores it.",
    },
  ];
}

/** Each step takes the α nearest 0 that restores the run's initial energy, or 0 if there is none. */
function energyKeepingScheme(system: System, family: Family, limit: Expr): Derivation {
  const draft = new ConstrainedDraft(system, { mayFail: true });
  const { state, time } = system;
  const H = system.model.hamiltonian;
  const initialEnergy = variable("initialEnergy");

  const result = searchForAlpha(draft, bracketRule(limit), (alpha) => {
    const { q, p } = draft.advance(draft.start, [family.stepAt(alpha)]);
    const y = [...q, ...p];
    const atTrial = system.at(time, y);
    const error = draft.define("error", subtract(atTrial(H), initialEnergy));
    return { y, error, tolerance: atTrial(energyTolerance(system)) };
  });
  // The result is NaN only if a solve failed at α = 0.
  draft.require(isNotNaN(system.at(time, result.y)(H)), CONSTRAINT_SOLVE_FAILED);

  const [q, p] = system.splitQP(draft.assign(state, "next", result.y));
  const memory: Memory[] = [
    { variable: initialEnergy, start: H, next: generalEntry(initialEnergy), isRedundant: true },
  ];
  const end = { t: add(time, draft.h), q, p };
  return {
    ...draft.completeAt(end, { memory, diagnostics: diagnosticsOf(result) }),
    order: { ode: family.order },
    preserves: [...manifoldGuarantees(system), ENERGY, QUADRATIC_MOMENTA],
  };
}

const alphaOption = unparsedOption(
  "a number, or energy to choose at each step the one that keeps the energy (energy)",
);

function limitOption(byDefault: Rational): Option<Expr> {
  return {
    summary: `the largest |α| that is tried (${byDefault.toFraction()})`,
    read(written, fail) {
      if (written === undefined) return constant(byDefault);
      return constant(readRational(written, fail, "a positive number", (x) => x > 0));
    },
  };
}

interface AlphaOptions {
  readonly alpha: unknown;
  readonly limit: Expr;
}

const tunesAlpha = ({ alpha }: AlphaOptions) => (alpha ?? "energy") === "energy";

/** The family with α tuned at each step, or fixed, as the options ask. */
function alphaScheme(
  system: System,
  family: Family,
  options: AlphaOptions,
  at: Locate,
): Derivation {
  if (tunesAlpha(options)) return energyKeepingScheme(system, family, options.limit);
  const alpha = readNumber(options.alpha, (cause) =>
    at("alpha")(`"alpha" is a number, or energy. ${cause}`),
  );
  const isSymmetric = alpha === ZERO;
  const order = isSymmetric ? family.order : family.order / 2;
  return symplecticScheme(system, [family.stepAt(alpha)], { order, isSymmetric });
}

const CONSTRAINED_AUTONOMOUS = {
  ...CONSTRAINED,
  conditions: [...CONSTRAINED.conditions, autonomous],
};

/** The θ-step with θ = ½ + α. */
const RATTLE_FAMILY: Family = { order: 2, stepAt: (alpha) => thetaStep(add(half(ONE), alpha)) };

export const alphaRattle = defineMethod({
  ...CONSTRAINED_AUTONOMOUS,
  id: "alpha-rattle",
  summary: "RATTLE with unequal kicks, tuned at each step to keep the energy",
  reference: `${LI_WANG}, (4.8)`,
  options: { alpha: alphaOption, limit: limitOption(ratio(1)) },
  derive: (system, options, at) => alphaScheme(system, RATTLE_FAMILY, options, at),
});

/** Each family adds α/2 times these numbers to the middle row of three-stage Lobatto IIIA. */
const MIDDLE_ROW_CHANGES = { a: [-2, -2, 4], b: [-1, 2, -1] };

function lobattoFamily(name: keyof typeof MIDDLE_ROW_CHANGES): Family {
  const [first, middle, last] = lobattoMatrix(3);
  const changes = MIDDLE_ROW_CHANGES[name];
  return {
    order: 4,
    stepAt(alpha) {
      const changed = middle.map((x, j) => add(x, multiply(constant(changes[j]), half(alpha))));
      return partitionedStep([first, changed, last]);
    },
  };
}

export const alphaPrk = defineMethod({
  ...CONSTRAINED_AUTONOMOUS,
  id: "alpha-prk",
  summary: "Three-stage Lobatto, tuned at each step to keep the energy",
  reference: `${LI_WANG}, (4.11), (4.12)`,
  options: {
    alpha: alphaOption,
    family: choice("a or b", ["a", "b"]),
    limit: limitOption(ratio(1, 16)),
  },
  derive(system, options, at) {
    const seldomHasRoot = options.family === "b" && tunesAlpha(options);
    return {
      ...alphaScheme(system, lobattoFamily(options.family), options, at),
      warnings: seldomHasRoot
        ? ["family b seldom has an α that keeps the energy. Take family a, or a fixed alpha."]
        : [],
    };
  },
});
