/**
 * EQUIP: each step takes the parametric Gauss method whose α keeps the energy. Where there is no
 * such α the step is halved, which needs no new noise, as the flow depends only on the length μ.
 */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import {
  absolute,
  add,
  half,
  multiply,
  scale,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { entry, totalOver } from "../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { fromPrecise, roundToRational } from "../../algebra/numbers/constants.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { ENERGY, QUADRATIC_INVARIANTS } from "../../guarantees/invariants.js";
import { clockRates } from "../../systems/single-integrand.js";
import type { System } from "../../systems/system.js";
import { frictionless, singleIntegrand, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { count, exact, truncation } from "../framework/options.js";
import { LI_ZHANG_MA_DING } from "../shared/references.js";
import { gaussEntries, lastOnly, leastTruncation, MOST_GAUSS_STAGES, xi } from "./gauss.js";
import { FRESH_SEARCH, searchOn, type Search } from "./root-search.js";

const MOST_HALVINGS = 20;

/** The step of A(0) + αΠ over the length μ. It is NaN if its stages have no solution. */
function trialStep(draft: StepDraft, stages: number, y: Vector, mu: Expr, alpha: Expr): Vector {
  const { system } = draft;
  const number = (x: Expr) => constant(roundToRational(x));
  const { A, b } = gaussEntries(stages);
  const rows = gaussEntries(stages, lastOnly(stages, ONE)).A.map((row, i) =>
    row.map((moved, j) => add(number(A[i][j]), multiply(alpha, number(subtract(moved, A[i][j]))))),
  );
  const Y = b.map((_, i) =>
    system.state.map(({ name, shape }) => variable(`${name}_${i + 1}`, shape)),
  );
  const F = Y.map((stage) => system.drift.map(system.at(system.time, stage.map(entry))));
  const change = (weights: readonly Expr[]) =>
    y.map((_, k) => sumOf(weights.map((weight, j) => multiply(mu, weight, F[j][k]))));

  draft.solveStages(Y, y, rows.map(change), { mayFail: true });
  return draft.assign(system.state, "trial", addVectors(y, change(b.map(number))));
}

/** What rounding alone can do to H(y): 4ε (|H| + Σ |y_k ∂H/∂y_k|), or more where its terms cancel. */
function energyTolerance({ model, state, current, gradient }: System): Expr {
  const parts = gradient(model.hamiltonian).map((slope, k) =>
    totalOver(state[k].shape, absolute(multiply(current[k], slope))),
  );
  const usual = scale(ratio(4), sumOf([absolute(model.hamiltonian), ...parts]));
  const cancelled = roundingScale(state)(model.hamiltonian);
  return scale(ratio(1, 2 ** 52), call("max", usual, cancelled));
}

/** After the second half of a piece, the next is tried at that piece's own length. */
function regrown(draft: StepDraft, share: Expr, finished: Expr): [share: Expr, finished: Expr] {
  const start = new Map([
    ["share", share],
    ["finished", finished],
  ]);
  const end = draft.repeatNamed([1, constant(MOST_HALVINGS)], start, (_, now) => {
    const pairs = half(now("finished"));
    const factor = select(isPositive(subtract(call("ceil", pairs), pairs)), ONE, constant(2));
    return new Map([
      ["share", multiply(now("share"), factor)],
      ["finished", select(isPositive(subtract(factor, ONE)), pairs, now("finished"))],
    ]);
  });
  return [end("share"), end("finished")];
}

/** `finished` counts the pieces of length share · μ that are behind. */
const PROGRESS = { share: ONE, finished: ZERO, halvings: ZERO, taken: ZERO, largest: ZERO };
type Machine = Search & typeof PROGRESS;

function equipStep(draft: StepDraft, stages: number, mu: Expr, limit: Expr) {
  const { system } = draft;
  const start: Machine = { ...FRESH_SEARCH, ...PROGRESS };
  const keys = Object.keys(start) as (keyof Machine)[];
  const unpack = (values: Vector) => ({
    y: values.slice(keys.length),
    ...(Object.fromEntries(keys.map((key, k) => [key, values[k]])) as unknown as Machine),
  });
  const left = ({ share, finished }: Machine) => subtract(ONE, multiply(share, finished));
  const canHalve = ({ share }: Machine) =>
    subtract(share, constant(ratio(1, 2 ** (MOST_HALVINGS + 1))));
  const goesOn = (machine: Machine) => select(isPositive(canHalve(machine)), left(machine), ZERO);

  const slots = [...keys.map((key) => variable(key)), ...system.state];
  const end = draft.loop(slots, [...keys.map((key) => start[key]), ...system.current], (values) => {
    const now = unpack(values);
    const at = (y: Vector) => system.at(system.time, y);
    const trial = trialStep(
      draft,
      stages,
      now.y,
      draft.define("length", multiply(mu, now.share)),
      now.alpha,
    );
    const [after, before] = [trial, now.y].map((y) =>
      draft.define("energy", at(y)(system.model.hamiltonian)),
    );
    const error = draft.define("error", subtract(after, before));
    const tolerance = at(now.y)(energyTolerance(system));
    const {
      isFound,
      isHopeless,
      next: continued,
    } = searchOn(draft, now, { error, tolerance, limit });

    const [share, finished] = regrown(draft, now.share, add(now.finished, ONE));
    const largest = call("max", now.largest, absolute(now.alpha));
    const found: Machine = { ...now, ...FRESH_SEARCH, share, finished, taken: now.alpha, largest };
    const halved: Machine = {
      ...{ ...now, ...FRESH_SEARCH, halvings: add(now.halvings, ONE) },
      ...{ share: half(now.share), finished: add(now.finished, now.finished) },
    };
    const isActive = draft.define("isActive", goesOn(now));
    const choose = (key: keyof Machine) =>
      select(
        isPositive(isActive),
        select(
          isPositive(isFound),
          found[key],
          select(isPositive(isHopeless), halved[key], { ...now, ...continued }[key]),
        ),
        now[key],
      );
    const next = [
      ...keys.map(choose),
      ...now.y.map((old, k) => select(isPositive(multiply(isActive, isFound)), trial[k], old)),
    ];
    return { next, goesOn: goesOn(unpack(next)) };
  });

  const result = unpack(end);
  draft.require(
    isPositive(canHalve(result)),
    `no α keeps the energy, even after ${MOST_HALVINGS} halvings of the step`,
  );
  return { ...result, y: draft.assign(system.state, "next", result.y) };
}

export const equip = defineMethod({
  id: "equip",
  summary: "Gauss methods tuned at each step to keep the energy; not symplectic",
  reference: `${LI_ZHANG_MA_DING}, (3.15)`,
  options: {
    stages: count("the number of stages s", 2, MOST_GAUSS_STAGES, 2),
    maxAlpha: {
      summary: "the largest |α|; a smaller one buys accuracy with halvings (1/(8√(4(s − 1)² − 1)))",
      read: (written, fail) =>
        written === undefined ? undefined : exact(written, fail, "a positive number", (x) => x > 0),
    },
    truncation,
  },
  conditions: [frictionless, undamped, singleIntegrand],
  derive(given, { stages, maxAlpha, truncation = ratio(leastTruncation(stages)) }) {
    const system = given.withSeparateNoises();
    const draft = new StepDraft(system);
    const noisy = (clockRates(system) ?? []).map((rate, r) => multiply(rate, draft.increments[r]));
    const mu = draft.define("mu", sumOf([draft.h, ...noisy]));
    const limit = constant(maxAlpha ?? roundToRational(fromPrecise(xi(stages - 1).div(4))));
    const { y, taken, largest, halvings } = equipStep(draft, stages, mu, limit);
    return {
      ...draft.complete(
        y,
        { order: stages, truncation },
        {
          diagnostics: [
            { name: "alpha", kind: "last", value: taken },
            { name: "largestAlpha", kind: "largest", value: largest },
            { name: "halvings", kind: "total", value: halvings },
          ],
        },
      ),
      // Where α reaches its limit a step is only as good as parametric-gauss, which two stages show.
      order: ordersFor(system, { strong: stages === 2 ? 1.5 : stages, ode: 2 * stages }),
      preserves: [ENERGY, QUADRATIC_INVARIANTS],
    };
  },
});
