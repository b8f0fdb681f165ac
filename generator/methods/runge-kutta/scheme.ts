/** A tableau as a scheme: its step, and the claims that its conditions support on the system. */
import { subtract } from "../../algebra/graph/arithmetic.js";
import { ONE } from "../../algebra/graph/expression.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { LINEAR_INVARIANTS, QUADRATIC_INVARIANTS } from "../../guarantees/invariants.js";
import { classOf } from "../../systems/model-class.js";
import { isSingleIntegrand } from "../../systems/single-integrand.js";
import { NeedsCoordinates, Objection, type System } from "../../systems/system.js";
import { CLASSES } from "../../tableaus/classes.js";
import { isSymmetric } from "../../tableaus/symmetry.js";
import { MULTIPLIER_VARIABLES, type Block, type Tableau } from "../../tableaus/tableau.js";
import { TableauChecker, type Verdict } from "../../tableaus/verdicts.js";
import { constantForm, unlessDissipative } from "../baselines/common.js";
import type { StepDraft } from "../framework/draft.js";
import type { Derivation, Orders } from "../framework/method.js";
import type { Truncation } from "../framework/options.js";
import { termsOfSubSteps } from "../modified/stage-energy.js";
import type { SubStep } from "../shared/sub-step.js";
import { draftFor, solveStages } from "./engine.js";

export interface TableauUse {
  readonly truncation?: Truncation;
  /** The default of `truncation`, where a method's proof asks for more than usual. */
  readonly leastTruncation?: number;
  /** A tableau that does not converge is refused, rather than run with a warning. */
  readonly mustConverge?: boolean;
  /** The step is this tableau's, plus a correction, and has the orders of the main one. */
  readonly variant?: { readonly tableau: Tableau; correction(draft: StepDraft): Vector };
}

/** Emitted code rounds the entries anyway. */
export const FORGIVES_ROUNDING = true;

/** Whether each noise is treated as the drift is, with ΔW in the place of h. */
function treatsNoiseAsTime(tableau: Tableau): boolean {
  const test = new ZeroTest();
  const copies = (noise: Block, [{ matrix }]: Block, multiplier = MULTIPLIER_VARIABLES.dW) =>
    noise.length === 1 &&
    noise[0].multiplier === multiplier &&
    noise[0].matrix.flat().length === matrix.flat().length &&
    noise[0].matrix.every((row, i) => row.every((x, j) => test.isZero(subtract(x, matrix[i][j]))));
  return [tableau.q, tableau.p].every(
    ({ A, alpha, B, beta, noiseA, noiseB, crossB }) =>
      [B, noiseB, crossB].every((block) => copies(block, A)) &&
      copies(beta, alpha) &&
      copies(noiseA, A, MULTIPLIER_VARIABLES.h),
  );
}

function ordersOf(
  system: System,
  tableau: Tableau,
  verdicts: TableauChecker,
): { order: Orders; weakest: Verdict } {
  if (system.noiseCount === 0) {
    const weakest = verdicts.deterministic();
    return { order: { ode: weakest.order }, weakest };
  }
  const weakest = verdicts.weak();
  // Then a step is one of the ODE, of a random length like √h.
  const isRandomClock = treatsNoiseAsTime(tableau) && isSingleIntegrand(system);
  const halved = isRandomClock ? Math.floor(verdicts.deterministic().order / 2) : 0;
  const weak = Math.max(weakest.order, tableau.isThreePoint ? 0 : halved);
  return { order: { strong: Math.max(halved, verdicts.strong().order), weak }, weakest };
}

function guaranteesOf(system: System, tableau: Tableau, verdicts: TableauChecker): Guarantee[] {
  const anyModel = { name: "general", kinds: CLASSES.general, noises: system.noiseCount };
  const isQuadratic =
    !tableau.isPartitioned &&
    !new TableauChecker(tableau, anyModel, FORGIVES_ROUNDING).symplecticFailure();
  const found: (Guarantee | false)[] = [
    ...((system.isCanonical ? !verdicts.symplecticFailure() : isQuadratic)
      ? constantForm(system)
      : []),
    isQuadratic ? QUADRATIC_INVARIANTS : !tableau.isPartitioned && LINEAR_INVARIANTS,
  ];
  return unlessDissipative(system, ...found.filter((guarantee) => guarantee !== false));
}

/** The drift's part of a tableau. */
function subStepOf({ q, p }: Tableau): SubStep {
  const [A, Ahat, [b], [bHat]] = [q.A, p.A, q.alpha, p.alpha].map(([{ matrix }]) => matrix);
  return { share: ONE, A, Ahat, b, bHat };
}

export function tableauScheme(system: System, tableau: Tableau, use: TableauUse = {}): Derivation {
  if (tableau.isPartitioned && !system.isCanonical) {
    throw new NeedsCoordinates("a partitioned tableau needs coordinates and momenta");
  }
  const modelClass = classOf(system);
  const verdicts = new TableauChecker(tableau, modelClass, FORGIVES_ROUNDING);
  const { order, weakest } = ordersOf(system, tableau, verdicts);
  const { subject, residual } = weakest.witness ?? {};
  const fault =
    weakest.order === 0 &&
    `the tableau does not converge here, as ${subject} is off by ${residual}`;
  if (fault && use.mustConverge) throw new Objection(fault);

  const stepped = use.variant?.tableau ?? tableau;
  const draft = draftFor(system, stepped);
  const { increment, hasNoisyCycle } = solveStages(draft, stepped);
  const change = use.variant ? addVectors(increment, use.variant.correction(draft)) : increment;
  const next = draft.assign(system.state, "next", addVectors(system.current, change));

  const { isThreePoint } = tableau;
  const strong = Math.max(1, order.strong ?? 1);
  const usual = ratio(Math.max(4, 2 * strong, use.leastTruncation ?? 0));
  const truncation = hasNoisyCycle && !isThreePoint ? (use.truncation ?? usual) : "none";
  return {
    ...draft.complete(next, { order: strong, isThreePoint, isWeak: isThreePoint, truncation }),
    order,
    preserves: guaranteesOf(system, tableau, verdicts),
    isSymmetric: isSymmetric(tableau, modelClass),
    modifiedTerms: use.variant
      ? undefined
      : (...wanted) => termsOfSubSteps(system, [subStepOf(tableau)])(...wanted),
    warnings: fault ? [`${fault}. It solves another equation.`] : [],
  };
}
