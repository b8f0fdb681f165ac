/** Sentences about measurements, for the terminal and the report alike. */
import type { Convergence } from "./converge.js";
import type { Subject } from "./study.js";
import type { Verification } from "./verify.js";

export function brief(x: number): string {
  const rounded = Number(x.toPrecision(3));
  return x !== 0 && (Math.abs(x) < 1e-3 || Math.abs(x) >= 1e6)
    ? rounded.toExponential()
    : `${rounded}`;
}

export const describeTime = (t: number): string => `${Number(t.toPrecision(12))}`;

export const describeKind = (kind: Convergence["kind"]): string =>
  kind === "ode" ? "order" : `${kind} order`;

export function describeSlope({ slope, uncertainty }: Convergence): string {
  return slope === null || uncertainty === null
    ? "no slope"
    : `slope ${slope.toFixed(2)} ± ${Math.max(0.01, uncertainty).toFixed(2)}`;
}

export function describeConvergence(found: Convergence): string {
  const { scheme, kind, claimed, verdict } = found;
  const claim =
    claimed === null
      ? "no order is claimed"
      : `the ${describeKind(kind)} that is claimed is ${claimed}`;
  const outcomes = {
    confirmed: claimed === null ? "It converges." : "The claim holds.",
    unclear: "This does not settle it.",
    failed: claimed ? "The claim FAILS." : "It does NOT converge to the model's solution.",
  };
  return `${scheme}: ${describeSlope(found)}, and ${claim}. ${outcomes[verdict]}`;
}

const MOST_NAMED = 6;

export function describeReference({
  kind,
  until,
  paths,
  seed,
  observables = [],
  reference,
}: Convergence): string {
  const named =
    observables.length > MOST_NAMED ? [...observables.slice(0, MOST_NAMED), "…"] : observables;
  const what = {
    ode: "The error of the state",
    strong: "The root-mean-square error of the state",
    weak: `The error of the means of ${named.join(", ")}`,
  }[kind];
  const sample = kind === "ode" ? "" : `, over ${paths} paths of seed ${seed}`;
  return (
    `${what} at t = ${describeTime(until)}${sample}.\n` +
    `The reference is ${reference.method} with ${reference.steps} steps. It is within ${reference.gap.toExponential(0)} of ${reference.checkedBy}.`
  );
}

export function describeSpan({ step, until, paths, seed }: Verification): string {
  const sample = seed === undefined ? "" : `, on ${paths} paths of seed ${seed}`;
  return `Steps of ${brief(step)} up to t = ${describeTime(until)}${sample}. A defect is a share of the size of the terms.`;
}

/** A table, with its heads. */
export function describeChecks({ checks }: Verification): string[][] {
  const rows = checks.map(({ claim, subject, defect, status, remark }) => [
    ...[claim, subject, defect === undefined ? "" : defect === 0 ? "0" : defect.toExponential(0)],
    status === "fails" ? "FAILS" : remark ? `${status}. ${remark}` : status,
  ]);
  return [["claim", "measured on", "defect", "verdict"], ...rows];
}

export function describeSeconds(seconds: number): string {
  const [unit, size] = seconds < 1e-3 ? ["µs", 1e-6] : seconds < 1 ? ["ms", 1e-3] : ["s", 1];
  return `${Number((seconds / size).toPrecision(2))} ${unit}`;
}

/** As a model would list it. */
export function describeScheme({ derived: { name, method, options } }: Subject): string {
  const written = Object.entries(options).map(([key, value]) => `, ${key}: ${String(value)}`);
  return name !== method.id || written.length === 0
    ? name
    : `{ method: ${name}${written.join("")} }`;
}
