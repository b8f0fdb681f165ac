/** A measured part of a report, and what it is measured on. */
import type { Study, Subject } from "../measure/experiment.js";
import type { Span } from "../measure/paths/sampled-path.js";
import type { Chart } from "./plot.js";

export interface Section {
  readonly title: string;
  readonly paragraphs: readonly string[];
  readonly charts: readonly Chart[];
}

export interface Setting {
  readonly study: Study;
  readonly subject: Subject;
  /** A method that keeps nothing, or less. */
  readonly baseline?: Subject;
  readonly span: Span;
  /** The end of the short span over which errors are measured. */
  readonly horizon: number;
}

export function baselineFor(study: Study, { derived }: Subject): Subject | undefined {
  const { problem, constraints } = study.model;
  const methods = problem
    ? ["riemannian-gradient"]
    : constraints.length > 0
      ? ["constrained-rk"]
      : study.isRandom
        ? ["euler-maruyama", "heun"]
        : ["heun", "euler-maruyama"];
  const method = methods.find((id) => id !== derived.method.id);
  return method === undefined ? undefined : study.tryRecipe({ method, chart: false });
}

export const both = ({ subject, baseline }: Setting) =>
  baseline ? [subject, baseline] : [subject];
