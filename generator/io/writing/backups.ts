/** Keeps a file that is about to be replaced or removed, unless darboux wrote it as it stands. */
import { lstatSync, renameSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { hashOfFile } from "./hashes.js";
import { receiptOf } from "./receipts.js";
import { ifPossible, isWriteProtected } from "./target.js";

/** What the caller says about a file that is in the way of an output. */
export interface Replacing {
  /** Replace even a file that darboux did not write, and keep no backup. */
  readonly force?: boolean;
  /** Is told of each backup. */
  readonly onNote?: (note: string) => void;
}

/** The first backup's name that is free, or that already holds these very bytes. */
function backupPathFor(target: string, size: number, hash?: string): string {
  for (let count = 1; ; count++) {
    const backup = count === 1 ? `${target}.bak` : `${target}.${count}.bak`;
    const stats = lstatSync(backup, { throwIfNoEntry: false });
    if (!stats) return backup;
    const mayBeSame = hash !== undefined && stats.isFile() && stats.size === size;
    if (mayBeSame && ifPossible(() => hashOfFile(backup)) === hash) return backup;
  }
}

/** `file` is the user's name for the target, and `newHash` that of what will take its place. */
export function backUpUnlessOurs(
  file: string,
  target: string,
  { force, onNote }: Replacing,
  newHash?: string,
): void {
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats || stats.size === 0) return;
  // The user may have protected it while the run was under way.
  const isProtected = isWriteProtected(target);
  if (force && !isProtected) return;
  const hash = ifPossible(() => hashOfFile(target));
  const isOurs = hash !== undefined && (hash === newHash || hash === receiptOf(target));
  if (isOurs && !isProtected) return;

  const backup = backupPathFor(target, stats.size, hash);
  renameSync(target, backup);
  const shown = lstatSync(file, { throwIfNoEntry: false })
    ? backup // A link is left, which may lead to another folder.
    : join(dirname(file), basename(backup));
  onNote?.(`${file} may hold work of your own, so it was moved to the backup ${shown}.`);
}
