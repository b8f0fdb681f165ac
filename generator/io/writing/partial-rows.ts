/** The hidden file in which a run with a checkpoint gathers its rows. It outlives the run. */
import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { dropReceipt, receiptOf } from "./receipts.js";
import { ifPossible, targetOf, tryWriting } from "./target.js";

/** Where a run with a checkpoint goes on writing. */
export interface ResumePoint {
  /** The absolute path of the checkpoint. */
  readonly checkpoint: string;
  /** Names the file of rows. It is the same each time that the run is started. */
  readonly tag: string;
  /** How many bytes of that file the checkpoint vouches for. */
  readonly bytes: number;
  /** A file from which to copy those bytes: the rows of a run that ended sooner. */
  readonly source?: string;
}

const NAME = /^\.(.+)\.[\da-f]{16}\.tmp$/s;

/** The name is part of the format of checkpoints. */
export function partialRowsOf(file: string, tag: string): string {
  const target = tryWriting(file, () => targetOf(file));
  return join(dirname(target), `.${basename(file)}.${tag}.tmp`);
}

export function removePartialRows(rows: string): void {
  rmSync(rows, { force: true });
  dropReceipt(rows);
}

/**
 * Removes earlier rows for this output whose checkpoint is gone, or now belongs to this run. Rows
 * without a receipt stay, as their checkpoint is unknown. Call it with the output locked.
 */
export function removeUnneededRows(file: string, resumePoint?: ResumePoint): void {
  const folder = dirname(targetOf(file));
  const own = resumePoint && partialRowsOf(file, resumePoint.tag);
  for (const name of ifPossible(() => readdirSync(folder)) ?? []) {
    const rows = join(folder, name);
    if (NAME.exec(name)?.[1] !== basename(file) || rows === own) continue;
    const checkpoint = receiptOf(rows);
    if (checkpoint === undefined) continue;
    if (checkpoint === resumePoint?.checkpoint || !existsSync(checkpoint)) {
      ifPossible(() => removePartialRows(rows));
    }
  }
}
