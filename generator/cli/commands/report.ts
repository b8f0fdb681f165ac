import type { Span } from "../../analysis/measure/paths/sampled-path.js";
import { reportOf } from "../../analysis/report/report.js";
import { markedFile } from "../../io/marked-file.js";
import { readTextFile } from "../../io/text-file.js";
import { studying, type StudyFlags } from "../study.js";

export interface ReportFlags extends StudyFlags, Partial<Span> {
  out: string;
  force?: boolean;
}

export async function reportCommand(file: string, flags: ReportFlags): Promise<void> {
  const { step, until, out, force } = flags;
  await studying(file, flags, async (study, subject) => {
    const page = markedFile(out, ".html", force);
    try {
      page.write(await reportOf(study, subject, { step, until, source: readTextFile(file) }));
      page.commit();
    } finally {
      page.discard();
    }
  });
  console.log(`Wrote ${out}.`);
}
