/** Finds a constrained minimum of a model's objective, straight from the model. */
import type { Backend } from "../../runtime/engines/back-ends.js";
import { backendsToMinimize, minimize, type Minimum } from "../../runtime/minimize/minimize.js";
import { constraintLabels } from "../../runtime/plan/manifold.js";
import { loadScheme } from "../load.js";
import { readModel } from "../model/read.js";
import { describeConstraints } from "../model/sections/mechanics/constraints.js";
import { sendNotes, type Controls, type ModelInput } from "./options.js";
import type { TextSettings } from "./settings.js";
import { resolveStart, type StartOptions } from "./start.js";

/** `step`, `tolerance`, `maxIterations` and `backend` are those of the runtime's `minimize`. */
export interface MinimizeOptions extends StartOptions, Pick<Controls, "onNote"> {
  scheme?: string;
  step?: number;
  tolerance?: number;
  maxIterations?: number;
  backend?: Backend;
}

export interface LabelledMinimum {
  readonly minimum: Minimum;
  /** The constraints and then the inequalities, as written, in the order of their multipliers. */
  readonly labels: readonly string[];
}

export async function minimizeModel(
  input: ModelInput,
  options: MinimizeOptions,
  settings: TextSettings = {},
): Promise<LabelledMinimum> {
  const { step, tolerance, maxIterations, backend } = options;
  const model = readModel(input);
  const problem =
    model.problem ??
    model.at()('This model has no "minimize". To integrate it, use "darboux run".');
  const { scheme, notes } = await loadScheme(model, options.scheme, ({ cost }) =>
    backendsToMinimize(cost, backend),
  );
  sendNotes(options, notes);
  const start = resolveStart(model, scheme.model, options, settings);
  return {
    minimum: minimize(scheme, { step, tolerance, maxIterations, backend, ...start }),
    labels: constraintLabels(describeConstraints([...model.constraints, ...problem.inequalities])),
  };
}
