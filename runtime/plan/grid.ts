import { OptionError } from "../errors.js";

/** The times t_n = from + n · h for n < steps, and then `until`. */
export interface Grid {
  readonly from: number;
  readonly until: number;
  readonly h: number;
  readonly steps: number;
  /** The size of the last step: h, unless the span is not a whole number of steps. */
  readonly lastSize: number;
}

/** (time − from)/h, taken for the nearest whole number if only rounding parts them. */
function stepsTo(time: number, from: number, h: number): number {
  const exact = (time - from) / h;
  const rounding = (4 * Number.EPSILON * (Math.abs(time) + Math.abs(from))) / h;
  return Math.abs(exact - Math.round(exact)) <= Math.max(1e-9, rounding)
    ? Math.round(exact)
    : exact;
}

export function gridOf(from: number, until: number, h: number): Grid {
  if (!(h > 0)) throw new OptionError(`The step must be positive, not ${h}.`);
  if (until < from) throw new OptionError(`The run ends at ${until}, before its start at ${from}.`);
  if (until > from && (until - h === until || from + h === from)) {
    throw new OptionError(`A step of ${h} is lost in rounding at these times. Take a longer one.`);
  }
  const span = stepsTo(until, from, h);
  const steps = Math.ceil(span);
  return { from, until, h, steps, lastSize: steps === span ? h : until - (from + (steps - 1) * h) };
}

export function timeAt(grid: Grid, n: number): number {
  return n === grid.steps ? grid.until : grid.from + n * grid.h;
}

/** The number of steps that end no later than `time`. */
export function stepsUpTo(grid: Grid, time: number): number {
  if (time >= grid.until) return grid.steps;
  return Math.max(0, Math.floor(stepsTo(time, grid.from, grid.h)));
}

/** Records fall on the start, each `every`-th step, and the end. */
export function recordCount(grid: Grid, every: number): number {
  return Math.ceil(grid.steps / every) + 1;
}
