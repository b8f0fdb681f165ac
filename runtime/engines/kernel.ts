/** What the loader of a vector back end gives the runtime, and what it gets in return. */
import type { ModelPlaces, Scheme, SolverLayout } from "../interface/scheme.js";
import type { Plan } from "../plan/plan.js";
import { withRates } from "../plan/rates.js";
import type { EngineStorage } from "./engine.js";

/** What a kernel asks of the runtime. Each call names the lanes that it is about. */
export interface KernelHost {
  /** Ends the paths with the scheme's failure of this number. */
  fail(failure: number, lanes: readonly number[]): void;
  /** Solves the equations of the solver with this index, by Newton's method. */
  newton(solver: number, lanes: readonly number[]): void;
}

/** A kernel with a memory of its own, ready to run. */
export interface LoadedKernel {
  /** All of the memory, in which the solvers' layouts give places. */
  readonly memory: Float64Array;
  readonly storage: EngineStorage;
  readonly solvers: readonly SolverLayout[];
  /** The observer sees the run's own step, also during a short last one. */
  setup(h: number, runStep: number): void;
  /** These two are as for a `Stepper`. */
  begin?(): void;
  start(): void;
  observe(): void;
  /** Takes the steps that `span` asks for. */
  advance(): void;
  /** Evaluates a solver's equations, at least in this lane. */
  evaluate(solver: number, lane: number): void;
}

export interface CompiledCode<Code> {
  /** Whatever the loader needs. It can be posted to a worker. */
  readonly code: Code;
  readonly lanes: number;
  /** The fewest paths in a block of this kernel's ensembles. */
  readonly smallestBlock: number;
}

/** The runtime's half of a vector back end. */
export interface Loader<Code> {
  /** Throws an `OptionError` if the scheme has no kernel for this back end. */
  compile(scheme: Scheme): Promise<CompiledCode<Code>>;
  load(code: Code, plan: Plan, host: KernelHost): Promise<LoadedKernel>;
}

/** A view of `length` doubles for each of some lanes. */
export function viewOf(
  memory: Float64Array,
  start: number,
  length: number,
  lanes = 1,
): Float64Array {
  return memory.subarray(start, start + length * lanes);
}

/** Writes the parameters, and returns the arrays that every version of a kernel lays out alike. */
export function modelStorage(
  memory: Float64Array,
  layout: ModelPlaces & { lanes: number },
  plan: Plan,
) {
  const { lanes } = layout;
  memory.set(withRates(plan.parameters, plan.rates), layout.parameters);
  return {
    quantities: viewOf(memory, layout.quantities, plan.quantities.length, lanes),
    sums: viewOf(memory, layout.sums, plan.quantities.length, lanes),
    diagnostics: viewOf(memory, layout.diagnostics, plan.diagnostics.length, lanes),
    noise: memory.subarray(layout.noise),
    detail: viewOf(memory, layout.detail ?? 0, 1, lanes),
    clock: viewOf(memory, layout.clock, 1),
  };
}

/** A view of `count` words for each lane, in halves. */
export function wordsAt(
  memory: Float64Array,
  start: number,
  count: number,
  lanes: number,
): Int32Array {
  return new Int32Array(memory.buffer, memory.BYTES_PER_ELEMENT * start, 2 * count * lanes);
}
