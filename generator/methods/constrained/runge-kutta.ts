/** A symplectic Runge–Kutta method on four forms of the constrained equations. Here φ = (g, f), and Φ = ∂φ/∂x. */
import { along } from "../../algebra/calculus/derivative.js";
import { add, half, multiply, negate, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { entry, totalOver } from "../../algebra/graph/arrays.js";
import { ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import type { Matrix } from "../../algebra/linear/matrix.js";
import { addVectors, pairUp, type Vector } from "../../algebra/linear/vector.js";
import { QUADRATIC_CONSTRAINTS } from "../../guarantees/constraints.js";
import { SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { staged } from "../../kernel/language/builder.js";
import type { Condition } from "../../kernel/solves/roots.js";
import type { System } from "../../systems/system.js";
import { defineMethod } from "../framework/method.js";
import { choice, flag, nested, optionalNumber } from "../framework/options.js";
import { gaussEntries, MOST_GAUSS_STAGES } from "../runge-kutta/gauss.js";
import { REICH_CONSTRAINED } from "../shared/references.js";
import { settled } from "../shared/sub-step.js";
import {
  combined,
  conditionsOf,
  ConstrainedDraft,
  NO_ROOT,
  updatesOf,
  type Point,
} from "./engine.js";
import { CONSTRAINED, ifConstrained, onManifold } from "./methods.js";
import { isSingular, isSymmetric, readSymplectic } from "./tableaus.js";

const FORMS = ["index-2", "index-3", "velocity", "unconstrained"] as const;
type Form = (typeof FORMS)[number];

/** length · F, and the conditions on its multipliers, at the old state. */
interface Stage {
  readonly change: Vector;
  readonly conditions: readonly Condition[];
}

function stageOf(
  { system, manifold }: ConstrainedDraft,
  form: Form,
  length: Expr,
  name: string,
): Stage {
  const H = system.model.hamiltonian;
  const phi = [...manifold.g, ...manifold.f];
  const pair = (stem: string) => [
    ...manifold.multipliers(`${stem}_g${name}`),
    ...manifold.multipliers(`${stem}_f${name}`),
  ];
  const times = (weights: readonly Variable[], values: Vector) =>
    sumOf(weights.map((weight, k) => totalOver(weight.shape, multiply(entry(weight), values[k]))));

  if (form === "unconstrained") {
    // λ holds φ still, and w = C⁻ᵀφ stands for the derivative of λ, with C = ΦJΦᵀ skew.
    const [lambda, w] = [pair("lambda"), pair("w")];
    const K = add(H, times(lambda, phi));
    const rates = phi.map(along([[system.time, ONE], ...pairUp(system.state, system.field(K))]));
    const offsets = addVectors(system.derivativeAlong(system.field(times(w, phi)), phi), phi);
    return {
      change: system.field(multiply(length, subtract(K, times(w, rates)))),
      conditions: [...conditionsOf(lambda, rates), ...conditionsOf(w, offsets)],
    };
  }
  const impulses = form === "index-2" ? pair("impulse") : manifold.multipliers(`impulse${name}`);
  return {
    change: system.field(add(multiply(length, H), times(impulses, phi))),
    conditions: conditionsOf(impulses, form === "velocity" ? manifold.f : phi),
  };
}

function placed(conditions: readonly Condition[], at: (x: Expr) => Expr): Condition[] {
  return conditions.map(({ multiplier, residual }) => ({ multiplier, residual: at(residual) }));
}

function rungeKutta(
  draft: ConstrainedDraft,
  form: Form,
  { A, b }: { A: Matrix; b: Vector },
  from: Point,
  length: Expr,
): Point {
  const { system } = draft;
  const x = [...from.q, ...from.p];
  const X = A.map((_, i) => staged(system.state, `${i + 1}`));
  const stages = A.map((row, i) => {
    const at = system.at(add(from.t, multiply(settled(sumOf(row)), length)), X[i].map(entry));
    const { change, conditions } = stageOf(draft, form, length, `${i + 1}`);
    return { change: change.map(at), conditions: placed(conditions, at) };
  });
  const changes = stages.map(({ change }) => change);
  draft.solveWith(
    A.flatMap((row, i) => updatesOf(X[i], x, combined(row, changes))),
    stages.flatMap(({ conditions }) => conditions),
    NO_ROOT,
  );
  const [q, p] = system.halves(
    draft.assign(system.state, "next", addVectors(x, combined(b, changes))),
  );
  return { t: add(from.t, length), q, p };
}

/** x̂ = x + JΦ(x̂)ᵀμ with φ(x̂) = 0, which is an implicit Euler step of length 0. */
function projected(draft: ConstrainedDraft, { t, q, p }: Point): Point {
  const { system } = draft;
  if (draft.manifold.isFree) return { t, q, p };
  const X = staged(system.state, "projected");
  const at = system.at(t, X.map(entry));
  const { change, conditions } = stageOf(draft, "index-2", ZERO, "");
  draft.solveWith(updatesOf(X, [...q, ...p], change.map(at)), placed(conditions, at), NO_ROOT);
  const [Q, P] = system.halves(X.map(entry));
  return { t, q: Q, p: P };
}

function isEvenInMomenta(system: System): boolean {
  const [q, p] = system.halves(system.current);
  const H = system.model.hamiltonian;
  return system.zeroTest.isZero(subtract(H, system.at(system.time, [...q, ...p.map(negate)])(H)));
}

/** The lower of the orders in q and in p. */
function gaussOrder(form: Form, s: number): number {
  const nu = s + (s % 2);
  return { "index-2": nu, "index-3": nu - 2, velocity: nu, unconstrained: 2 * s }[form];
}

export const constrainedRungeKutta = defineMethod({
  ...CONSTRAINED,
  id: "constrained-rk",
  summary:
    "Gauss methods on the differential-algebraic equations; they leave the manifold unless projected",
  reference: `${REICH_CONSTRAINED}, (8), (12), (17)`,
  options: {
    stages: optionalNumber(
      "the number of Gauss stages (1)",
      `a whole number from 1 to ${MOST_GAUSS_STAGES}`,
      (x) => Number.isInteger(x) && x >= 1 && x <= MOST_GAUSS_STAGES,
    ),
    tableau: nested("{ A, alpha }, symplectic and with A invertible, in place of stages"),
    form: choice(FORMS.join(", "), FORMS),
    project: flag("for index-2: project each step onto the manifold"),
    reversible: flag("for index-2: the reversible variant, which is two half steps"),
  },
  derive(system, { stages, tableau, form, project, reversible }, at) {
    if (stages !== undefined && tableau !== undefined)
      at("tableau")('Give "stages" or "tableau", not both.');
    for (const [key] of Object.entries({ project, reversible }).filter(
      ([, isSet]) => isSet && form !== "index-2",
    )) {
      at(key)(`"${key}" belongs to the form index-2.`);
    }
    if (reversible && !isEvenInMomenta(system))
      at("reversible")('"reversible" needs a Hamiltonian that is even in the momenta.');
    const { A, b } =
      tableau === undefined
        ? gaussEntries(stages ?? 1)
        : readSymplectic(tableau, (...path) => at("tableau", ...path));
    if (tableau !== undefined && isSingular(A)) at("tableau", "A")("A must be invertible.");

    const draft = new ConstrainedDraft(system);
    const end = (reversible ? [half(draft.h), half(draft.h)] : [draft.h]).reduce(
      (point, length) => {
        const next = rungeKutta(draft, form, { A, b }, point, length);
        return project ? projected(draft, next) : next;
      },
      draft.start,
    );

    const isPlain = form === "unconstrained" || draft.manifold.isFree;
    const ode = gaussOrder(isPlain || project ? "unconstrained" : form, A.length);
    const kept: Guarantee[] =
      form === "velocity" ? ifConstrained(system, QUADRATIC_CONSTRAINTS) : [SYMPLECTIC_FORM];
    return {
      ...draft.completeAt(end),
      order: tableau === undefined ? { ode } : {},
      needsEqualSteps: form === "index-3" && !isPlain,
      isSymmetric: isPlain && isSymmetric(A, b),
      preserves: draft.manifold.isFree ? [SYMPLECTIC_FORM] : project ? onManifold(system) : kept,
      warnings:
        tableau === undefined && ode === 0
          ? ["index-3 with fewer than three stages does not converge in p."]
          : [],
    };
  },
});
