/** The folder of an ensemble on Slurm. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../support/errors.js";
import { differenceOf } from "../identity.js";
import { readShard } from "../shards.js";
import { encoded, readStored, writeDurably, type Stored } from "../stored.js";

export class JobFolder {
  readonly record: string;
  readonly script: string;
  readonly result: string;

  constructor(readonly path: string) {
    [this.record, this.script, this.result] = ["job.json", "task.sh", "result.json"].map((name) =>
      join(path, name),
    );
  }

  shard = (index: number): string => join(this.path, `shard-${index}.json`);

  checkpoint = (index: number): string => join(this.path, `shard-${index}.checkpoint`);

  read(): Stored<"job"> {
    return readStored(this.record, "job", "Choose another folder with --dir.");
  }

  write(job: Stored<"job">): void {
    writeDurably(this.record, encoded(job));
  }

  /** The shards that have no sound file. */
  unfinished({ shards, run }: Stored<"job">): number[] {
    const isFinished = (index: number) => {
      try {
        const stored = existsSync(this.shard(index)) && readShard(this.shard(index));
        return (
          stored &&
          !differenceOf(stored.run, run) &&
          stored.ensemble.shard.join() === `${index},${shards}`
        );
      } catch (error) {
        if (error instanceof InputError) return false;
        throw error;
      }
    };
    return Array.from({ length: shards }, (_, k) => k + 1).filter((index) => !isFinished(index));
  }
}
