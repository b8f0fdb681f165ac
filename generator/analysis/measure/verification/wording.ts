/** A verification in words, for the terminal and the report alike. */
import { describeRounded, describeTime } from "../wording.js";
import type { Check } from "./checks.js";
import type { Verification } from "./verify.js";

/** The paths on which the claims were measured. */
export function describeSpan({ step, until, paths, seed }: Verification): string {
  const sample = seed === undefined ? "" : `, on ${paths} paths of seed ${seed}`;
  return `Steps of ${describeRounded(step)} up to t = ${describeTime(until)}${sample}. A defect is a share of the size of the terms.`;
}

function describeDefect({ defect }: Check): string {
  if (defect === undefined) return "";
  return defect === 0 ? "0" : defect.toExponential(0);
}

function describeStatus({ status, remark }: Check): string {
  if (status === "fails") return "FAILS";
  return remark ? `${status}. ${remark}` : status;
}

/** A table with a row of headings, and then a row for each check. */
export function describeChecks({ checks }: Verification): string[][] {
  const rows = checks.map((check) => [
    check.claim,
    check.subject,
    describeDefect(check),
    describeStatus(check),
  ]);
  return [["claim", "measured on", "defect", "verdict"], ...rows];
}
