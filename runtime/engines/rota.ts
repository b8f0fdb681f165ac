/**
 * Lets many paths take turns in a kernel's few lanes, so that no lane idles once its path has
 * stopped. All advance by a window of steps, a batch at a time, and the next batches are made of
 * those that go on. So the lanes always share their clock, and a path has the same bits as alone.
 */
import { SPAN } from "../interface/library.js";
import { STREAM_HALVES, streamOffset } from "../noise/seeding.js";
import { LaneWrapper, type Lanes } from "./lanes.js";

const SWAPPED = ["quantities", "diagnostics", "memory", "carried", "watched"] as const;

/** A lane idles for half a window on average. The window is steered to where these shares stop in it. */
const FEW_STOPS = 1 / 16;
const MANY_STOPS = 1 / 4;
const SHORTEST_WINDOW = 16;
const LONGEST_WINDOW = 4096;

/** One array, for all the paths and for those in the kernel. */
interface Swap {
  readonly all: Float64Array;
  readonly batch: Float64Array;
  readonly entries: number;
}

export class Rota extends LaneWrapper {
  private readonly swaps: Swap[];
  /** The path in each lane of the kernel. */
  private batch: readonly number[] = [];
  private window = SHORTEST_WINDOW;
  private h = NaN;
  /** Whether the lanes need the setup again for each batch, as their parameters differ. */
  private readonly mixesParameters: boolean;

  constructor(
    inner: Lanes,
    private readonly size: number,
    { isAveraged, isScanned }: { isAveraged: boolean; isScanned: boolean },
  ) {
    super(inner);
    const own = inner.storage;
    const widened = (array: Float64Array) =>
      new Float64Array((array.length / own.alive.length) * size);
    const all = [...SWAPPED, "sums", "laneParameters", "alive"] as const;
    this.storage = {
      ...own,
      ...Object.fromEntries(all.map((name) => [name, widened(own[name])])),
      stream: new Int32Array(STREAM_HALVES * size),
    };
    this.mixesParameters = isScanned && own.laneParameters.length > 0;
    const names: (typeof all)[number][] = [...SWAPPED];
    if (isAveraged) names.push("sums");
    if (this.mixesParameters) names.push("laneParameters");
    this.swaps = names.map((name) => ({
      all: this.storage[name],
      batch: own[name],
      entries: own[name].length / own.alive.length,
    }));
  }

  protected override outer(lane: number): number {
    return this.batch[lane];
  }

  override setUp(h: number, hasNewParameters?: boolean): void {
    this.h = h;
    this.inner.setUp(h, hasNewParameters);
  }

  override begin(): void {
    this.window = SHORTEST_WINDOW;
    this.inBatches(this.running(), () => this.inner.begin());
  }

  override start(): void {
    this.inBatches(this.running(), () => this.inner.start());
  }

  override observe(): void {
    this.inBatches(this.running(), () => this.inner.observe());
  }

  override advance(): void {
    const { span, alive } = this.inner.storage;
    const last = span[SPAN.first] + span[SPAN.count];
    let first = span[SPAN.first];
    let paths = this.running();
    while (first < last && paths.length > 0) {
      const end = paths.length > alive.length ? Math.min(last, first + this.window) : last;
      this.inBatches(paths, () => {
        span[SPAN.first] = first;
        span[SPAN.count] = end - first;
        this.inner.advance();
      });
      const goingOn = paths.filter((path) => this.storage.alive[path] > 0);
      if (end - first === this.window) this.steerWindow(1 - goingOn.length / paths.length);
      paths = goingOn;
      first = end;
    }
  }

  override fail(lane: number, cause: string): void {
    this.storage.alive[this.batch[lane]] = 0;
    super.fail(lane, cause);
  }

  /** The kernel goes on stepping the lane, so the path leaves it at once. */
  override stop(lane: number, t: number): void {
    this.copyOut(lane);
    this.storage.alive[this.batch[lane]] = 0;
    super.stop(lane, t);
  }

  private steerWindow(stoppedShare: number): void {
    if (stoppedShare < FEW_STOPS) this.window = Math.min(LONGEST_WINDOW, 2 * this.window);
    if (stoppedShare > MANY_STOPS) this.window = Math.max(SHORTEST_WINDOW, this.window / 2);
  }

  private running(): number[] {
    const paths = [];
    for (let path = 0; path < this.size; path++) {
      if (this.storage.alive[path] > 0) paths.push(path);
    }
    return paths;
  }

  private inBatches(paths: readonly number[], work: () => void): void {
    const { alive, clock } = this.inner.storage;
    const t = clock[0];
    for (let first = 0; first < paths.length; first += alive.length) {
      const batch = paths.slice(first, first + alive.length);
      this.batch = batch;
      for (let lane = 0; lane < alive.length; lane++) alive[lane] = lane < batch.length ? 1 : 0;
      for (let lane = 0; lane < batch.length; lane++) this.copyIn(lane);
      if (this.mixesParameters) this.inner.setUp(this.h);
      clock[0] = t;
      work();
      for (let lane = 0; lane < batch.length; lane++) {
        if (alive[lane] > 0) this.copyOut(lane);
      }
    }
  }

  private copyIn(lane: number): void {
    const { size } = this;
    const { alive, stream } = this.inner.storage;
    const path = this.batch[lane];
    for (const { all, batch, entries } of this.swaps) {
      for (let k = 0; k < entries; k++) batch[k * alive.length + lane] = all[k * size + path];
    }
    for (let k = 0; k < STREAM_HALVES; k++) {
      stream[streamOffset(k, lane, alive.length)] =
        this.storage.stream[streamOffset(k, path, size)];
    }
  }

  private copyOut(lane: number): void {
    const { size } = this;
    const { alive, stream } = this.inner.storage;
    const path = this.batch[lane];
    for (const { all, batch, entries } of this.swaps) {
      for (let k = 0; k < entries; k++) all[k * size + path] = batch[k * alive.length + lane];
    }
    for (let k = 0; k < STREAM_HALVES; k++) {
      this.storage.stream[streamOffset(k, path, size)] =
        stream[streamOffset(k, lane, alive.length)];
    }
  }
}
