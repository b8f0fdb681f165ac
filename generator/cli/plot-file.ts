/** The picture of `run --plot`. */
import type { StatisticsOverTime } from "../../runtime/ensemble/results.js";
import type { Path } from "../../runtime/run/path.js";
import { panelOf, type Chart } from "../analysis/report/plot.js";
import {
  bandCharts,
  pathCharts,
  quantityCharts,
  shownOf,
  watchedOf,
} from "../analysis/report/run-plots.js";
import { MARK, markedFile } from "../io/marked-file.js";
import type { StagedFile } from "../io/staged-file.js";
import type { Model } from "../model/model.js";

export class PlotFile {
  private readonly file: StagedFile;
  private readonly t: number[] = [];
  private readonly columns: Map<string, number[]>;

  constructor(
    file: string,
    private readonly model: Model,
    mayReplace?: boolean,
  ) {
    const { curves, portrait } = shownOf(model);
    this.columns = new Map(
      [...curves, ...portrait.slice(0, 2), ...watchedOf(model)].map((name) => [name, []]),
    );
    this.file = markedFile(file, ".svg", mayReplace);
  }

  record(path: Path): void {
    const values = path.measure();
    this.t.push(path.t);
    for (const [name, column] of this.columns)
      column.push(values[path.plan.quantities.indexOf(name)]);
  }

  drawPath(): void {
    const recording = { t: this.t, column: (name: string) => this.columns.get(name) ?? [] };
    this.draw([...pathCharts(this.model, recording), ...quantityCharts(this.model, recording)]);
  }

  drawEnsemble(overTime: StatisticsOverTime): void {
    this.draw(bandCharts(this.model, [{ label: "", overTime }]));
  }

  discard(): void {
    this.file.discard();
  }

  private draw(charts: readonly Chart[]): void {
    this.file.write(`${MARK}\n${panelOf(charts)}`);
    this.file.commit();
  }
}
