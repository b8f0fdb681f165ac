import { recordCount } from "./plan/grid.js";
import { byName } from "./interface/names.js";
import {
  Path,
  type Diagnostics,
  type PathOptions,
  type PathSummary,
  type Quantities,
} from "./run/path.js";
import { checkRecordSize } from "./plan/plan.js";
import type { Names, Scheme } from "./interface/scheme.js";

/** A live view of the path: copy what you want to keep. */
export interface Point<N extends Names = Names> extends Quantities<N, number> {
  readonly t: number;
  readonly steps: number;
  readonly diagnostics: Diagnostics;
}

export interface IntegrateOptions<N extends Names = Names> extends PathOptions<N> {
  /** Called at the start and after each step. Return `false` to stop there. */
  observer?: (point: Point<N>) => unknown;
}

export interface Trajectory<N extends Names = Names> extends Quantities<N, Float64Array> {
  readonly t: Float64Array;
}

export interface PathResult<N extends Names = Names> extends PathSummary<N> {
  /** Present if `every` was given. */
  readonly trajectory?: Trajectory<N>;
}

function liveView<N extends Names>(path: Path<N>): Point<N> {
  const getters = (names: string[], first: number): Record<string, number> =>
    Object.defineProperties(
      {},
      byName(names, (k) => ({ enumerable: true, get: () => path.value(first + k) })),
    );
  return {
    get t() {
      return path.t;
    },
    get steps() {
      return path.steps;
    },
    get diagnostics() {
      return path.diagnostics;
    },
    ...path.grouped(getters),
  };
}

function recorderFor<N extends Names>(path: Path<N>, every: number) {
  const width = path.plan.quantities.length + 1;
  const capacity = recordCount(path.plan.grid, every);
  checkRecordSize(capacity, width);
  const columns = new Float64Array(capacity * width);
  let count = 0;
  const column = (k: number) => columns.subarray(k * capacity, k * capacity + count);
  return {
    record(): void {
      const values = path.measure();
      columns[count] = path.t;
      for (let k = 1; k < width; k++) columns[k * capacity + count] = values[k - 1];
      count++;
    },
    trajectory: (): Trajectory<N> => ({
      t: column(0),
      ...path.grouped((names, first) => byName(names, (k) => column(first + k + 1))),
    }),
  };
}

/** Runs one path. Throws a `PathError` if it fails, and an `OptionError` for a bad option. */
export function integrate<N extends Names>(
  scheme: Scheme<N>,
  options: NoInfer<IntegrateOptions<N>> & { every: number },
): PathResult<N> & { readonly trajectory: Trajectory<N> };
export function integrate<N extends Names>(
  scheme: Scheme<N>,
  options: NoInfer<IntegrateOptions<N>>,
): PathResult<N>;
export function integrate<N extends Names>(scheme: Scheme<N>, options: IntegrateOptions<N>) {
  const path = Path.inTypeScript(scheme, options);
  const { grid, every } = path.plan;
  const { observer } = options;
  const recorder = every === undefined ? undefined : recorderFor(path, every);
  const point = observer && liveView(path);
  const stride = observer ? 1 : (every ?? grid.steps);

  try {
    for (; ; path.advanceTo(Math.min(grid.steps, path.steps + stride))) {
      const isLast = (point && observer(point) === false) || path.steps === grid.steps;
      if (every && (isLast || path.steps % every === 0)) recorder?.record();
      if (isLast)
        return { ...path.summary(), ...(recorder && { trajectory: recorder.trajectory() }) };
    }
  } finally {
    path.engine.release();
  }
}
