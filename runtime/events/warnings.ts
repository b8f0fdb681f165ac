/** What a reader of an event's statistics must know. */
import { canStop, type PlanOutline } from "../plan/plan.js";

/** Counts of the paths that did not fail. The lists have an item for each event. */
export interface EventFindings {
  readonly paths: number;
  /** How many reached the end of the run. */
  readonly unstopped: number;
  readonly heldAtStart: readonly number[];
  /** Whether the event fired more than once on some path. */
  readonly repeated: readonly boolean[];
}

/** A family of events may have something to say about each member. */
const MAX_LISTED = 4;

function listOf(names: readonly string[], conjunction: string): string {
  const listed = names.slice(0, MAX_LISTED).map((name) => `"${name}"`);
  if (names.length > MAX_LISTED) listed.push(`${names.length - MAX_LISTED} more`);
  return listed.join(` ${conjunction} `);
}

export function eventWarnings(plan: PlanOutline, findings: EventFindings): string[] {
  const { events = [], grid, isLone } = plan;
  const { paths, unstopped, heldAtStart, repeated } = findings;
  const warnings: string[] = [];

  if (canStop(plan) && unstopped > 0) {
    const stops = listOf(
      events.filter(({ stops }) => stops).map(({ name }) => name),
      "or",
    );
    const finding = isLone
      ? `The path did not reach ${stops} by t = ${grid.until}.`
      : `${unstopped} of ${paths} paths did not reach ${stops} by t = ${grid.until}. The mean time leaves them out, so it is too small.`;
    warnings.push(`${finding} Run for longer.`);
  }

  const held = events.flatMap(({ name }, k) => {
    const where = isLone ? "" : ` of ${heldAtStart[k]} of ${paths} paths`;
    const finding = `The condition of "${name}" already holds at the start${where}.`;
    return heldAtStart[k] > 0
      ? `${finding} It fires only when it turns true, after it has been false.`
      : [];
  });
  warnings.push(...held.slice(0, MAX_LISTED));

  const rough = events.filter(({ isNoisy, sets }, k) => isNoisy && !sets && repeated[k]);
  if (rough.length > 0) {
    warnings.push(
      `Noise crosses the surface of ${listOf(
        rough.map(({ name }) => name),
        "and",
      )} without end, so the count grows as the step shrinks. ` +
        'The first time is sound. To count transitions, let two events "set" a variable that says which side the path is on.',
    );
  }
  return warnings;
}
