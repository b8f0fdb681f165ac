/** The programs that the runtime runs: a step, a model's initial state, and its observables. */
import { add, sumOf } from "../algebra/arithmetic.js";
import { totalOver } from "../algebra/arrays.js";
import { variable, type Variable } from "../algebra/expression.js";
import { call } from "../algebra/functions.js";
import type { Vector } from "../algebra/vector.js";
import { assemble, type Stored } from "./assemble.js";
import type { Statement, Step } from "./language.js";
import type { Program } from "./program.js";
import { reuseAcrossSteps } from "./reuse.js";
import { lengthOfAll } from "./scope.js";

function external(name: string, variables: readonly Variable[], isUniform = false): Stored {
  const buffer = { name, length: lengthOfAll(variables), isUniform, isExternal: true };
  return { buffer, variables };
}

/** What every program of a model shares. */
type Frame = Pick<Step, "parameters" | "time" | "state">;

function buffersFor({ parameters, time, state }: Frame) {
  return {
    parameters: external("parameters", parameters, true),
    clock: external("clock", [time], true),
    state: external("state", state),
  };
}

const formulas = (results: Vector) => ({ statements: [], results });

export function compileStep(step: Step): Program {
  const { parameters, clock, state } = buffersFor(step);
  const noise = external(
    "noise",
    step.integrals.map((integral) => integral.variable),
  );
  const { statements, kept } = reuseAcrossSteps(step);
  const variables = kept.map((item) => item.variable);
  const memory = {
    buffer: { name: "kept", length: lengthOfAll(variables), isUniform: false },
    variables,
  };
  const diagnostics = external(
    "diagnostics",
    step.diagnostics.map(({ name }) => variable(name)),
  );
  const tallies = step.diagnostics.map(({ kind, value }, k) => {
    const sofar = diagnostics.variables[k];
    return kind === "last"
      ? value
      : kind === "total"
        ? add(sofar, value)
        : call("max", sofar, value);
  });
  const { results } = step.update;
  const isFinite: Statement = {
    kind: "require",
    test: "finite",
    value: sumOf(step.state.map(({ shape }, k) => totalOver(shape, results[k]))),
    failure: "the state is no longer finite; try a shorter step",
  };
  return assemble(parameters, step.size, [
    {
      name: "step",
      summary: "Advances the state. Returns 0, or the number of a failure and changes nothing.",
      inputs: [clock, state, noise, memory, diagnostics],
      procedure: {
        statements: [...statements, isFinite],
        results: [...results, ...kept.map(({ next }) => next), ...tallies],
      },
      outputs: [state, memory, diagnostics],
    },
    {
      name: "sample",
      summary: "Draws the integrals of one step.",
      inputs: [],
      procedure: step.sampler,
      outputs: [noise],
    },
    {
      name: "start",
      summary: "Computes what each later step inherits from the one before.",
      inputs: [state],
      procedure: formulas(kept.map(({ start }) => start)),
      outputs: [memory],
    },
  ]);
}

export function compileInitial(frame: Frame, values: Vector): Program {
  const { parameters, state } = buffersFor(frame);
  const summary = "Writes the initial state.";
  return assemble(parameters, variable("h"), [
    { name: "initialise", summary, inputs: [], procedure: formulas(values), outputs: [state] },
  ]);
}

export function compileObservables(frame: Frame, values: Vector): Program {
  const { parameters, clock, state } = buffersFor(frame);
  const outputs = [
    external(
      "observed",
      values.map(() => variable("observed")),
    ),
  ];
  const summary = "Writes the invariants, then the observables.";
  return assemble(parameters, variable("h"), [
    { name: "observe", summary, inputs: [clock, state], procedure: formulas(values), outputs },
  ]);
}
