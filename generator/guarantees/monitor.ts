/** A quantity that must stay constant or 0 along a path, and how far it departs from that. */
import { roundingScale } from "../algebra/calculus/rounding.js";
import type { Expr } from "../algebra/graph/expression.js";
import type { Quantity } from "../model/model.js";
import { System } from "../systems/system.js";
import { Sample } from "./sample.js";

export interface Reading {
  readonly values: readonly number[];
  /** For each value, the size of the terms that make it. Rounding errors are relative to that. */
  readonly scales: readonly number[];
}

export interface Monitor {
  /** The name of the quantity. */
  readonly subject: string;
  /** It must be 0. Otherwise it must keep its first value. */
  readonly isZero?: boolean;
  along(samples: readonly Sample[]): Reading[];
}

/** The worst departure at each sample, as a share of the largest terms up to there. */
export function departuresOf(monitor: Monitor, samples: readonly Sample[]): number[] {
  const readings = monitor.along(samples);
  const largestScales = [...readings[0].scales];
  return readings.map(({ values, scales }) => {
    let worst = 0;
    values.forEach((value, k) => {
      const expected = monitor.isZero ? 0 : readings[0].values[k];
      const gap = Math.abs(value - expected);
      largestScales[k] = Math.max(largestScales[k], scales[k]);
      if (gap !== 0) worst = Math.max(worst, gap / largestScales[k]);
    });
    return worst;
  });
}

interface Formula extends Quantity {
  /** For an array, whose general entry is the value. Its entries share the largest of their scales. */
  readonly shape?: readonly number[];
  /** The size of its terms. By default a running error bound finds it. */
  readonly scale?: Expr;
}

/** The monitor of a formula that must keep its value. */
export function conserved(system: System, formula: Formula): Monitor {
  const { name, value, shape = [], scale = roundingScale(system.state)(value) } = formula;
  function read(sample: Sample): Reading {
    const largest = sample.valuesOf(scale, shape).reduce((a, b) => Math.max(a, b), 0);
    const values = sample.valuesOf(value, shape);
    return { values, scales: values.map(() => largest) };
  }
  return { subject: name, along: (samples) => samples.map(read) };
}

/** The monitor of a formula that must be 0. */
export function vanishing(system: System, formula: Formula): Monitor {
  return { ...conserved(system, formula), isZero: true };
}
