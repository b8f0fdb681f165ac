/** What the runtime shares with the routines that watch for a model's events. */

/** The offsets in a path's array `watched`, for a model with this many events. */
export function watchedPlaces(events: number) {
  return {
    /** Only the generator uses this, for whether a step needs a closer look. */
    flag: 0,
    /** For each event: its switching function, 1 if it fired in the step that calls `locate`, and its threshold. */
    levels: 1,
    firings: 1 + events,
    thresholds: 1 + 2 * events,
    /** These two are the runtime's own: the path's number, and how often its events have drawn. */
    path: 1 + 3 * events,
    draws: 2 + 3 * events,
    length: 3 + 3 * events,
  };
}

/** The length of the array `examined`. */
export function examinedLength(events: number, noises: number): number {
  return events === 0 ? 0 : Math.max(events, 1 + noises);
}
