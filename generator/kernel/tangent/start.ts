import { variable, type Variable } from "../../algebra/graph/expression.js";
import type { Procedure } from "../language/statements.js";
import type { Program } from "../program/program.js";
import { assembleStable, modelArrays, runtimeArray, type ModelVariables } from "../routines.js";

/** How a path's tangents start. */
export interface TangentStart {
  /** The items of the memory that hold the tangents of the state. They stand together, and a run presets them. */
  readonly preset: readonly Variable[];
  /** Gives their values, from the time, the random numbers of the start and the `given` initial values. */
  readonly procedure: Procedure;
  readonly given: readonly Variable[];
}

/** The routine `initialise`. It reads what the model's routine of that name reads. */
export function compileTangentStart(
  model: ModelVariables,
  draws: readonly Variable[],
  start: TangentStart,
): Program {
  const { parameters, clock } = modelArrays(model);
  return assembleStable(parameters, variable("h"), [
    {
      name: "initialise",
      summary: "Writes the tangents of the initial state.",
      inputs: [clock, runtimeArray("memory", start.given), runtimeArray("noise", draws)],
      procedure: start.procedure,
      outputs: [runtimeArray("observed", start.preset)],
    },
  ]);
}
