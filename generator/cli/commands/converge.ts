import { converge, type Convergence } from "../../analysis/measure/convergence/converge.js";
import {
  describeConvergence,
  describeReference,
} from "../../analysis/measure/convergence/wording.js";
import { brief } from "../../analysis/measure/wording.js";
import { studying, type StudyFlags } from "../study.js";
import { DONE, FAILED, say, table } from "../terminal/messages.js";

export interface ConvergeFlags extends StudyFlags {
  until: number;
  weak?: boolean;
  paths?: number;
}

const SHOWN_RUNGS = 12;

function describe(found: Convergence): string {
  const { kind, ladder, remarks } = found;
  const rows = ladder
    .slice(-SHOWN_RUNGS)
    .map(({ step, error, samplingError, isFitted, hiddenBy }) => [
      brief(step),
      Number.isNaN(error) ? "" : error.toExponential(2),
      ...(kind === "ode" ? [] : [Number.isNaN(error) ? "" : samplingError.toExponential(0)]),
      isFitted ? "fitted" : hiddenBy ? `left out: ${hiddenBy}` : "",
    ]);
  const heads = ["step", "error", ...(kind === "ode" ? [] : ["±"]), ""];
  return [
    describeReference(found),
    table([heads, ...rows]),
    [describeConvergence(found), ...remarks].join("\n"),
  ].join("\n\n");
}

export async function convergeCommand(file: string, flags: ConvergeFlags): Promise<number> {
  const found = await studying(file, flags, (study, subject) => converge(study, subject, flags));
  console.log(flags.json ? JSON.stringify(found) : describe(found));
  if (found.verdict !== "failed") return DONE;
  if (flags.json) say([describeConvergence(found), ...found.remarks].join("\n"));
  return FAILED;
}
