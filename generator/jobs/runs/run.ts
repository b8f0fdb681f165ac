/** Runs a model to files: one path, an ensemble, or a shard of one. */
import type { PathSummary } from "../../../runtime/run/path.js";
import type { Model } from "../../model/model.js";
import { readModel } from "../../model/read.js";
import type { ModelInput } from "../options.js";
import type { TextSettings } from "../settings.js";
import type { ShardJson } from "../shards/shard.js";
import { checkRunOptions, type RunOptions } from "./options.js";
import { runPath } from "./path.js";
import type { PlotFile } from "./plot-file.js";
import { prepareRun } from "./prepare.js";
import type { EnsembleStatistics } from "./statistics.js";

/** The plotting library is imported late, as it is slow to load. */
async function openPlot(model: Model, { plot, force }: RunOptions): Promise<PlotFile | undefined> {
  if (plot === undefined) return undefined;
  const { PlotFile } = await import("./plot-file.js");
  return new PlotFile(plot, model, force);
}

export async function run(
  input: ModelInput,
  options: RunOptions,
  settings: TextSettings = {},
): Promise<PathSummary | EnsembleStatistics | ShardJson> {
  checkRunOptions(options);
  const model = readModel(input);
  const prepared = await prepareRun(model, options, settings);
  const { paths, shard } = options;
  const plot = await openPlot(model, options);
  try {
    if (paths === undefined) return await runPath(prepared, plot);
    // Imported late, so that a single path starts sooner.
    const { runEnsemble, runShard } = await import("./ensemble.js");
    if (shard) return await runShard(prepared, paths, shard);
    return await runEnsemble(prepared, paths, plot);
  } finally {
    plot?.discard();
  }
}
