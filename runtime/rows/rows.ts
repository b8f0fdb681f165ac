/** The tables of a run that have a row for each path, or for each firing of an event. */
import { followedBy, precededBy, type NameList } from "../interface/name-list.js";
import type { PlanOutline, TableName } from "../plan/plan.js";

/** Some rows of one block. The chunks of a table are in order once they are sorted stably by `byPlace`. */
export interface RowChunk {
  readonly table: TableName;
  readonly block: number;
  /** That of its first row. */
  readonly path: number;
  readonly values: Float64Array;
}

type Place = Pick<RowChunk, "block" | "path">;

export const byPlace = (a: Place, b: Place): number => a.block - b.block || a.path - b.path;

/** In a row of firings, `event` holds the event's position in the model, from 0. */
export function columnsOf({ quantities, events = [] }: PlanOutline, table: TableName): NameList {
  if (table === "events") return precededBy(["path", "event", "t"], quantities);
  return followedBy(
    precededBy(["path"], quantities),
    events.map(({ name }) => name),
  );
}

/** A chunk is sent on its way once it has this many values, so that no path fills the memory. */
export const CHUNK_VALUES = 2 ** 13;
