/** Symplectic families with a parameter α, which each step may tune to keep the energy. */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { absolute, add, half, multiply, scale, subtract } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { fromDecimal, ratio, type Rational } from "../../algebra/numbers/rational.js";
import { ENERGY, QUADRATIC_MOMENTA } from "../../guarantees/invariants.js";
import type { Locate } from "../../support/errors.js";
import type { System } from "../../systems/system.js";
import { readNumber } from "../../tableaus/read.js";
import { autonomous } from "../framework/conditions.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { choice, exact, nested, type Option } from "../framework/options.js";
import { LI_WANG } from "../shared/references.js";
import { partitionedStep, thetaStep, type SubStep } from "../shared/sub-step.js";
import { FRESH_SEARCH, goesOn, isHopeless, searchOn, type Search } from "./bracket-search.js";
import { ConstrainedDraft, NO_ROOT } from "./engine.js";
import { CONSTRAINED, onManifold, symplecticScheme } from "./methods.js";
import { lobattoMatrix } from "./tableaus.js";

type Family = (alpha: Expr) => SubStep;

function energyScheme(system: System, family: Family, limit: Expr, ode: number): Derivation {
  const draft = new ConstrainedDraft(system);
  const { state, time, model, current } = system;
  const target = variable("initialEnergy");
  const tolerance = add(
    scale(ratio(1, 2 ** 52), roundingScale(state)(model.hamiltonian)),
    constant(fromDecimal("1e-300")),
  );
  const keys = Object.keys(FRESH_SEARCH) as (keyof Search)[];
  const unpack = (values: Vector) => ({
    search: Object.fromEntries(keys.map((key, k) => [key, values[k]])) as Search,
    y: values.slice(keys.length),
  });

  // The loop holds the step at α = 0 until it has found a better one.
  draft.mayFail = true;
  const slots = [...keys.map((key) => variable(key)), ...state];
  const end = draft.loop(slots, [...Object.values(FRESH_SEARCH), ...current], (values) => {
    const { search, y } = unpack(values);
    const { q, p } = draft.advance(draft.start, [family(search.alpha)]);
    const atTrial = system.at(time, [...q, ...p]);
    const error = draft.define("error", subtract(atTrial(model.hamiltonian), target));
    const next = searchOn(draft, search, { error, tolerance: atTrial(tolerance), limit });
    const hasFound = select(
      isPositive(goesOn(next)),
      ZERO,
      select(isPositive(isHopeless(next)), ZERO, goesOn(search)),
    );
    const takes = draft.define("takes", select(isPositive(search.phase), hasFound, ONE));
    return {
      next: [
        ...keys.map((key) => next[key]),
        ...[...q, ...p].map((x, k) => select(isPositive(takes), x, y[k])),
      ],
      goesOn: goesOn(next),
    };
  });

  const { search, y } = unpack(end);
  draft.require(isPositive(add(absolute(system.at(time, y)(model.hamiltonian)), ONE)), NO_ROOT);
  const [q, p] = system.halves(draft.assign(state, "next", y));
  const alpha = select(isPositive(isHopeless(search)), ZERO, search.alpha);
  const warning =
    "On {} steps no α kept the energy, and 0 was taken. The next step that has one restores it.";
  return {
    ...draft.completeAt(
      { t: add(time, draft.h), q, p },
      {
        memory: [
          { variable: target, start: model.hamiltonian, next: entry(target), isRedundant: true },
        ],
        diagnostics: [
          { name: "alpha", kind: "last", value: alpha },
          { name: "largestAlpha", kind: "largest", value: absolute(alpha) },
          {
            name: "stepsWithoutAlpha",
            kind: "total",
            value: select(isPositive(isHopeless(search)), ONE, ZERO),
            warning,
          },
        ],
      },
    ),
    order: { ode },
    preserves: [...onManifold(system), ENERGY, QUADRATIC_MOMENTA],
  };
}

const alpha = nested(
  "a number, or energy to choose at each step the one that keeps the energy (energy)",
);

function limitOption(usual: Rational): Option<Expr> {
  return {
    summary: `the largest |α| that is tried (${usual.toFraction()})`,
    read: (written, fail) =>
      constant(
        written === undefined ? usual : exact(written, fail, "a positive number", (x) => x > 0),
      ),
  };
}

/** `order` is that at α = 0. Any other fixed α costs half of it. */
function alphaScheme(
  system: System,
  family: Family,
  order: number,
  options: { alpha: unknown; limit: Expr },
  at: Locate,
): Derivation {
  if ((options.alpha ?? "energy") === "energy")
    return energyScheme(system, family, options.limit, order);
  const fixed = readNumber(options.alpha, (cause) =>
    at("alpha")(`"alpha" is a number, or energy. ${cause}`),
  );
  return symplecticScheme(
    system,
    [family(fixed)],
    fixed === ZERO ? order : order / 2,
    fixed === ZERO,
  );
}

const common = { ...CONSTRAINED, conditions: [...CONSTRAINED.conditions, autonomous] };

export const alphaRattle = defineMethod({
  ...common,
  id: "alpha-rattle",
  summary: "RATTLE with unequal kicks, tuned at each step to keep the energy",
  reference: `${LI_WANG}, (4.8)`,
  options: { alpha, limit: limitOption(ratio(1)) },
  derive: (system, options, at) =>
    alphaScheme(system, (x) => thetaStep(add(half(ONE), x)), 2, options, at),
});

const CHANGES = { a: [-2, -2, 4], b: [-1, 2, -1] };

export const alphaPrk = defineMethod({
  ...common,
  id: "alpha-prk",
  summary: "Three-stage Lobatto, tuned at each step to keep the energy",
  reference: `${LI_WANG}, (4.11), (4.12)`,
  options: { alpha, family: choice("a or b", ["a", "b"]), limit: limitOption(ratio(1, 16)) },
  derive(system, options, at) {
    const A = lobattoMatrix(3);
    const family: Family = (x) =>
      partitionedStep(
        A.with(
          1,
          A[1].map((value, j) =>
            add(value, multiply(constant(CHANGES[options.family][j]), half(x))),
          ),
        ),
      );
    const derived = alphaScheme(system, family, 4, options, at);
    const isRootless = options.family === "b" && derived.preserves.includes(ENERGY);
    return {
      ...derived,
      warnings: isRootless
        ? ["family b seldom has an α that keeps the energy. Take family a, or a fixed alpha."]
        : [],
    };
  },
});
