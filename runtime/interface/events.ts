/** What the runtime shares with the routines that watch for a model's events. */

/** The offsets in a path's array `watched`, for a model with this many events. */
export function watchedPlaces(events: number) {
  return {
    /** 1 if any event fired in the last step. */
    anyFiring: 0,
    /** When that step ended. */
    time: 1,
    /** For each event: its switching function, 1 if it fired, and its threshold under noise. */
    levels: 2,
    firings: 2 + events,
    thresholds: 2 + 2 * events,
    /** These two are the runtime's own: the path's number, and how often its events have drawn. */
    path: 2 + 3 * events,
    draws: 3 + 3 * events,
    length: 4 + 3 * events,
  };
}

/** The length of the array `examined`. */
export function examinedLength(events: number, noises: number): number {
  return events === 0 ? 0 : Math.max(events, 1 + noises);
}
