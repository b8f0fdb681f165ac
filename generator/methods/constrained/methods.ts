/** The symplectic methods that stay on the manifold. Each is a list of sub-steps. */
import { add, half, subtract } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { addVectors } from "../../algebra/linear/vector.js";
import { CONSTRAINTS, HIDDEN_CONSTRAINTS } from "../../guarantees/constraints.js";
import { SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { QUADRATIC_MOMENTA } from "../../guarantees/invariants.js";
import type { System } from "../../systems/system.js";
import {
  canonical,
  frictionless,
  noiseless,
  separable,
  timelessVelocity,
  undamped,
} from "../framework/conditions.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { count, flag, nested } from "../framework/options.js";
import { termsOfSubSteps } from "../modified/stage-energy.js";
import { HAIRER_CONSTRAINED, LI_WANG, REICH_CONSTRAINED } from "../shared/references.js";
import { drift, kick, partitionedStep, thetaStep, type SubStep } from "../shared/sub-step.js";
import { ConstrainedDraft } from "./engine.js";
import {
  isNearZero,
  isSymmetric,
  lobattoMatrix,
  readList,
  readPartitioned,
  requireUnitSum,
} from "./tableaus.js";

export const CONSTRAINED = {
  takes: "constraints",
  conditions: [canonical, noiseless, frictionless, undamped],
} as const;
const SEPARABLE = {
  ...CONSTRAINED,
  conditions: [...CONSTRAINED.conditions, separable, timelessVelocity],
};

/** What is only worth saying of a model that has constraints. */
export const ifConstrained = ({ model }: System, ...guarantees: Guarantee[]): Guarantee[] =>
  model.constraints.length > 0 ? guarantees : [];

export const onManifold = (system: System) =>
  ifConstrained(system, CONSTRAINTS, HIDDEN_CONSTRAINTS);

export function symplecticScheme(
  system: System,
  subSteps: readonly SubStep[],
  ode: number,
  isSymmetric: boolean,
): Derivation {
  const draft = new ConstrainedDraft(system);
  return {
    ...draft.completeAt(draft.advance(draft.start, subSteps)),
    ...{ order: { ode }, isSymmetric, modifiedTerms: termsOfSubSteps(system, subSteps) },
    preserves: [...onManifold(system), SYMPLECTIC_FORM, QUADRATIC_MOMENTA],
  };
}

export const rattle = defineMethod({
  ...CONSTRAINED,
  id: "rattle",
  summary: "Verlet's method on the manifold",
  reference: `${REICH_CONSTRAINED}, (37)`,
  options: {},
  derive: (system) => symplecticScheme(system, [thetaStep(half(ONE))], 2, true),
});

export const constrainedEuler = defineMethod({
  ...CONSTRAINED,
  id: "constrained-euler",
  summary: "Symplectic Euler on the manifold",
  reference: `${REICH_CONSTRAINED}, (24)`,
  options: { adjoint: flag("implicit in q, not in p") },
  derive: (system, { adjoint }) =>
    symplecticScheme(system, [thetaStep(adjoint ? ZERO : ONE)], 1, false),
});

export const constrainedEulerPair = defineMethod({
  ...CONSTRAINED,
  id: "constrained-euler-pair",
  summary: "Half a step of constrained-euler, and half a step of its adjoint",
  reference: `${REICH_CONSTRAINED}, (25)`,
  options: {},
  derive: (system) =>
    symplecticScheme(
      system,
      [ONE, ZERO].map((theta) => thetaStep(theta, half(ONE))),
      2,
      true,
    ),
});

export const lobatto = defineMethod({
  ...CONSTRAINED,
  id: "lobatto",
  summary: "The Lobatto IIIA–IIIB pair, of order 2s − 2",
  reference: `${HAIRER_CONSTRAINED}, (2.6)–(2.9)`,
  options: { stages: count("the number of stages s", 2, 40, 3) },
  derive: (system, { stages }) =>
    symplecticScheme(system, [partitionedStep(lobattoMatrix(stages))], 2 * stages - 2, true),
});

export const constrainedPrk = defineMethod({
  ...CONSTRAINED,
  id: "constrained-prk",
  summary: "Your own partitioned tableau, completed so that it is symplectic",
  reference: `${REICH_CONSTRAINED}, (21)`,
  options: {
    tableau: nested("{ A }, whose first row is 0 and whose last row holds the weights (RATTLE's)"),
  },
  derive(system, { tableau }, at) {
    const A = readPartitioned(
      tableau ?? {
        A: [
          [0, 0],
          ["1/2", "1/2"],
        ],
      },
      (...path) => at("tableau", ...path),
    );
    const symmetric = isSymmetric(A, A[A.length - 1]);
    return symplecticScheme(system, [partitionedStep(A)], symmetric ? 2 : 1, symmetric);
  },
});

/** Kicks that meet are one kick. Drifts that meet stay two, since each ends on the manifold. */
function isPalindrome(kicks: readonly Expr[], drifts: readonly Expr[]): boolean {
  const sequence = [ZERO];
  kicks.forEach((share, i) => {
    sequence.push(add(sequence.pop() ?? ZERO, share));
    if (drifts[i] !== ZERO) sequence.push(drifts[i], ZERO);
  });
  return sequence.every((share, k) =>
    isNearZero(subtract(share, sequence[sequence.length - 1 - k])),
  );
}

export const constrainedSplitting = defineMethod({
  ...SEPARABLE,
  id: "constrained-splitting",
  summary: "Kicks, and drifts that end on the manifold, in any proportions",
  reference: `${REICH_CONSTRAINED}, (34)`,
  options: {
    kick: nested("the lengths of the kicks, which add up to 1 ([1/2, 1/2])"),
    drift: nested("the length of the drift after each kick ([1, 0])"),
  },
  derive(system, options, at) {
    const written = { kick: options.kick ?? ["1/2", "1/2"], drift: options.drift ?? [1, 0] };
    const [kicks, drifts] = (["kick", "drift"] as const).map((key) => {
      const shares = readList(
        written[key],
        (...path) => at(key, ...path),
        "a list of numbers, such as [1/2, 1/2]",
      );
      requireUnitSum(shares, at(key));
      return shares;
    });
    if (kicks.length !== drifts.length || kicks.length > 64)
      at("drift")('"kick" and "drift" need the same length, of 64 at most.');
    const subSteps = kicks
      .flatMap((share, i) => [kick(share), drift(drifts[i])])
      .filter(({ share }) => share !== ZERO);
    const symmetric = isPalindrome(kicks, drifts);
    const last = { ...subSteps[subSteps.length - 1], endsTangent: true };
    return symplecticScheme(system, subSteps.with(-1, last), symmetric ? 2 : 1, symmetric);
  },
});

export const shake = defineMethod({
  ...SEPARABLE,
  id: "shake",
  summary: "RATTLE's positions, with the mean of the momenta on either side",
  reference: `${LI_WANG}, §2.1`,
  options: {},
  derive(system) {
    const draft = new ConstrainedDraft(system);
    const end = draft.advance(draft.start, [kick(half(ONE)), drift(ONE)]);
    const beyond = draft.advance(end, [kick(ONE), drift(ONE)]);
    const p = draft.assign(system.momenta, "next", addVectors(end.p, beyond.p).map(half));
    return {
      ...draft.completeAt({ ...end, p }),
      order: { ode: 2 },
      preserves: [...ifConstrained(system, CONSTRAINTS), SYMPLECTIC_FORM, QUADRATIC_MOMENTA],
    };
  },
});
