/** The file in which a run saves its progress, and from which the same run resumes. */
import { existsSync, statSync } from "node:fs";
import { requireReplaceable, targetOf, tryWriting } from "../../io/writing/target.js";
import { lockTarget, type TemporaryFile } from "../../io/writing/temporary-file.js";
import { readStored, refuseStored, writeStored } from "../stored/files.js";
import { FORMAT_VERSION, type Stored } from "../stored/formats.js";
import { describeDifference, goesFurther, type RunIdentity } from "../stored/identity.js";

type Contents = Pick<Stored<"checkpoint">, "codes" | "ensemble" | "path">;

const MIN_INTERVAL_MS = 500;

/** Where saving is slow, the interval grows, so that saving takes at most this share of the time. */
const MAX_TIME_SHARE = 0.02;

export class Checkpoint {
  /** What the file held when this run began. */
  earlier?: Stored<"checkpoint">;
  private heldLock?: TemporaryFile;
  private run?: RunIdentity;
  private nextSaveAt = 0;

  /** The file is read before the run is known in full, as it may supply the seed. */
  constructor(readonly file: string) {
    this.read();
  }

  /** Keeps other runs from the file until `unlock`. Throws if one is using it. */
  lock(): void {
    const { file } = this;
    this.heldLock = tryWriting(file, () => lockTarget(targetOf(file), file));
    // Another run may have saved here while this one was being prepared.
    this.read();
  }

  unlock(): void {
    this.heldLock?.remove();
  }

  /** Names the run that will save here. Throws if the file is from another, but for a path that ends sooner. */
  assignTo(run: RunIdentity): void {
    const { earlier } = this;
    const isExtended = earlier?.path !== undefined && goesFurther(run, earlier.run);
    const expected = isExtended ? { ...run, grid: earlier.run.grid } : run;
    const difference = earlier && describeDifference(earlier.run, expected);
    if (difference) this.refuse(`It belongs to a run with ${difference}.`);
    this.run = run;
  }

  /** Throws the error for a file that this run cannot resume from. */
  refuse(cause: string): never {
    return refuseStored(this.file, "checkpoint", cause);
  }

  /** `collect` is a function so that its time, which may include a wait for the disk, is counted. */
  save(collect: () => Contents): void {
    const { file, run } = this;
    if (!run) throw new Error("A checkpoint is saved before it is assigned to a run.");
    const began = performance.now();
    writeStored(file, { darboux: "checkpoint", version: FORMAT_VERSION, run, ...collect() });
    const ended = performance.now();
    this.nextSaveAt = ended + Math.max(MIN_INTERVAL_MS, (ended - began) / MAX_TIME_SHARE);
  }

  saveIfDue(collect: () => Contents): void {
    if (performance.now() >= this.nextSaveAt) this.save(collect);
  }

  private read(): void {
    const { file } = this;
    const hasContents = existsSync(file) && statSync(file).size > 0;
    this.earlier = hasContents ? readStored(file, "checkpoint") : undefined;
    tryWriting(file, () => requireReplaceable(file));
  }
}
