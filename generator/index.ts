import type { Scheme } from "../runtime/interface/scheme.js";
import { generateModel, type Generated, type GenerateOptions } from "./generate.js";
import { loadScheme } from "./load.js";
import type { ModelFile } from "./model/model.js";
import { readModel } from "./model/read.js";

export { eigen, type EigenOptions, type Spectrum } from "./eigen/eigen.js";
export {
  checkTableau,
  listConditions,
  solveTableau,
  type TableauOptions,
  type Target,
} from "./analysis/tableaus/library.js";
export { InputError } from "./support/errors.js";
export type { Generated, GenerateOptions, ModelFile };

/** Writes the solvers of a model, given as the path of its file or as the same data. */
export async function generate(
  model: string | ModelFile,
  options?: GenerateOptions,
): Promise<Generated> {
  return generateModel(readModel(model), options);
}

/**
 * One solver, ready to run, with no files written. `scheme` names one of the model's schemes or a
 * method, and is the model's first scheme by default.
 */
export async function compile(model: string | ModelFile, scheme?: string): Promise<Scheme> {
  return (await loadScheme(readModel(model), scheme, true)).scheme;
}
