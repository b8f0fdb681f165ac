/** The folder in which an ensemble on Slurm keeps its record, its shards and its result. */
import { existsSync } from "node:fs";
import { extname, join } from "node:path";
import type { TableName } from "../../../runtime/plan/plan.js";
import { InputError } from "../../support/errors.js";
import { findRows } from "../rows/join.js";
import { shardNumbers } from "../shards/blocks.js";
import { readShard } from "../shards/shard.js";
import { readStored, writeStored } from "../stored/files.js";
import type { Stored } from "../stored/formats.js";
import { describeDifference } from "../stored/identity.js";

/** What the job is to run, and which of Slurm's jobs are at work on it. */
export type JobRecord = Stored<"job">;

export class JobFolder {
  readonly recordFile: string;
  readonly scriptFile: string;
  readonly resultFile: string;
  readonly overTimeFile: string;

  constructor(readonly path: string) {
    this.recordFile = join(path, "job.json");
    this.scriptFile = join(path, "task.sh");
    this.resultFile = join(path, "result.json");
    this.overTimeFile = join(path, "over-time.csv");
  }

  shardFile(index: number): string {
    return join(this.path, `shard-${index}.json`);
  }

  checkpointFile(index: number): string {
    return join(this.path, `shard-${index}.checkpoint`);
  }

  /** A shard's share of the table that the job writes to the file `joined`. */
  rowFile(index: number, table: TableName, joined: string): string {
    return join(this.path, `shard-${index}.${table}${extname(joined)}`);
  }

  readRecord(): JobRecord {
    return readStored(this.recordFile, "job");
  }

  writeRecord(job: JobRecord): void {
    writeStored(this.recordFile, job);
  }

  /** The shards whose file is missing, damaged, or from another run. */
  unfinishedShards(job: JobRecord): number[] {
    return shardNumbers(job.shards).filter((index) => !this.hasShard(job, index));
  }

  private hasShard(job: JobRecord, index: number): boolean {
    const file = this.shardFile(index);
    if (!existsSync(file)) return false;
    try {
      const { run, ensemble, rows = {} } = readShard(file);
      const [storedIndex, storedCount] = ensemble.shard;
      const isSameRun = describeDifference(run, job.run) === undefined;
      const tables = Object.keys(rows) as TableName[];
      const hasRows = tables.every((table) => findRows({ name: file, rows }, table));
      return isSameRun && hasRows && storedIndex === index && storedCount === job.shards;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }
}
