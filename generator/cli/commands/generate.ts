import { resolve } from "node:path";
import { generateModel } from "../../generate.js";
import { readModel } from "../../model/read.js";
import { InputError } from "../../support/errors.js";
import { DONE, FAILED, note, report, say } from "../terminal/messages.js";

export interface GenerateFlags {
  out: string;
  watch?: boolean;
  check?: boolean;
}

/** Long enough for an editor to finish saving. */
const SETTLING_MS = 100;

export async function generateCommand(
  given: readonly string[],
  flags: GenerateFlags,
): Promise<number> {
  const files = [...new Map(given.map((file) => [resolve(file), file])).values()];
  const folders = new Map<string, string>();

  async function generateOne(file: string): Promise<number> {
    try {
      const model = readModel(file);
      folders.delete(file);
      for (const [other] of [...folders].filter(([, name]) => name === model.name.toLowerCase())) {
        throw new InputError(`${other} is also named "${model.name}". Rename one model.`, { file });
      }
      folders.set(file, model.name.toLowerCase());

      const { folder, schemes, changed, notes } = await generateModel(model, flags);
      note(notes);
      if (flags.check && changed.length > 0) {
        for (const path of changed) say(`${path} is out of date.`);
        say(`Run darboux generate on ${file}.`);
        return FAILED;
      }
      console.log(`${folder}: ${schemes.join(", ")}${changed.length === 0 ? " (up to date)" : ""}`);
      return DONE;
    } catch (error) {
      return report(error);
    }
  }

  let status = DONE;
  // The watcher starts first, so that a save during the first pass is not missed.
  const enqueue = flags.watch ? await watch(files, generateOne) : generateOne;
  for (const file of files) status = Math.max(status, await enqueue(file));
  if (!flags.watch) return status;
  say("Watching for changes. Press Ctrl-C to stop.");
  return DONE;
}

/** Runs the task for a file after each save. Returns the queue that runs tasks one at a time. */
async function watch(files: readonly string[], task: (file: string) => Promise<number>) {
  const chokidar = await import("chokidar");
  let queue = Promise.resolve(DONE);
  const enqueue = (file: string) => (queue = queue.then(() => task(file)));
  for (const file of files) {
    let timer: NodeJS.Timeout | undefined;
    const watcher = chokidar.watch(file, { ignoreInitial: true }).on("error", report);
    watcher.on("all", () => {
      clearTimeout(timer);
      timer = setTimeout(() => void enqueue(file), SETTLING_MS);
    });
    await new Promise<void>((ready) => watcher.once("ready", ready));
  }
  return enqueue;
}
