/** What the runtime shares with the kernel's library, which is the same for every scheme. */

/** The offsets in `span`, through which the runtime asks the time loop for some steps. */
export const SPAN = {
  /** Step n starts at from + n · h, and none ends after `until`. */
  from: 0,
  h: 1,
  until: 2,
  /** The steps to take are n = first, …, first + count − 1. */
  first: 3,
  count: 4,
  /** 1 to draw each step's noise, or 0 to take it as the runtime has set it. */
  isSampled: 5,
  /** 1 to add the quantities to their sums after each step, or else 0. */
  isAveraged: 6,
} as const;

export const SPAN_LENGTH = Object.keys(SPAN).length;

export interface TimeLoopStorage {
  readonly span: Float64Array;
  readonly clock: Float64Array;
  /** The state, then what is observed. */
  readonly quantities: Float64Array;
  readonly sums: Float64Array;
  readonly sample: () => void;
  readonly step: () => number;
  readonly observe: () => void;
}

/** A word of 64 bits takes two entries of an `Int32Array`, the low half first. */
export interface NormalsStorage {
  /** The four words of the generator's state. */
  readonly stream: Int32Array;
  /** The tables of the ziggurat. */
  readonly edges: Float64Array;
  readonly heights: Float64Array;
  /** A word that failed the ziggurat's quick test, and the normal that came of it. */
  readonly doubtful: Int32Array;
  readonly resolved: Float64Array;
}
