import { SPAN } from "../interface/library.js";
import { LaneWrapper, type Lanes } from "./lanes.js";

/** Shows the listener every averaged step. The time loop gathers some rows, which are then read at once. */
export class Tracer extends LaneWrapper {
  /** For each lane, the first step that its path has not completed. */
  private readonly ends: Float64Array;

  constructor(inner: Lanes) {
    super(inner);
    this.ends = new Float64Array(inner.storage.alive.length);
  }

  override advance(): void {
    const { span, trace, quantities, alive } = this.storage;
    if (span[SPAN.isAveraged] === 0) return this.inner.advance();
    const lanes = alive.length;
    const width = quantities.length / lanes;
    const capacity = trace.length / quantities.length;
    const last = span[SPAN.first] + span[SPAN.count];
    span[SPAN.isTraced] = 1;
    for (let first = span[SPAN.first]; first < last && alive.includes(1); first += capacity) {
      const end = Math.min(last, first + capacity);
      for (let lane = 0; lane < lanes; lane++) this.ends[lane] = alive[lane] > 0 ? end : first;
      span[SPAN.first] = first;
      span[SPAN.count] = end - first;
      this.inner.advance();
      for (let lane = 0; lane < lanes; lane++) {
        const rows = this.ends[lane] - first;
        if (rows > 0) this.listener.addSteps(lane, { trace, rows, width, lanes, lane });
      }
    }
  }

  override fail(lane: number, cause: string): void {
    this.ends[lane] = this.storage.span[SPAN.current];
    super.fail(lane, cause);
  }

  override stop(lane: number, t: number): void {
    this.ends[lane] = this.storage.span[SPAN.current];
    super.stop(lane, t);
  }
}
