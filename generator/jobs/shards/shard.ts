/** A finished shard, as a result of `run` and as a file. */
import type { z } from "zod";
import { failuresReducer, type Failures } from "../../../runtime/reducers/failures.js";
import { decodeStored, encodeStored, readStored, refuseStored } from "../stored/files.js";
import {
  FORMAT_VERSION,
  type FORMATS,
  type PartialEnsemble,
  type Stored,
} from "../stored/formats.js";
import { blocksOf, restoreTallies } from "./blocks.js";

/** One share of an ensemble, as plain JSON data. Its other keys are for `merge` alone. */
export interface Shard {
  readonly darboux: "shard";
  readonly version: number;
}

/** A `Shard` with all its keys. */
export type ShardJson = z.input<typeof FORMATS.shard>;

export function encodeShard(contents: Omit<Stored<"shard">, "darboux" | "version">): ShardJson {
  const text = encodeStored({ darboux: "shard", version: FORMAT_VERSION, ...contents });
  return JSON.parse(text) as ShardJson;
}

function isComplete(ensemble: PartialEnsemble): boolean {
  const [index, count] = ensemble.shard;
  if (index < 1 || index > count) return false;
  const blocks = blocksOf(ensemble.shard, ensemble.division.blocks);
  return restoreTallies(ensemble)?.missing(blocks).length === 0;
}

function checkComplete(shard: Stored<"shard">, name: string): Stored<"shard"> {
  return isComplete(shard.ensemble) ? shard : refuseStored(name, "shard", "This shard is damaged.");
}

/** Checks and decodes a shard. `name` stands for it in messages. */
export function decodeShard(shard: Shard, name: string): Stored<"shard"> {
  return checkComplete(decodeStored(shard, "shard", name), name);
}

export function readShard(file: string): Stored<"shard"> {
  return checkComplete(readStored(file, "shard"), file);
}

/** How many of a shard's paths failed, and the first few of them. */
export function failuresIn({ ensemble }: ShardJson): Failures {
  const reducer = failuresReducer();
  const total = reducer.empty();
  for (const { tally } of ensemble.parts) reducer.merge(total, tally);
  return total;
}
