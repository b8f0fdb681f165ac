/** Everything that a scheme claims on a model, measured. */
import { describeFailure, PathError } from "../../../runtime/errors.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { POISSON_STRUCTURE, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import { wordingsOf } from "../../guarantees/guarantee.js";
import { isFirstIntegral } from "../../guarantees/invariants.js";
import { conserved, departuresOf, type Monitor } from "../../guarantees/monitor.js";
import { measuredScheme } from "../../methods/framework/method.js";
import { converge } from "./converge.js";
import { formDefect } from "./form.js";
import { naturalStep } from "./natural-step.js";
import { firstReference } from "./reference.js";
import { sampledPath, type Sampled, type Span } from "./sampled-path.js";
import type { Study, Subject } from "./study.js";
import { isOnlyWeak } from "./trial.js";
import { brief, describeKind, describeSlope } from "./wording.js";

export interface Check {
  readonly claim: string;
  /** What was measured for it. */
  readonly subject: string;
  readonly status: "holds" | "fails" | "not measured" | "not claimed";
  /** As a share of the size of the terms. */
  readonly defect?: number;
  readonly tolerance?: number;
  readonly remark?: string;
}

export interface Verification extends Span {
  readonly scheme: string;
  readonly holds: boolean;
  readonly paths: number;
  readonly seed?: number;
  readonly checks: readonly Check[];
  readonly warnings: readonly string[];
}

/** Of round-off over a path, and of differences across one step. */
const [LAW_TOLERANCE, FORM_TOLERANCE] = [1e-11, 1e-8];
const [USUAL_STEPS, NOISY_PATHS, SHORTENINGS] = [1000, 3, 4];
const [STEPS_FOR_THE_ORDER, BUDGET_FOR_THE_ORDER] = [8, 1e9];
const [LEAST_JUMP, FINER] = [1e-4, 16];

/** A span that was not asked for is shortened until the paths survive it. */
async function pathsOf(study: Study, { scheme }: Subject, natural: number, asked: Partial<Span>) {
  const remarks: string[] = [];
  for (let attempt = 0; ; attempt++) {
    const step = asked.step ?? natural / 2 ** attempt;
    const span = {
      step,
      until: asked.until ?? study.from + step * Math.ceil(USUAL_STEPS / 3 ** attempt),
    };
    const paths: Sampled[] = [];
    while (paths.length < (study.isRandom ? NOISY_PATHS : 1))
      paths.push(await sampledPath(study, scheme, span, paths.length + 1));
    const failure = paths.find((path) => path.failure)?.failure;
    if (!failure) return { span, paths, remarks };
    if (attempt === 0)
      remarks.push(
        `The run was shortened. With steps of ${brief(step)}: ${describeFailure(failure)}`,
      );
    if (attempt === SHORTENINGS || (asked.step !== undefined && asked.until !== undefined))
      throw new PathError(failure);
  }
}

const judged = (claim: string, subject: string, defect: number, tolerance: number): Check => ({
  ...{ claim, subject, defect, tolerance },
  status: defect <= tolerance ? "holds" : "fails",
});

/** A formula with a branch cut, such as atan(y/x), jumps along the exact flow too. That is no fault of the scheme. */
async function withoutJumps(
  study: Study,
  subject: Subject,
  { step, until }: Span,
  checks: readonly Check[],
): Promise<Check[]> {
  const decays = wordingsOf(subject.derived.preserves.filter(({ kind }) => kind === "decay"));
  const suspectOf = ({ status, subject: name, claim, defect = 0 }: Check) =>
    status === "fails" && defect > LEAST_JUMP && !decays.includes(claim)
      ? study.model.invariants.find((invariant) => invariant.name === name)
      : undefined;
  if (!checks.some(suspectOf)) return [...checks];
  const { samples } = await sampledPath(
    study,
    firstReference(study, subject),
    { step: step / FINER, until },
    1,
  );
  return checks.map((check) => {
    const suspect = suspectOf(check);
    const jumps =
      suspect &&
      Math.max(...departuresOf(conserved(study.system, suspect), samples)) >
        (check.defect ?? 0) / 10;
    return jumps
      ? {
          ...check,
          status: "not measured",
          remark: "It jumps along an accurate solution too, as at a branch cut.",
        }
      : check;
  });
}

async function orderCheck(study: Study, subject: Subject, step: number): Promise<Check[]> {
  if (Object.keys(subject.scheme.order).length === 0) return [];
  const found = await converge(study, subject, {
    until: study.from + STEPS_FOR_THE_ORDER * step,
    weak: isOnlyWeak(subject.scheme),
    budget: BUDGET_FOR_THE_ORDER,
  });
  const status = ({ confirmed: "holds", failed: "fails", unclear: "not measured" } as const)[
    found.verdict
  ];
  const claim = found.claimed ? `${describeKind(found.kind)} ${found.claimed}` : "convergence";
  return [
    {
      claim,
      subject: describeSlope(found),
      status,
      ...(status !== "holds" && { remark: found.remarks.join(" ") }),
    },
  ];
}

export async function verify(
  study: Study,
  subject: Subject,
  asked: Partial<Span> = {},
): Promise<Verification> {
  const { system, model } = study;
  const { scheme, derived } = subject;
  const natural = naturalStep(study, subject);
  const { span, paths, remarks } = await pathsOf(study, subject, natural, asked);
  const worst = (law: Monitor) =>
    Math.max(...paths.flatMap(({ samples }) => departuresOf(law, samples)));

  const form = await formDefect(study, scheme, span.step, paths[0].samples);
  const measured = derived.preserves.flatMap((guarantee): Check[] => {
    const claim = guarantee.wording;
    if (guarantee.kind === "form") {
      if (form !== undefined) return [judged(claim, "one step", form, FORM_TOLERANCE)];
      return [
        {
          claim,
          subject: "",
          status: "not measured",
          remark: "The Jacobian is too large, or no step succeeds around the path.",
        },
      ];
    }
    const laws = guarantee.monitors(measuredScheme(system, derived));
    if (laws.length === 0)
      return [
        {
          claim,
          subject: "",
          status: "not measured",
          remark: "The model declares nothing of this kind.",
        },
      ];
    return laws.map((law) => judged(claim, law.subject, worst(law), LAW_TOLERANCE));
  });
  const checks = await withoutJumps(study, subject, span, measured);
  checks.push(...(await orderCheck(study, subject, Math.min(natural, span.step))));

  if (form !== undefined && !derived.preserves.some(({ kind }) => kind === "form")) {
    checks.push({
      claim: (system.isCanonical ? SYMPLECTIC_FORM : POISSON_STRUCTURE).wording,
      subject: "one step",
      status: "not claimed",
      defect: form,
    });
  }
  for (const invariant of model.problem ? [] : model.invariants) {
    if (checks.some(({ subject: name }) => name === invariant.name)) continue;
    const isDoubtful = model.constraints.length === 0 && !isFirstIntegral(system, invariant.value);
    checks.push({
      ...{
        claim: "an invariant",
        subject: invariant.name,
        status: "not claimed",
        defect: worst(conserved(system, invariant)),
      },
      ...(isDoubtful &&
        !mentions([system.time])(invariant.value) && { remark: "The equation itself changes it." }),
    });
  }
  return {
    ...{
      scheme: scheme.name,
      holds: checks.every(({ status }) => status !== "fails"),
      ...span,
      paths: paths.length,
    },
    ...(study.isRandom && { seed: study.seed }),
    checks,
    warnings: [...remarks, ...new Set(paths.flatMap(({ warnings }) => warnings))],
  };
}
