/** The option `histogram`. */
import { OptionError } from "../errors.js";
import { followedBy, positionOf, quantityList } from "../interface/name-list.js";
import type { EventNames, Model, Names, Quantity } from "../interface/scheme.js";
import {
  entriesOfOption,
  requireFinite,
  requireWholeNumber,
  unknownNameError,
} from "./option-checks.js";

/** So many equal bins from `low` to `high`. */
export interface Bins {
  readonly low: number;
  readonly high: number;
  readonly bins: number;
}

/** The name of an event stands for its first time. */
export type HistogramOptions<N extends Names = Names> = {
  [K in Quantity<N> | EventNames<N>]?: Bins;
};

export interface Binning extends Bins {
  readonly name: string;
}

/** In all the histograms of a run. With two more counts for each histogram, they fit in a kernel. */
const MAX_BINS = 20_000;

function binningOf(name: string, written: unknown): Binning {
  const subject = `the histogram of ${name}`;
  const given = (written ?? {}) as Partial<Bins>;
  const low = requireFinite(given.low, `"low" in ${subject}`);
  const high = requireFinite(given.high, `"high" in ${subject}`);
  const bins = requireWholeNumber(given.bins, `The number of bins in ${subject}`, 1);
  if (!(low < high)) {
    throw new OptionError(`The range of ${subject} is empty: ${low} is not below ${high}.`);
  }
  const width = (high - low) / bins;
  if (!Number.isFinite(width) || low + width === low || high - width === high) {
    throw new OptionError(`Doubles cannot tell the bins of ${subject} apart. Change its range.`);
  }
  return { name, low, high, bins };
}

export function binningsOf(model: Model, option?: object): Binning[] | undefined {
  const written = entriesOfOption(option, '"histogram"');
  if (written.length === 0) return undefined;
  const names = followedBy(
    quantityList(model),
    (model.events ?? []).map(({ name }) => name),
  );
  const binnings = written.map(([name, bins]) => {
    if (positionOf(names, name) < 0) throw unknownNameError(name, "quantity", names);
    return binningOf(name, bins);
  });
  const total = binnings.reduce((sum, { bins }) => sum + bins, 0);
  if (total <= MAX_BINS) return binnings;
  throw new OptionError(`The histograms may have ${MAX_BINS} bins in all, not ${total}.`);
}
