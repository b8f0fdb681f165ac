/** A Darboux chart as text, under the keys with which a model would declare it. */
import { FormulaWriter, type Formula } from "../../algebra/print/formulas.js";
import type { Chart, ChartVariable, Model } from "../../model/model.js";

type FormulasByName = Readonly<Record<string, string>>;

export interface ChartReport {
  /** Whether darboux found the chart, where the model declares none. */
  readonly isFound: boolean;
  readonly casimirs: FormulasByName;
  readonly coordinates: FormulasByName;
  readonly momenta: FormulasByName;
  /** The model's variables in terms of the chart's, if there are formulas for them. */
  readonly inverse?: FormulasByName;
}

export function reportChart(model: Model, chart: Chart): ChartReport {
  const writer = new FormulaWriter();
  const byName = (items: readonly ChartVariable[]) =>
    Object.fromEntries(
      items.map(({ variable, value }) => [writer.inFull(variable), writer.inFull(value)]),
    );
  const inverse = chart.inverse?.map((value, k) => ({ variable: model.state[k], value }));
  return {
    isFound: chart !== model.chart,
    casimirs: byName(chart.casimirs),
    coordinates: byName(chart.coordinates),
    momenta: byName(chart.momenta),
    inverse: inverse && byName(inverse),
  };
}

/** The chart and its inverse, as a list of equations. */
export function chartFormulas(chart?: ChartReport): Formula[] {
  if (!chart) return [];
  return [chart.coordinates, chart.momenta, chart.casimirs, chart.inverse ?? {}]
    .flatMap((formulas) => Object.entries(formulas))
    .map(([target, value]) => ({ target, relation: "=", value }));
}
