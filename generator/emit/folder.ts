/** Brings a model's folder up to date, and touches no file that darboux did not write. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { StagedFile, startOf, writing } from "../io/staged-file.js";
import { InputError } from "../support/errors.js";
import { markOf } from "./typescript/comments.js";

/** Paths within the folder. */
export interface Changes {
  readonly outdated: string[];
  /** Generated once, for a scheme that the model no longer has. */
  readonly obsolete: string[];
}

function isOurs(folder: string, path: string): boolean {
  const mark = markOf(path);
  return startOf(join(folder, path), Buffer.byteLength(mark))?.toString() === mark;
}

export function changesIn(folder: string, files: ReadonlyMap<string, string>): Changes {
  const outdated = [...files.keys()].filter((path) => {
    const file = join(folder, path);
    if (!existsSync(file)) return true;
    if (!isOurs(folder, path)) {
      const cause = "darboux did not write this file, and will not replace it.";
      throw new InputError(`${cause} Move it, or choose another output folder.`, { file });
    }
    return readFileSync(file, "utf8").replace(/\r\n/g, "\n") !== files.get(path);
  });
  const schemes = join(folder, "schemes");
  const present = existsSync(schemes)
    ? writing(schemes, () => readdirSync(schemes, { withFileTypes: true }))
    : [];
  const obsolete = present
    .filter((item) => item.isFile())
    .map(({ name }) => `schemes/${name}`)
    .filter((path) => !files.has(path) && isOurs(folder, path));
  return { outdated, obsolete };
}

/** Every file is written before any is replaced, so a full disk leaves the old ones whole. */
export function applyChanges(
  folder: string,
  files: ReadonlyMap<string, string>,
  changes: Changes,
): void {
  const staged: StagedFile[] = [];
  try {
    for (const path of changes.outdated) {
      const target = join(folder, path);
      writing(dirname(target), () => mkdirSync(dirname(target), { recursive: true }));
      const file = new StagedFile(target);
      staged.push(file);
      file.write(files.get(path) ?? "");
      file.close();
    }
    // Before the renames: where case is ignored, an obsolete name may be a new one too.
    for (const path of changes.obsolete) writing(path, () => rmSync(join(folder, path)));
    for (const file of staged) file.commit();
  } finally {
    for (const file of staged) file.discard();
  }
}
