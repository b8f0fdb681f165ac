/** What the commands that measure have in common: their model, progress and interruption. */
import { Study, type Subject } from "../analysis/measure/experiment.js";
import { runtimeModelOf } from "../load.js";
import { schemeNamed, warningsOf } from "../methods/selection.js";
import { readModel } from "../model/read.js";
import { compileModel } from "../pipeline.js";
import { settingsOf, type SettingFlags } from "./settings.js";
import { note } from "./terminal/messages.js";
import { interruption, progressBar } from "./terminal/progress.js";

export interface StudyFlags extends SettingFlags {
  scheme?: string;
  from?: number;
  seed?: number;
  json?: boolean;
}

export async function studying<T>(
  file: string,
  flags: StudyFlags,
  work: (study: Study, subject: Subject) => Promise<T>,
): Promise<T> {
  const compiled = compileModel(readModel(file));
  const { request, note: choice } = schemeNamed(compiled.system, flags.scheme);
  const bar = await progressBar();
  const study = new Study(compiled, {
    ...{ from: flags.from, seed: flags.seed, start: settingsOf(runtimeModelOf(compiled), flags) },
    signal: interruption(),
    onProgress: (task, fraction) => bar?.update(fraction, task),
  });
  const subject = study.subject(request);
  note([...study.model.warnings, ...(choice ? [choice] : []), ...warningsOf(subject.derived)]);
  return work(study, subject).finally(bar?.stop);
}
