/** The programs that the runtime runs: a step, a model's initial state, and its observables. */
import { sumOf } from "../algebra/graph/arithmetic.js";
import { totalOver } from "../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../algebra/graph/expression.js";
import { finite } from "../algebra/graph/predicates.js";
import type { Vector } from "../algebra/linear/vector.js";
import { TALLIES, type Procedure, type Statement, type Step } from "./language/statements.js";
import type { Program } from "./program/program.js";
import { assemble } from "./schedule/assemble.js";
import type { RoutinePlan, Stored } from "./schedule/levels.js";
import { reuseAcrossSteps } from "./schedule/reuse.js";
import { lengthOfAll } from "./schedule/scope.js";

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

const variablesOf = (items: readonly { variable: Variable }[]) =>
  items.map((item) => item.variable);

const formulas = (results: Vector) => ({ statements: [], results });

export function compileStep(step: Step): Program {
  const { parameters, clock, state } = buffersFor(step);
  const noise = external("noise", variablesOf(step.integrals));
  const { statements, carried } = reuseAcrossSteps(step);
  const reused = external("carried", variablesOf(carried));
  const memory = external("memory", variablesOf(step.memory));
  const diagnostics = external(
    "diagnostics",
    step.diagnostics.map(({ name }) => variable(name)),
  );
  const tallies = step.diagnostics.map(({ kind, value }, k) =>
    TALLIES[kind](diagnostics.variables[k], value),
  );
  const { results } = step.update;
  const isFinite: Statement = {
    kind: "require",
    condition: finite(sumOf(step.state.map(({ shape }, k) => totalOver(shape, results[k])))),
    failure: "the state is no longer finite; try a shorter step",
  };
  const begin: RoutinePlan = {
    name: "begin",
    summary: "Computes, from the initial state, what a path carries beside its state.",
    inputs: [state],
    procedure: formulas(step.memory.map(({ start }) => start)),
    outputs: [memory],
  };
  return assemble(parameters, step.size, [
    {
      name: "step",
      summary: "Advances the state. Returns 0, or the number of a failure and changes nothing.",
      inputs: [clock, state, noise, memory, reused, diagnostics],
      procedure: {
        statements: [...statements, isFinite],
        results: [...results, ...[...step.memory, ...carried].map(({ next }) => next), ...tallies],
      },
      outputs: [state, memory, reused, diagnostics],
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
      inputs: [state, memory],
      procedure: formulas(carried.map(({ start }) => start)),
      outputs: [reused],
    },
    ...(step.memory.length > 0 ? [begin] : []),
  ]);
}

export function compileChecks(step: Step): Program | undefined {
  if (step.checks.length === 0) return undefined;
  const { parameters, state } = buffersFor(step);
  const summary = "Returns 0 if a run can start here, or else the number of a refusal.";
  const procedure = { statements: step.checks, results: [] };
  return assemble(parameters, step.size, [
    { name: "check", summary, inputs: [state], procedure, outputs: [] },
  ]);
}

export function compileInitial(frame: Frame, values: Vector): Program {
  const { parameters, state } = buffersFor(frame);
  const summary = "Writes the initial state.";
  return assemble(parameters, variable("h"), [
    { name: "initialise", summary, inputs: [], procedure: formulas(values), outputs: [state] },
  ]);
}

/** Its results are the `reported` arrays, and then the new state. */
export function compileProjection(
  frame: Frame,
  procedure: Procedure,
  reported: readonly Variable[],
): Program {
  const { parameters, clock, state } = buffersFor(frame);
  const summary =
    "Moves the state to the nearest point of the manifold. Returns 0 if it finds one.";
  const outputs = [external("observed", reported), state];
  return assemble(parameters, variable("h"), [
    { name: "project", summary, inputs: [clock, state], procedure, outputs },
  ]);
}

/** `assess` reports on the state, and `resetMomentum` takes its momentum away. */
export function compileOptimiser(
  step: Step,
  {
    assessment,
    reported,
    atRest,
    rounding,
  }: { assessment: Procedure; reported: readonly Variable[]; atRest: Vector; rounding: Expr },
): Program {
  const { parameters, state } = buffersFor(step);
  const inputs = [state, external("memory", variablesOf(step.memory))];
  const summary = "Writes the objective, how far the point is from optimal, and the multipliers.";
  return assemble(parameters, step.size, [
    {
      name: "assess",
      summary,
      inputs,
      procedure: assessment,
      outputs: [external("observed", reported)],
    },
    {
      name: "resetMomentum",
      summary: "Sets the momentum to 0.",
      inputs,
      procedure: formulas(atRest),
      outputs: inputs,
    },
    {
      name: "roundingError",
      summary: "Writes the rounding error of the objective, in units of ε.",
      inputs,
      procedure: formulas([rounding]),
      outputs: [external("detail", [variable("terms")])],
    },
  ]);
}

/** `h` is the run's step, and the results are numbers. */
export function compileObservables(frame: Frame, procedure: Procedure, h = variable("h")): Program {
  const { parameters, clock, state } = buffersFor(frame);
  const outputs = [
    external(
      "observed",
      procedure.results.map(() => variable("observed")),
    ),
  ];
  const summary = "Writes the invariants, then the observables.";
  return assemble(parameters, h, [
    { name: "observe", summary, inputs: [clock, state], procedure, outputs },
  ]);
}
