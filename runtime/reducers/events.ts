/** How often and when the events of an ensemble fire, over the paths that do not fail. */
import { eventWarnings } from "../events/warnings.js";
import { byName } from "../interface/names.js";
import type { EventNames, Names } from "../interface/scheme.js";
import { ensembleRecordCount, type PlanOutline } from "../plan/plan.js";
import { addToRow, mergeRows, rowLength, statisticsAt } from "./moments.js";
import { addInto, type Reducer } from "./reducer.js";

export interface EventTotals {
  /** Two rows of moments for each event: of its count, and of its first time. */
  readonly eventMoments?: Float64Array;
  /**
   * How many paths never stopped. Then for each event: on how many its condition held at the start, and
   * on how many it first fired before each record but after the one before.
   */
  readonly eventCounts?: Float64Array;
}

/** NaN where there are too few paths to define it. */
export type Estimate = Readonly<Record<"mean" | "variance" | "standardError", number>>;

export interface EventStatistics {
  /** On how many paths the event fired. */
  readonly paths: number;
  /** Of the number of firings, over all the paths. */
  readonly count: Estimate;
  /** Of the first time, over the paths on which it fired. */
  readonly time: Estimate;
}

const WIDTH = rowLength(1);

const countRowOf = (event: number) => 2 * WIDTH * event;
const timeRowOf = (event: number) => countRowOf(event) + WIDTH;

/** Where an event's entries start in `eventCounts`. */
const startOf = (plan: PlanOutline, event: number) => 1 + event * (1 + ensembleRecordCount(plan));

/** The first record that is taken at or after a time. */
function recordAfter(plan: PlanOutline, t: number): number {
  const { grid, every } = plan;
  if (every === undefined) return 0;
  const record = Math.ceil((t - grid.from) / grid.h / every);
  return Math.max(1, Math.min(ensembleRecordCount(plan) - 1, record));
}

export function eventsReducer(plan: PlanOutline): Reducer<EventTotals> {
  const events = plan.events?.length ?? 0;
  const value = new Float64Array(1);
  function add(moments: Float64Array, row: number, x: number): void {
    value[0] = x;
    addToRow(moments, row, value, 0, 1);
  }
  return {
    empty: () => ({
      eventMoments: new Float64Array(countRowOf(events)),
      eventCounts: new Float64Array(startOf(plan, events)),
    }),
    addPath({ eventMoments, eventCounts }, paths, lane) {
      if (!eventMoments || !eventCounts || !paths.isAlive(lane)) return;
      if (!paths.stops[lane]) eventCounts[0]++;
      for (let event = 0; event < events; event++) {
        const count = paths.log.get(lane, event, "count");
        add(eventMoments, countRowOf(event), count);
        eventCounts[startOf(plan, event)] += paths.log.get(lane, event, "heldAtStart");
        if (count === 0) continue;
        const t = paths.log.get(lane, event, "firstTime");
        add(eventMoments, timeRowOf(event), t);
        eventCounts[startOf(plan, event) + 1 + recordAfter(plan, t)]++;
      }
    },
    merge(earlier, later) {
      if (earlier.eventMoments && later.eventMoments)
        mergeRows(earlier.eventMoments, later.eventMoments, WIDTH);
      addInto(earlier.eventCounts, later.eventCounts);
    },
    fits: ({ eventMoments, eventCounts }) =>
      eventMoments?.length === countRowOf(events) && eventCounts?.length === startOf(plan, events),
  };
}

const namesOf = <N extends Names>({ events = [] }: PlanOutline) =>
  events.map(({ name }) => name as EventNames<N>);

/** The field `events` of a result. That of a model without events has none, and its type has no keys. */
export function eventStatisticsOf<N extends Names>(
  plan: PlanOutline,
  { eventMoments }: EventTotals,
) {
  const field = eventMoments && {
    events: byName(namesOf<N>(plan), (event) => ({
      paths: eventMoments[timeRowOf(event)],
      count: statisticsAt(eventMoments, countRowOf(event), 0),
      time: statisticsAt(eventMoments, timeRowOf(event), 0),
    })),
  };
  return field as { events: Record<EventNames<N>, EventStatistics> };
}

/** On how many paths each event has fired by each record. */
export function firedOverTime<N extends Names>(plan: PlanOutline, { eventCounts }: EventTotals) {
  return byName(namesOf<N>(plan), (event) => {
    const fired =
      eventCounts?.slice(startOf(plan, event) + 1, startOf(plan, event + 1)) ?? new Float64Array();
    for (let record = 1; record < fired.length; record++) fired[record] += fired[record - 1];
    return fired;
  });
}

export function warningsOfEvents(
  plan: PlanOutline,
  { eventMoments, eventCounts }: EventTotals,
): string[] {
  if (!plan.events || !eventMoments || !eventCounts) return [];
  const paths = eventMoments[countRowOf(0)];
  const firings = (event: number) =>
    Math.round(paths * statisticsAt(eventMoments, countRowOf(event), 0).mean);
  return eventWarnings(plan, {
    paths,
    unstopped: eventCounts[0],
    heldAtStart: plan.events.map((_, event) => eventCounts[startOf(plan, event)]),
    repeated: plan.events.map((_, event) => firings(event) > eventMoments[timeRowOf(event)]),
  });
}
