/** The file of --checkpoint. */
import { existsSync, statSync } from "node:fs";
import { InputError } from "../support/errors.js";
import { differenceOf, type Identity } from "./identity.js";
import { encoded, readStored, VERSION, writeDurably, type Stored } from "./stored.js";

type Contents = Pick<Stored<"checkpoint">, "ensemble" | "path">;

const SHORTEST_INTERVAL_MS = 500;
/** Saving takes at most about this share of the time. */
const SHARE_OF_THE_TIME = 0.02;
const ADVICE = "Choose another name for the checkpoint, or remove this file.";

export class Checkpoint {
  /** What an earlier run left. */
  readonly found?: Stored<"checkpoint">;
  private run?: Identity;
  private dueAt = 0;

  constructor(readonly file: string) {
    if (existsSync(file) && statSync(file).size > 0)
      this.found = readStored(file, "checkpoint", ADVICE);
  }

  /** Refuses the checkpoint of another run. */
  claim(run: Identity): void {
    const difference = this.found && differenceOf(this.found.run, run);
    if (difference) this.refuse(`It belongs to a run with ${difference}.`);
    this.run = run;
  }

  refuse(cause: string): never {
    throw new InputError(`${cause} ${ADVICE}`, { file: this.file });
  }

  save(contents: () => Contents): void {
    if (!this.run) throw new Error("A checkpoint is saved before it is claimed.");
    const began = performance.now();
    writeDurably(
      this.file,
      encoded({ darboux: "checkpoint", version: VERSION, run: this.run, ...contents() }),
    );
    const now = performance.now();
    this.dueAt = now + Math.max(SHORTEST_INTERVAL_MS, (now - began) / SHARE_OF_THE_TIME);
  }

  saveIfDue(contents: () => Contents): void {
    if (performance.now() >= this.dueAt) this.save(contents);
  }
}
