/** The loop around a step, for every scheme and back end. */
import { SPAN, SPAN_LENGTH } from "../../../runtime/interface/library.js";
import { Block, written } from "../program/block.js";
import type { Routine } from "../program/program.js";
import { apply, load, number, read, type Buffer, type Local } from "../program/values.js";
import { minus, plus, times } from "./operators.js";

/** The routines of a scheme and its model that the loop calls. */
export type Stepping = Readonly<Record<"sample" | "step" | "observe", Routine>>;

const CLOCK: Buffer = { name: "clock", length: 1, isUniform: true, isExternal: true };

/** What the runtime asks for, in the order of `SPAN`. */
export const SPAN_BUFFER: Buffer = { ...CLOCK, name: "span", length: SPAN_LENGTH };

/** `quantityCount` counts the entries of the state, and then what is observed. */
export function timeLoop({ sample, step, observe }: Stepping, quantityCount: number): Routine {
  const ofEachQuantity = { length: quantityCount, isUniform: false, isExternal: true };
  const quantities: Buffer = { name: "quantities", ...ofEachQuantity };
  const sums: Buffer = { name: "sums", ...ofEachQuantity };

  const block = new Block();
  const given = (name: keyof typeof SPAN) => block.define(load(SPAN_BUFFER, SPAN[name]), name);
  const flag = (name: keyof typeof SPAN) =>
    block.define(apply("<", 0, load(SPAN_BUFFER, SPAN[name])), name);
  const from = given("from");
  const h = given("h");
  const until = given("until");
  const first = given("first");
  const count = given("count");
  const isSampled = flag("isSampled");
  const isAveraged = flag("isAveraged");
  // All paths take the same side of a branch on a flag.
  const forAllPaths = { needsNoMask: true } as const;

  const counter: Local = { name: "taken", type: "whole" };
  const body = written((turn) => {
    const n = turn.define(plus(first, { kind: "real", whole: read(counter) }), "n");
    turn.store(CLOCK, 0, plus(from, times(n, h)));
    turn.when(isSampled, (draw) => draw.emit({ op: "call", routine: sample }), forAllPaths);
    turn.emit({ op: "call", routine: step, canFail: true });
    const addToSums = (average: Block) => {
      average.store(CLOCK, 0, apply("min", until, plus(from, times(plus(n, 1), h))));
      average.emit({ op: "call", routine: observe });
      average.forEachEntry(sums, (entry, at) =>
        entry.emit({ op: "store", buffer: sums, at, value: load(quantities, at), adds: true }),
      );
    };
    turn.when(isAveraged, addToSums, forAllPaths);
  });
  block.emit({ op: "for", counter, from: number(0), to: minus(count, 1), toIsReal: true, body });

  return {
    name: "advance",
    summary: "Takes the steps that `span` asks for. Returns 0, or the number of a failure.",
    body: block.instructions,
  };
}
