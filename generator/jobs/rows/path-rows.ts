import type { Engine } from "../../../runtime/engines/engine.js";
import type { TableName } from "../../../runtime/plan/plan.js";
import { RowGatherer } from "../../../runtime/rows/gatherer.js";
import { RowFiles } from "./row-files.js";
import type { SpoolMark } from "./spool.js";

/** The rows of a single path, on their way to a spool. They count as block 0. */
export class PathRows {
  readonly files: RowFiles;
  private readonly gatherer: RowGatherer;

  constructor(
    engine: Engine,
    tables: readonly TableName[],
    options: ConstructorParameters<typeof RowFiles>[1],
  ) {
    this.files = new RowFiles(engine.plan, options);
    this.gatherer = new RowGatherer(engine, tables);
    this.gatherer.begin([0]);
  }

  /** Spools the chunks that are full. */
  drain(): void {
    for (const chunk of this.gatherer.take()) this.files.spool.add(chunk);
  }

  /** Puts all the firings so far on the disk. */
  mark(): SpoolMark {
    this.gatherer.send(0);
    this.drain();
    return this.files.spool.mark();
  }

  /** Call it when the path has ended, and its quantities are up to date. */
  end(): void {
    this.gatherer.end(0);
    this.drain();
  }
}
