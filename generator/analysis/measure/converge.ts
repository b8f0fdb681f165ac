/** The order of a scheme on a model, measured against a reference on the same paths. */
import { describeFailure, OptionError } from "../../../runtime/errors.js";
import { stateNames } from "../../../runtime/interface/names.js";
import { whole } from "../../../runtime/plan/start.js";
import { deterministicEffort, strongEffort, weakEffort } from "./effort.js";
import { fitOf, obstaclesOf, type Fit, type Obstacle } from "./fit.js";
import { Ladder, type Rung } from "./ladder.js";
import { naturalStep } from "./natural-step.js";
import { describeMethod, firstReference, referenceFor } from "./reference.js";
import type { Study, Subject } from "./study.js";
import { isOnlyWeak, Trial } from "./trial.js";

export interface ConvergeOptions {
  readonly until: number;
  readonly weak?: boolean;
  readonly paths?: number;
  /** In operations. */
  readonly budget?: number;
}

export interface Convergence {
  readonly scheme: string;
  readonly kind: "strong" | "weak" | "ode";
  readonly claimed: number | null;
  readonly slope: number | null;
  readonly uncertainty: number | null;
  /** With `unclear`, the slope is hidden or too uncertain. */
  readonly verdict: "confirmed" | "unclear" | "failed";
  /** Those that were fitted. */
  readonly steps: number[];
  readonly errors: number[];
  readonly ladder: {
    step: number;
    error: number;
    samplingError: number;
    failed: number;
    isFitted: boolean;
    hiddenBy?: Obstacle;
  }[];
  readonly until: number;
  readonly paths: number;
  readonly seed?: number;
  /** For a weak error, the quantities whose means it compares. */
  readonly observables?: readonly string[];
  readonly reference: { method: string; steps: number; checkedBy: string; gap: number };
  readonly remarks: string[];
}

const BUDGET = 5e9;
/** More steps average out sampling error, and fewer are nearer the limit. */
const FITTED = { ode: 3, weak: 4, strong: 5 };
/** A slope this far below the claim still confirms it, and one below the least order is no convergence. */
const [SHORTFALL, LEAST_ORDER] = [0.2, 0.25];
const [LONGEST_IN_NATURAL_STEPS, LARGEST_SHARE, TOO_UNCERTAIN] = [8, 0.05, 0.25];

const ADVICE: Record<Obstacle, string> = {
  failures: "The scheme fails at these steps.",
  "round-off":
    "Round-off hides the slope: the scheme is exact here, or nearly. A longer --until may show more.",
  "the reference's error":
    "The reference is not accurate enough to show the slope. Try a shorter --until.",
  "sampling error": "Sampling error hides the slope. More --paths may show it.",
  "a large error":
    "Even the shortest step leaves an error like the solution itself: paths may part quickly in this model. Try a shorter --until.",
  "a long step":
    "The steps that can be afforded are too long to show the slope. Try a shorter --until.",
};

function observablesOf({ compiled: { data } }: Study): string[] {
  return data.observables.length > 0
    ? [...data.observables]
    : [...stateNames(data), ...data.invariants];
}

function verdictOf(
  claimed: number | undefined,
  fit: Fit | undefined,
  obstacle?: Obstacle,
): Convergence["verdict"] {
  if (claimed === 0 || obstacle === "failures") return "failed";
  if (!fit) return "unclear";
  const needed = Math.max(LEAST_ORDER, (claimed ?? 0) - SHORTFALL);
  const { slope, uncertainty } = fit;
  if (slope + 2 * uncertainty < needed) return "failed";
  return slope - (uncertainty > TOO_UNCERTAIN ? 2 * uncertainty : 0) >= needed
    ? "confirmed"
    : "unclear";
}

