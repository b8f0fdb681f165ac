import type { Span } from "../../analysis/measure/paths/sampled-path.js";
import { verify, type Verification } from "../../analysis/measure/verification/verify.js";
import { describeChecks, describeSpan } from "../../analysis/measure/verification/wording.js";
import { studying, type StudyFlags } from "../study.js";
import { DONE, FAILED, note, say, table } from "../terminal/messages.js";

export interface VerifyFlags extends StudyFlags, Partial<Span> {}

function conclusion({ scheme, holds, checks }: Verification): string {
  if (holds) return `${scheme}: no claim fails.`;
  const failed = checks.filter(({ status }) => status === "fails");
  return failed
    .map(({ claim, subject, remark }) =>
      `${scheme}: ${claim} FAILS (${subject}). ${remark ?? ""}`.trim(),
    )
    .join("\n");
}

export async function verifyCommand(file: string, flags: VerifyFlags): Promise<number> {
  const found = await studying(file, flags, (study, subject) =>
    verify(study, subject, { step: flags.step, until: flags.until }),
  );
  note(found.warnings);
  console.log(
    flags.json
      ? JSON.stringify(found)
      : [describeSpan(found), table(describeChecks(found)), conclusion(found)].join("\n\n"),
  );
  if (flags.json && !found.holds) say(conclusion(found));
  return found.holds ? DONE : FAILED;
}
