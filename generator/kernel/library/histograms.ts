/** Counts a step's quantities in the bins that the runtime asks for. */
import { BINNING, BINNING_LENGTH, MAX_COUNTS } from "../../../runtime/interface/library.js";
import type { Block } from "../program/block.js";
import { apply, load, type Buffer, type Value } from "../program/values.js";
import { minus, plus, times } from "./operators.js";

/** A path's counts: for each histogram one below its range, then its bins, then one above. */
export const COUNTS: Buffer = {
  name: "counts",
  length: MAX_COUNTS,
  isUniform: false,
  isExternal: true,
};

/** For each of so many quantities, the fields of `BINNING`. */
export const binningsOf = (quantities: number): Buffer => ({
  name: "binnings",
  length: BINNING_LENGTH * quantities,
  isUniform: true,
  isExternal: true,
});

/** A value on an edge belongs to the bin above, even where rounding puts it this share of a bin below. */
const NUDGE = 1e-9;

/** Counts x, which is quantity k, if that has a histogram. */
export function countInBins(block: Block, binnings: Buffer, k: Value, x: Value): void {
  const field = (body: Block, name: keyof typeof BINNING) =>
    body.define(load(binnings, plus(times(k, BINNING_LENGTH), BINNING[name])), name);
  const bins = field(block, "bins");
  function count(body: Block): void {
    const value = body.define(x, "value");
    const position = plus(times(minus(value, field(body, "low")), field(body, "scale")), 1 + NUDGE);
    const bin = body.define(apply("max", apply("floor", position), 0), "bin");
    const upToLast = apply("select", apply("<", bin, bins), bin, bins);
    const place = apply("select", apply("<=", value, field(body, "high")), upToLast, plus(bins, 1));
    body.emit({ op: "count", buffer: COUNTS, value: plus(field(body, "start"), place) });
  }
  block.when(apply("<", 0, bins), count, { needsNoMask: true });
}