export async function converge(
  study: Study,
  subject: Subject,
  options: ConvergeOptions,
): Promise<Convergence> {
  const { scheme, derived } = subject;
  const { until, weak: isWeak = false, budget = BUDGET } = options;
  if (!study.isRandom && (isWeak || options.paths !== undefined))
    throw new OptionError("--weak and --paths need a model with noise.");
  if (study.model.problem && scheme.order.ode === undefined) {
    throw new OptionError(
      'An optimiser has an order only with a "mass" and a "dissipation", and without inequalities.',
    );
  }
  if (!isWeak && isOnlyWeak(scheme))
    throw new OptionError(`${scheme.name} has only a weak order. Add --weak.`);
  const kind = !study.isRandom ? "ode" : isWeak ? "weak" : "strong";
  const claimed = scheme.order[kind];
  const natural = naturalStep(study, subject);
  const task = {
    scheme,
    reference: firstReference(study, subject),
    claimed: claimed ?? 1,
    length: (until - study.from) / natural,
    budget,
  };
  const effort = { ode: deterministicEffort, weak: weakEffort, strong: strongEffort }[kind](task);
  const paths = options.paths === undefined ? effort.paths : whole(options.paths, '"paths"', 2);
  const trial = new Trial(study, until, effort.pieces, isWeak ? observablesOf(study) : undefined);
  const reference = await referenceFor(study, subject, trial, budget);
  const ladder = new Ladder({ study, trial, reference, paths, isWeak });
  const limits = {
    paths,
    scale: reference.scale,
    span: trial.span,
    referenceError: reference.gap,
    largestError: claimed === 0 || isWeak ? Infinity : LARGEST_SHARE * reference.scale || Infinity,
    longestStep: LONGEST_IN_NATURAL_STEPS * natural,
  };

  const rungs: Rung[] = [];
  const isAtFloor = () =>
    rungs.length > FITTED.strong &&
    obstaclesOf(rungs, limits)
      .slice(-2)
      .every((obstacle) => obstacle === "round-off" || obstacle === "the reference's error");
  for (const counts of study.isRandom ? [effort.counts] : effort.counts.map((count) => [count])) {
    if (isAtFloor()) break;
    rungs.push(
      ...(await ladder.errorsOf(
        scheme,
        counts,
        (share) => (rungs.length + share * counts.length) / effort.counts.length,
      )),
    );
  }

  const obstacles = obstaclesOf(rungs, limits);
  const fit = fitOf(rungs, obstacles, FITTED[kind]);
  const fitted = fit?.rungs ?? [];
  const obstacle = fit ? undefined : (obstacles.findLast(Boolean) ?? "a long step");
  const verdict = verdictOf(claimed, fit, obstacle);
  const { failure, error } = rungs[rungs.length - 1];
  const remarks = [
    ...(claimed === 0
      ? (derived.warnings ?? []).map((warning) => warning[0].toUpperCase() + warning.slice(1))
      : []),
    obstacle && ADVICE[obstacle],
    failure && `At the shortest step: ${describeFailure(failure)}`,
    ladder.lost > 0 && `The reference failed on ${ladder.lost} of the paths, left out here.`,
    fit &&
      claimed &&
      verdict !== "confirmed" &&
      error > 0.01 * reference.scale &&
      "The errors are still large beside the solution. If paths part quickly in this model, try a shorter --until.",
    fit &&
      claimed &&
      fit.slope - 2 * fit.uncertainty > claimed + SHORTFALL &&
      "The slope is above the claim: on this model the leading error is small at these steps, or absent.",
    ...(verdict !== "confirmed" ? study.model.warnings : []),
  ];
  return {
    ...{
      scheme: scheme.name,
      kind,
      claimed: claimed ?? null,
      slope: fit?.slope ?? null,
      uncertainty: fit?.uncertainty ?? null,
      verdict,
    },
    steps: fitted.map(({ step }) => step),
    errors: fitted.map((rung) => rung.error),
    ladder: rungs.map((rung, k) => ({
      step: rung.step,
      error: rung.error,
      samplingError: rung.samplingError,
      failed: rung.failed,
      isFitted: fitted.includes(rung),
      hiddenBy: obstacles[k],
    })),
    ...{
      until,
      paths,
      ...(study.isRandom && { seed: study.seed }),
      ...(isWeak && { observables: trial.names }),
    },
    reference: {
      method: describeMethod(reference.scheme),
      steps: reference.steps,
      checkedBy: reference.checkedBy,
      gap: reference.gap,
    },
    remarks: remarks.filter((remark) => typeof remark === "string"),
  };
}
