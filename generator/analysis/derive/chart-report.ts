import type { Expr } from "../../algebra/graph/expression.js";
import { FormulaWriter, type Formula } from "../../algebra/print/formulas.js";
import type { Chart, ChartVariable, Model } from "../../model/model.js";

type Named = Readonly<Record<string, string>>;

export interface ChartReport {
  /** The model does not declare it. */
  readonly isFound: boolean;
  readonly casimirs: Named;
  readonly coordinates: Named;
  readonly momenta: Named;
  readonly inverse?: Named;
}

export function reportChart(
  model: Model,
  chart: Chart,
  spell: (name: string) => string,
): ChartReport {
  const text = (x: Expr) => new FormulaWriter(spell).inFull(x);
  const named = (items: readonly ChartVariable[]) =>
    Object.fromEntries(items.map(({ variable, value }) => [text(variable), text(value)]));
  const inverse = chart.inverse?.map((value, k) => ({ variable: model.state[k], value }));
  return {
    isFound: chart !== model.chart,
    casimirs: named(chart.casimirs),
    coordinates: named(chart.coordinates),
    momenta: named(chart.momenta),
    inverse: inverse && named(inverse),
  };
}

export function chartFormulas(chart?: ChartReport): Formula[] {
  const parts = chart
    ? [chart.coordinates, chart.momenta, chart.casimirs, chart.inverse ?? {}]
    : [];
  return parts.flatMap((part) =>
    Object.entries(part).map(([target, value]): Formula => ({ target, relation: "=", value })),
  );
}
