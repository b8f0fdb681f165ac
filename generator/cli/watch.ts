/** Follows the saves of a model and of the files that it reads. */
import { existsSync, unwatchFile, watchFile, type Stats } from "node:fs";
import { dirname, resolve } from "node:path";
import { readTextFile } from "../io/text-file.js";
import { Source } from "../model/source/source.js";
import { InputError } from "../support/errors.js";

/**
 * Paths are polled. The system's own notices end when a folder is removed and made again, as by
 * `git switch`, and do not tell of a save on another machine of a cluster.
 */
const POLL_INTERVAL_MS = 50;

/** A change is acted on after this long without another, so that an editor can finish saving. */
const DEBOUNCE_MS = 100;

/** The paths that stand as `{ file: path }` anywhere in a model's data. */
function pathsIn(data: unknown): string[] {
  if (typeof data !== "object" || data === null) return [];
  if ("file" in data && typeof data.file === "string") return [data.file];
  return Object.values(data).flatMap(pathsIn);
}

/** Only the YAML is read, as a model that is refused may be mended in one of these files. */
function filesNamedBy(model: string): string[] {
  try {
    const { data } = Source.fromText(readTextFile(model), model);
    return pathsIn(data).map((path) => resolve(dirname(model), path));
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** Calls `onSave` after each change to the model, at an absolute path, or to a file that it names. */
function watchModel(model: string, onSave: () => void): void {
  let watched = new Set<string>();
  let timer: NodeJS.Timeout | undefined;

  function onChange(current: Stats, previous: Stats): void {
    // Node also reports a file that is missing from the start.
    if (current.nlink === 0 && previous.nlink === 0) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      renewWatches();
      onSave();
    }, DEBOUNCE_MS);
  }

  function renewWatches(): void {
    const wanted = new Set([model, ...filesNamedBy(model)]);
    for (const file of watched) if (!wanted.has(file)) unwatchFile(file, onChange);
    for (const file of wanted) {
      if (!watched.has(file)) watchFile(file, { interval: POLL_INTERVAL_MS }, onChange);
    }
    watched = wanted;
  }
  renewWatches();
}

/** Acts on each model at once and after each save, one at a time. Returns after the first pass. */
export async function onEachSave(
  models: readonly string[],
  act: (model: string) => Promise<void>,
): Promise<void> {
  const workingFolder = process.cwd();
  let queue = Promise.resolve();
  function enqueue(model: string): void {
    queue = queue.then(() => {
      // If this folder was made again, relative paths would still lead into the one that is gone.
      if (existsSync(workingFolder)) process.chdir(workingFolder);
      return act(model);
    });
  }

  // The watches start first, so that a save during the first pass is not missed.
  for (const model of models) watchModel(resolve(model), () => enqueue(model));
  for (const model of models) enqueue(model);
  await queue;
}
