import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  scale,
  squareRoot,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { entry, largestOf, totalOver } from "../../algebra/graph/arrays.js";
import { ONE, ZERO } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import {
  addVectors,
  multiplyVectors,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { degreeIn } from "../../algebra/rewrite/polynomial.js";
import { SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import {
  invariantNamed,
  LINEAR_INVARIANTS,
  QUADRATIC_INVARIANTS,
} from "../../guarantees/invariants.js";
import { staged } from "../../kernel/language/builder.js";
import { isConserved } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import { orderWithoutAreas } from "../baselines/common.js";
import { canonical, frictionless, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { choice, nested, truncation } from "../framework/options.js";
import { HONG_HOU_SUN } from "../shared/references.js";
import { DoubledMap } from "./doubled-map.js";
import { restraintAngles } from "./restraint.js";

const splitting = choice("strang or lie", ["strang", "lie"]);
const restraint = nested(
  "the rate γ that ties the copies: one expression, or a list with one for H_0 and for each noise (0)",
);
const HALVES = "how strang divides ΔW: at the path's own midpoint, or into equal halves";

const totalOf = ({ state }: System, values: Vector) =>
  sumOf(values.map((x, k) => totalOver(state[k].shape, x)));

/** The declared quadratic invariants that the restraint's rotation leaves alone. */
function survivors(system: System, angles: Vector): Guarantee[] {
  const [q, p] = system.halves(system.current);
  const turning = [...multiplyVectors(angles, p), ...multiplyVectors(angles, q).map(negate)];
  const moves = system.zeroTest.dependenceOn(system.state);
  return system.model.invariants.flatMap(({ name, value }): Guarantee[] => {
    if (degreeIn(system.state)(value) !== 2 || !isConserved(system, value)) return [];
    const change = system.derivativeAlong(turning, [value]);
    return system.gradient(change[0]).some(moves) ? [] : [invariantNamed(name)];
  });
}

export const semiExplicit = defineMethod({
  id: "semi-explicit",
  summary: "An explicit step of two copies, and a projection that needs only gradients",
  reference: `${HONG_HOU_SUN}, Schemes 2.1 and 3.1`,
  options: { splitting, restraint, halves: choice(HALVES, ["path", "equal"]), truncation },
  conditions: [canonical, frictionless, undamped],
  derive(system, options, at) {
    const draft = new StepDraft(system);
    const { state, current } = system;
    const angles = restraintAngles(
      system,
      options.restraint,
      (...path) => at("restraint", ...path),
      draft.h,
      draft.increments,
    );
    const map = new DoubledMap(draft, { ...options, angles });
    const zeros = state.map(() => ZERO);
    const kappa = angles.map((angle) => divide(call("sin", angle), add(ONE, call("cos", angle))));

    // The update inverts the Jacobian of the residual in the limit ∇H → 0, which is 2(I + rotation).
    const update = (lambda: Vector) => {
      const residual = addVectors(
        map.difference(map.apply(map.around(zeros, lambda))),
        lambda,
        lambda,
      );
      const [r1, r2] = system.halves(residual.map((r) => scale(ratio(1, 4), r)));
      return subtractVectors(lambda, [
        ...subtractVectors(r1, multiplyVectors(kappa, r2)),
        ...addVectors(r2, multiplyVectors(kappa, r1)),
      ]);
    };
    // A lone variable passes through 0, where the step's own length gives it a scale.
    const sizes = current.map((y, k) =>
      state[k].shape.length > 0 ? y : add(absolute(y), absolute(draft.field[k])),
    );
    const lambda = draft.solve(state, "lambda", zeros, update, { sizes, mayFail: true });
    const items = [system.model.written.noise ?? []].flat();
    const remedy =
      items.length > 0
        ? `Restrain only the drift, as in restraint: [1${", 0".repeat(items.length)}]`
        : "Lower the restraint";
    const advice = map.isRestrained
      ? `; it is singular where the restraint's angle Θ is ±π, and |Θ| is {}. ${remedy}, or try a shorter step`
      : "; try a shorter step";
    const size = add(ONE, totalOf(system, lambda.map(absolute)));
    draft.require(
      isPositive(size),
      `the projection did not converge${advice}`,
      map.isRestrained ? largestOf(system.coordinates, angles) : undefined,
    );

    const offset = addVectors(...map.apply(map.around(zeros, lambda))).map(half);
    const kept: Guarantee[] = map.isRestrained
      ? [LINEAR_INVARIANTS, ...survivors(system, angles)]
      : [QUADRATIC_INVARIANTS];
    return {
      ...draft.complete(draft.assign(state, "next", addVectors(current, offset)), {
        order: 1,
        truncation: options.truncation,
        clipsAlways: true,
      }),
      order: ordersFor(system, { strong: orderWithoutAreas(system), ode: 2 }),
      isSymmetric: true,
      preserves: [SYMPLECTIC_FORM, ...kept],
    };
  },
});

export const extendedPhaseSpace = defineMethod({
  id: "extended-phase-space",
  summary:
    "The explicit step of two copies, with no projection; symplectic only in the doubled space",
  reference: `${HONG_HOU_SUN}, (2.6), (2.7)`,
  options: { splitting, restraint, halves: choice(HALVES, ["equal", "path"]) },
  conditions: [canonical, frictionless, undamped],
  derive(system, options, at) {
    const isLie = options.splitting === "lie";
    if (isLie && system.noiseCount > 0) {
      at("splitting")(
        "With noise and no projection, lie converges to another equation. Take strang, or semi-explicit.",
      );
    }
    const draft = new StepDraft(system);
    const { state, current } = system;
    const angles = restraintAngles(
      system,
      options.restraint,
      (...path) => at("restraint", ...path),
      draft.h,
      draft.increments,
    );
    let held = 0;
    const map = new DoubledMap(draft, { ...options, angles }, (offset) =>
      draft.assign(state, `offset${++held}`, offset),
    );

    // The state is (X, Y), and the path remembers (X − U, Y − V).
    const gaps = staged(state, "gap");
    const halfGaps = gaps.map(entry).map(half);
    const end = map.apply(map.around(halfGaps.map(negate), halfGaps));
    const [[X], [, Y]] = end.map((offset) => system.halves(offset));
    const next = draft.assign(state, "next", addVectors(current, [...X, ...Y]));
    const nextGaps = draft.assign(gaps, "next", map.difference(end));
    const separation = squareRoot(
      totalOf(
        system,
        nextGaps.map((gap) => multiply(gap, gap)),
      ),
    );
    const strong = options.halves === "equal" ? orderWithoutAreas(system) : 0.5;
    return {
      ...draft.complete(
        next,
        { order: 1 },
        {
          memory: gaps.map((variable, k) => ({
            variable,
            start: ZERO,
            next: nextGaps[k],
            isRedundant: false,
          })),
          diagnostics: [{ name: "largestSeparation", kind: "largest", value: separation }],
        },
      ),
      order: ordersFor(system, { strong, ode: isLie ? 1 : 2 }),
      isSymmetric: !isLie,
      preserves: [],
    };
  },
});
