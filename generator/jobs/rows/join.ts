/** Joins the tables of rows that the shards of an ensemble have written. */
import { existsSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import type { TableName } from "../../../runtime/plan/plan.js";
import { hashOfFile } from "../../io/writing/hashes.js";
import { tryWriting } from "../../io/writing/target.js";
import { FileUsageError } from "../../support/usage-errors.js";
import type { WrittenRows } from "../stored/formats.js";

/** A shard by its name in messages, which may be its file, with the tables that it has written. */
export interface ShardRows {
  readonly name: string;
  readonly rows?: WrittenRows;
}

const FLAGS: Record<TableName, string> = { paths: "--out-paths", events: "--out-events" };

/** A shard's table: where it was written or, if both were moved, beside the shard. */
export function findRows({ name, rows }: ShardRows, table: TableName): string | undefined {
  const written = rows?.[table];
  if (!written) return undefined;
  const places = [written.file, join(dirname(name), basename(written.file))];
  return places.find(
    (file) => existsSync(file) && tryWriting(file, () => hashOfFile(file)) === written.hash,
  );
}

/** The table of each shard, for joining into the file `joined`. */
export function tablesToJoin(
  shards: readonly ShardRows[],
  table: TableName,
  joined: string,
): string[] {
  return shards.map((shard) => {
    const written = shard.rows?.[table];
    if (!written) {
      throw new FileUsageError(
        shard.name,
        `${FLAGS[table]} needs shards that were each run with a ${FLAGS[table]} of their own.`,
      );
    }
    const extension = extname(written.file).toLowerCase();
    if (extension !== extname(joined).toLowerCase()) {
      throw new FileUsageError(
        joined,
        `The rows of ${shard.name} are in a ${extension} file, so this name must end so too.`,
      );
    }
    const file = findRows(shard, table);
    if (file) return file;
    throw new FileUsageError(
      shard.name,
      `Its rows were in ${written.file}, which is gone or has changed. Run the shard again, with a ${FLAGS[table]} that no other shard has.`,
    );
  });
}
