import { join } from "node:path";
import { Experiment } from "../../generator/analysis/measure/experiment.js";
import { schemeNamed } from "../../generator/methods/selection.js";
import { readModel } from "../../generator/model/read.js";
import { compileModel } from "../../generator/pipeline.js";
import { ROOT } from "./command.js";

/** `model` is a model, the name of a case, or a path in the project. */
export function studyOf(model, name) {
  const isPath = typeof model === "string";
  const study = new Experiment(
    compileModel(
      readModel(
        isPath ? join(ROOT, model.includes("/") ? model : `test/cases/${model}/model.yaml`) : model,
      ),
    ),
  );
  return [study, study.compile(schemeNamed(study.system, name).request)];
}

/** The same scheme, with other claims. */
export const claiming = ({ scheme, derived }, claims) => ({
  scheme: { ...scheme, ...claims },
  derived: { ...derived, ...claims },
});
