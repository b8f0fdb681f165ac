/** A quantity that must stay constant or 0 along a path, and how far it departs. */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import type { Expr } from "../../algebra/graph/expression.js";
import type { Quantity } from "../../model/model.js";
import { System } from "../../systems/system.js";
import type { Sample } from "./sample.js";

export interface Reading {
  readonly values: readonly number[];
  /** For each value, the size of the terms that make it. */
  readonly scales: readonly number[];
}

export interface Law {
  readonly subject: string;
  /** Else it is constant. */
  readonly isZero?: boolean;
  along(samples: readonly Sample[]): Reading[];
}

/** At each sample, as a share of the largest terms so far. */
export function departuresOf(law: Law, samples: readonly Sample[]): number[] {
  const readings = law.along(samples);
  const largest = [...readings[0].scales];
  return readings.map(({ values, scales }) =>
    values.reduce((worst, value, k) => {
      const gap = Math.abs(value - (law.isZero ? 0 : readings[0].values[k]));
      largest[k] = Math.max(largest[k], scales[k]);
      return gap === 0 ? worst : Math.max(worst, gap / largest[k]);
    }, 0),
  );
}

/** The entries of an array share the largest of their scales. */
export function formula(
  { state }: System,
  subject: string,
  value: Expr,
  shape: readonly number[] = [],
  scale = roundingScale(state)(value),
): Law {
  const read = (sample: Sample) => {
    const largest = sample.valuesOf(scale, shape).reduce((a, b) => Math.max(a, b), 0);
    const values = sample.valuesOf(value, shape);
    return { values, scales: values.map(() => largest) };
  };
  return { subject, along: (samples) => samples.map(read) };
}

export const kept = (system: System, { name, value }: Quantity): Law =>
  formula(system, name, value);

export const vanishing = (...given: Parameters<typeof formula>): Law => ({
  ...formula(...given),
  isZero: true,
});
