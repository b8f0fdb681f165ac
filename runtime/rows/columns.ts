/** The tables of rows, for a caller who wants them in memory. */
import { OptionError } from "../errors.js";
import { byName } from "../interface/names.js";
import { joined, recordUnder } from "../interface/records.js";
import type { EventNames, Names, Quantity } from "../interface/scheme.js";
import type { PlanOutline, TableName } from "../plan/plan.js";
import { byPlace, columnsOf, type RowChunk } from "./rows.js";

type Columns<K extends string> = Readonly<Record<K, Float64Array>>;

/** A row for each path. A failed path's values are NaN, as is the time of an event that did not fire. */
export interface PathTable<N extends Names = Names> {
  readonly path: Float64Array;
  readonly values: Columns<Quantity<N>>;
  readonly firstTimes: Columns<EventNames<N>>;
}

/** A row for each firing, by path and then by time. */
export interface EventTable<N extends Names = Names> {
  readonly path: Float64Array;
  readonly event: readonly EventNames<N>[];
  readonly t: Float64Array;
  readonly values: Columns<Quantity<N>>;
}

export interface Tables<N extends Names = Names> {
  /** These are present if the options of the same names were true. */
  readonly outPaths?: PathTable<N>;
  readonly outEvents?: EventTable<N>;
}

/** The tables that the options ask for. */
export function tablesOf(
  { events }: PlanOutline,
  options: { outPaths?: unknown; outEvents?: unknown },
): TableName[] {
  for (const [name, value] of Object.entries({
    outPaths: options.outPaths,
    outEvents: options.outEvents,
  })) {
    if (value === undefined || typeof value === "boolean") continue;
    throw new OptionError(`"${name}" must be true or false here. To write a file, call run.`);
  }
  if (options.outEvents && !events) {
    throw new OptionError('The model has no "events", so there are no firings to list.');
  }
  return [
    ...(options.outPaths ? ["paths" as const] : []),
    ...(options.outEvents ? ["events" as const] : []),
  ];
}

/** A gibibyte of doubles. */
const MAX_KEPT_VALUES = 2 ** 27;

/** Keeps chunks as they come, for each point of a scan. */
export class KeptRows {
  private readonly byPoint = new Map<number, RowChunk[]>();
  private size = 0;

  constructor(
    private readonly plan: PlanOutline,
    private readonly tables: readonly TableName[],
  ) {}

  add(chunk: RowChunk, point = 0): void {
    this.size += chunk.values.length;
    if (this.size > MAX_KEPT_VALUES) {
      throw new OptionError("The rows would not fit in memory. To write them to a file, call run.");
    }
    const chunks = this.byPoint.get(point) ?? [];
    chunks.push(chunk);
    this.byPoint.set(point, chunks);
  }

  tablesAt<N extends Names>(point = 0): Tables<N> {
    const { quantities } = this.plan;
    const events = (this.plan.events ?? []).map(({ name }) => name);
    const tables: { outPaths?: PathTable; outEvents?: EventTable } = {};
    if (this.tables.includes("paths")) {
      const [path, ...rest] = this.columns("paths", point);
      const firstTimes = byName(events, (k) => rest[quantities.length + k]);
      tables.outPaths = joined(
        { path },
        recordUnder("values", quantities, (k) => rest[k]),
        { firstTimes },
      );
    }
    if (this.tables.includes("events")) {
      const [path, positions, t, ...rest] = this.columns("events", point);
      const event = Array.from(positions, (position) => events[position]);
      tables.outEvents = joined(
        { path, event, t },
        recordUnder("values", quantities, (k) => rest[k]),
      );
    }
    return tables as Tables<N>;
  }

  private columns(table: TableName, point: number): Float64Array[] {
    const chunks = (this.byPoint.get(point) ?? [])
      .filter((chunk) => chunk.table === table)
      .sort(byPlace);
    const width = columnsOf(this.plan, table).length;
    const rows = chunks.reduce((count, { values }) => count + values.length / width, 0);
    const columns = Array.from({ length: width }, () => new Float64Array(rows));
    let at = 0;
    for (const { values } of chunks) {
      for (let k = 0; k < values.length; k++, at++)
        columns[at % width][Math.floor(at / width)] = values[k];
    }
    return columns;
  }
}
