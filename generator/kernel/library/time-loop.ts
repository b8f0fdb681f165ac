/** The loop around a step, for every scheme and back end. */
import { SPAN, SPAN_LENGTH } from "../../../runtime/interface/library.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { Block, written } from "../program/block.js";
import type { Routine } from "../program/program.js";
import {
  apply,
  load,
  number,
  read,
  type Buffer,
  type Local,
  type Value,
} from "../program/values.js";
import { binningsOf, countInBins } from "./histograms.js";
import { minus, plus, times } from "./operators.js";

/** The routines of a scheme and its model that the loop calls. Only a model with events has `watch`. */
export type Stepping = Readonly<Record<"sample" | "step" | "observe", Routine>> & {
  readonly watch?: Routine;
};

/** How many numbers of each kind a path has. The printed TypeScript takes them from its arrays, and has 0 here. */
export interface Lengths {
  readonly state: number;
  readonly observed: number;
  readonly memory: number;
}

const CLOCK: Buffer = { name: "clock", length: 1, isUniform: true, isExternal: true };

/** What the runtime asks for, in the order of `SPAN`. */
export const SPAN_BUFFER: Buffer = { ...CLOCK, name: "span", length: SPAN_LENGTH };

/** A copy of this many entries or fewer is written out. */
const LONGEST_UNROLLED = 16;

/** All paths take the same side of a branch on a flag. */
const FOR_ALL_PATHS = { needsNoMask: true } as const;

function ofEachPath(name: string, length: number): Buffer {
  return { name, length, isUniform: false, isExternal: true };
}

function forEachEntry(block: Block, buffer: Buffer, write: (body: Block, at: Value) => void): void {
  if (buffer.length === 0 || buffer.length > LONGEST_UNROLLED)
    return block.forEachEntry(buffer, write);
  for (const at of upTo(buffer.length)) write(block, number(at));
}

/** The runtime locates an event from the state and the memory at the start of its step. */
function keepStartOfStep(block: Block, { state, memory }: Lengths): void {
  for (const [name, length] of Object.entries({ state, memory })) {
    const copy = ofEachPath(`${name}Before`, length);
    const original = ofEachPath(name, length);
    forEachEntry(block, copy, (body, at) => body.store(copy, at, load(original, at)));
  }
}

export function timeLoop({ sample, step, observe, watch }: Stepping, lengths: Lengths): Routine {
  const quantityCount = lengths.state + lengths.observed;
  const quantities = ofEachPath("quantities", quantityCount);
  const sums = ofEachPath("sums", quantityCount);

  const block = new Block();
  const given = (name: keyof typeof SPAN) => block.define(load(SPAN_BUFFER, SPAN[name]), name);
  const flag = (name: keyof typeof SPAN) =>
    block.define(apply("<", 0, load(SPAN_BUFFER, SPAN[name])), name);
  const from = given("from");
  const h = given("h");
  const until = given("until");
  const earliest = block.define(apply("min", from, until), "earliest");
  const latest = block.define(apply("max", from, until), "latest");
  const first = given("first");
  const count = given("count");
  const isSampled = flag("isSampled");
  const isAveraged = flag("isAveraged");
  const isCounted = flag("isCounted");
  const isWatched = watch && flag("isWatched");

  const counter: Local = { name: "taken", type: "whole" };
  const body = written((turn) => {
    const n = turn.define(plus(first, { kind: "real", whole: read(counter) }), "n");
    // A backward run has a negative h.
    const endOfStep = apply(
      "max",
      earliest,
      apply("min", latest, plus(from, times(plus(n, 1), h))),
    );
    turn.store(SPAN_BUFFER, SPAN.current, n);
    turn.store(CLOCK, 0, plus(from, times(n, h)));
    turn.when(isSampled, (draw) => draw.emit({ op: "call", routine: sample }), FOR_ALL_PATHS);
    if (isWatched) turn.when(isWatched, (copy) => keepStartOfStep(copy, lengths), FOR_ALL_PATHS);
    turn.emit({ op: "call", routine: step, canFail: true });

    function lookForEvents(look: Block, routine: Routine): void {
      look.store(CLOCK, 0, endOfStep);
      // A vector kernel finds out at its next step that all its paths have ended.
      look.emit({ op: "call", routine, canFail: routine.isExternal });
    }
    if (isWatched) turn.when(isWatched, (look) => lookForEvents(look, watch), FOR_ALL_PATHS);

    const countEach = (counting: Block) =>
      forEachEntry(counting, sums, (entry, k) =>
        countInBins(entry, binningsOf(quantityCount), k, load(quantities, k)),
      );
    function addToSums(average: Block): void {
      average.store(CLOCK, 0, endOfStep);
      average.emit({ op: "call", routine: observe });
      forEachEntry(average, sums, (entry, at) =>
        entry.emit({ op: "store", buffer: sums, at, value: load(quantities, at), adds: true }),
      );
      average.when(isCounted, countEach, FOR_ALL_PATHS);
    }
    turn.when(isAveraged, addToSums, FOR_ALL_PATHS);
  });
  block.emit({ op: "for", counter, from: number(0), to: minus(count, 1), toIsReal: true, body });

  return {
    name: "advance",
    summary: "Takes the steps that `span` asks for. Returns 0, or the number of a failure.",
    body: block.instructions,
  };
}
