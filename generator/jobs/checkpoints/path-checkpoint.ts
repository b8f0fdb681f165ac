/**
 * The checkpoint of a single path holds its state, and how much of its table is on the disk. The
 * rows themselves gather in the table's temporary file, which outlives a run that is stopped.
 */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { ScalarEngine } from "../../../runtime/engines/scalar.js";
import type { TableFile } from "../../io/table-file.js";
import { hashOfFile } from "../../io/writing/hashes.js";
import { partialRowsOf, type ResumePoint } from "../../io/writing/partial-rows.js";
import { tryWriting } from "../../io/writing/target.js";
import type { PartialPath } from "../stored/formats.js";
import { shortHash, type RunIdentity } from "../stored/identity.js";
import type { Checkpoint } from "./checkpoint.js";

/**
 * What is left of the table of an earlier run: its rows so far, the output file of a run that
 * ended, or nothing that can be used.
 */
type EarlierRows = "partial" | "complete" | "lost";

function sizeOf(file: string): number {
  return statSync(file, { throwIfNoEntry: false })?.size ?? 0;
}

export class PathCheckpoint {
  /** Undefined if no earlier run has saved the path. */
  readonly earlierRows?: EarlierRows;
  /** Where the table goes on. */
  readonly resumePoint: ResumePoint;

  /** Moves the engine to the saved step, unless the rows up to that step are lost. */
  constructor(
    private readonly checkpoint: Checkpoint,
    private readonly engine: ScalarEngine,
    run: RunIdentity,
    out?: string,
  ) {
    checkpoint.assignTo(run);
    const file = resolve(checkpoint.file);
    const tag = shortHash(JSON.stringify(run), file);
    this.resumePoint = { checkpoint: file, tag, bytes: 0 };
    const saved = checkpoint.earlier?.path;
    if (!saved) return;

    this.earlierRows = out === undefined ? "partial" : this.findRows(saved, out, tag);
    if (this.earlierRows === "lost") return;
    if (!engine.restore(saved)) checkpoint.refuse("It is damaged.");
    if (this.earlierRows === "partial")
      this.resumePoint = { checkpoint: file, tag, bytes: saved.bytes };
  }

  /** Call it when the table has all the rows up to the path's step. */
  save(table: TableFile | undefined, { isStopping }: { isStopping: boolean }): void {
    const isLastStep = this.isLastStep(this.engine.stepsTaken);
    const collect = () => {
      const bytes = table?.sync() ?? 0;
      const digest = isLastStep ? table?.truncateAndHash() : undefined;
      return { path: { ...this.engine.snapshot, bytes, digest } };
    };
    if (isStopping || isLastStep) this.checkpoint.save(collect);
    else this.checkpoint.saveIfDue(collect);
  }

  private isLastStep(steps: number): boolean {
    return steps === this.engine.plan.grid.steps;
  }

  private findRows({ steps, bytes, digest }: PartialPath, out: string, tag: string): EarlierRows {
    if (sizeOf(partialRowsOf(out, tag)) >= bytes) return "partial";
    const isComplete =
      this.isLastStep(steps) &&
      sizeOf(out) === bytes &&
      tryWriting(out, () => hashOfFile(out)) === digest;
    return isComplete ? "complete" : "lost";
  }
}
