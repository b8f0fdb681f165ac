import type { Engine } from "../engines/engine.js";
import type { TableName } from "../plan/plan.js";
import { CHUNK_VALUES, type RowChunk } from "./rows.js";

/** Rows of consecutive paths of one block. */
interface OpenChunk {
  readonly block: number;
  readonly path: number;
  readonly values: number[];
}

/** Gathers the rows of an engine's paths into chunks, for the tables that its plan names. */
export class RowGatherer {
  private readonly tables: readonly TableName[];
  private readonly open = new Map<TableName, OpenChunk>();
  private closed: RowChunk[] = [];
  private blocks: readonly number[] = [];
  /** For each lane, the firings that it still holds, and whether it has sent earlier ones. */
  private firings: { values: number[]; hasSent: boolean }[] = [];

  constructor(
    private readonly engine: Engine,
    tables = engine.plan.tables ?? [],
  ) {
    this.tables = tables;
    if (tables.includes("events")) engine.onFiring = (...firing) => this.addFiring(...firing);
  }

  /** Call it when the engine has begun some paths. `blocks` has the block of each. */
  begin(blocks: readonly number[]): void {
    if (this.tables.length === 0) return;
    this.blocks = blocks;
    this.firings = blocks.map(() => ({ values: [], hasSent: false }));
  }

  /** Call it when the paths have ended. The blocks up to `finishedBlock` have no more paths. */
  end(finishedBlock = -1): void {
    for (const table of this.tables) {
      for (let lane = 0; lane < this.blocks.length; lane++) {
        const { values, hasSent } = this.firings[lane];
        if (table === "events" && hasSent) this.close(table);
        this.append(table, lane, table === "events" ? values : this.finalRowOf(lane));
      }
      if ((this.open.get(table)?.block ?? Infinity) <= finishedBlock) this.close(table);
    }
  }

  /** Closes a chunk with the firings that a lane holds. */
  send(lane: number): void {
    const { values } = this.firings[lane];
    if (values.length === 0) return;
    const place = { block: this.blocks[lane], path: this.engine.paths[lane] };
    this.closed.push({ table: "events", ...place, values: Float64Array.from(values) });
    this.firings[lane] = { values: [], hasSent: true };
  }

  /** The chunks that were closed since the last call. */
  take(): RowChunk[] {
    const { closed } = this;
    this.closed = [];
    return closed;
  }

  private addFiring(lane: number, event: number, t: number, quantities: readonly number[]): void {
    const { values } = this.firings[lane];
    values.push(this.engine.paths[lane], event, t);
    for (const value of quantities) values.push(value);
    if (values.length >= CHUNK_VALUES) this.send(lane);
  }

  /** A path that has failed has NaN for its values, as an event that has not fired has for its time. */
  private finalRowOf(lane: number): number[] {
    const { engine } = this;
    const { quantities, lanes, log, plan } = engine;
    const row = [engine.paths[lane]];
    for (let at = lane; at < quantities.length; at += lanes)
      row.push(engine.isAlive(lane) ? quantities[at] : NaN);
    plan.events?.forEach((_, event) => row.push(log.get(lane, event, "firstTime")));
    return row;
  }

  private append(table: TableName, lane: number, values: readonly number[]): void {
    if (values.length === 0) return;
    const block = this.blocks[lane];
    if (this.open.get(table)?.block !== block) this.close(table);
    const chunk = this.open.get(table) ?? { block, path: this.engine.paths[lane], values: [] };
    this.open.set(table, chunk);
    for (const value of values) chunk.values.push(value);
    if (chunk.values.length >= CHUNK_VALUES) this.close(table);
  }

  private close(table: TableName): void {
    const chunk = this.open.get(table);
    if (chunk) this.closed.push({ ...chunk, table, values: Float64Array.from(chunk.values) });
    this.open.delete(table);
  }
}
