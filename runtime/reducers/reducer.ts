import type { Engine } from "../engines/engine.js";

/**
 * One result of an ensemble, as a sum over its paths. `Part` is that result for some of the paths,
 * and is plain data: it is posted between threads, and stored in shards and checkpoints. Paths are
 * added in the order of their numbers, and parts are merged along a fixed tree. So a reducer gives
 * the same bits on any back end's lanes, on any threads, in shards and after a kill.
 */
export interface Reducer<Part> {
  /** The result for no paths. */
  empty(): Part;
  /** Adds a live path at one of the run's records, with its quantities up to date. */
  addRecord?(part: Part, engine: Engine, lane: number, record: number): void;
  /** Adds a path that has reached the end, or has failed. */
  addPath?(part: Part, engine: Engine, lane: number): void;
  /** Merges the result of later paths into that of earlier ones. */
  merge(earlier: Part, later: Part): void;
  /** Whether a part that was read from a file has the right size. */
  fits?(part: Part): boolean;
}
