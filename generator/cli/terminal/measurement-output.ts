/** Prints the results of `converge` and `verify`, and sets the exit status if a claim fails. */
import type { Convergence } from "../../analysis/measure/convergence/converge.js";
import {
  describeConvergence,
  describeReference,
} from "../../analysis/measure/convergence/wording.js";
import type { Verification } from "../../analysis/measure/verification/verify.js";
import { describeChecks, describeSpan } from "../../analysis/measure/verification/wording.js";
import { describeRounded } from "../../analysis/measure/wording.js";
import { ExitStatus, printMessage, printWarnings, raiseExitStatus } from "./messages.js";
import { table } from "./table.js";

/** The table of errors shows at most this many steps, the shortest. */
const SHOWN_STEPS = 12;

function describeUse({ isFitted, hiddenBy }: Convergence["ladder"][number]): string {
  if (isFitted) return "fitted";
  return hiddenBy ? `left out: ${hiddenBy}` : "";
}

function errorTable({ kind, ladder }: Convergence): string {
  const isSampled = kind !== "ode";
  const heads = isSampled ? ["step", "error", "±", ""] : ["step", "error", ""];
  const rows = ladder.slice(-SHOWN_STEPS).map((measured) => {
    const { step, error, samplingError } = measured;
    const hasError = !Number.isNaN(error);
    const cells = [describeRounded(step), hasError ? error.toExponential(2) : ""];
    if (isSampled) cells.push(hasError ? samplingError.toExponential(0) : "");
    return [...cells, describeUse(measured)];
  });
  return table([heads, ...rows]);
}

export function printConvergence(convergence: Convergence, json?: boolean): void {
  const conclusion = [describeConvergence(convergence), ...convergence.remarks].join("\n");
  const paragraphs = [describeReference(convergence), errorTable(convergence), conclusion];
  console.log(json ? JSON.stringify(convergence) : paragraphs.join("\n\n"));
  if (convergence.verdict !== "failed") return;
  if (json) printMessage(conclusion);
  raiseExitStatus(ExitStatus.failed);
}

function describeVerdict({ scheme, holds, checks }: Verification): string {
  if (holds) return `${scheme}: no claim fails.`;
  return checks
    .filter(({ status }) => status === "fails")
    .map(({ claim, subject, remark = "" }) => `${scheme}: ${claim} FAILS (${subject}). ${remark}`)
    .map((line) => line.trim())
    .join("\n");
}

export function printVerification(verification: Verification, json?: boolean): void {
  printWarnings(verification.warnings);
  const conclusion = describeVerdict(verification);
  const paragraphs = [describeSpan(verification), table(describeChecks(verification)), conclusion];
  console.log(json ? JSON.stringify(verification) : paragraphs.join("\n\n"));
  if (verification.holds) return;
  if (json) printMessage(conclusion);
  raiseExitStatus(ExitStatus.failed);
}
