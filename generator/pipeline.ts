/**
 * The way from a model to a program, which `generate` writes out and `run` loads:
 *
 *     model file → Model → System → Derivation → Program
 *           read      classify   derive      compile
 */
import type { Model as RuntimeModel, Scheme } from "../runtime/scheme.js";
import { sizeOf } from "./algebra/indices.js";
import {
  compileChecks,
  compileInitial,
  compileObservables,
  compileStep,
} from "./kernel/compile.js";
import { countOperations, totalOf, type OperationCount } from "./kernel/operation-count.js";
import type { Program } from "./kernel/program.js";
import { lengthOfAll } from "./kernel/scope.js";
import { deriveScheme, type DerivedScheme } from "./methods/selection.js";
import type { Model, SchemeRequest } from "./model/model.js";
import { System } from "./systems/system.js";

export interface CompiledModel {
  readonly model: Model;
  readonly system: System;
  readonly initial: Program;
  readonly observer: Program;
  /** What the runtime is told, apart from the code. */
  readonly data: Omit<RuntimeModel, "prepareInitial" | "prepareObserver">;
}

export interface CompiledScheme {
  readonly derived: DerivedScheme;
  readonly program: Program;
  readonly checks?: Program;
  readonly operations: OperationCount;
  readonly data: Omit<Scheme, "model" | "prepare" | "prepareCheck" | "simd">;
}

export function compileModel(model: Model): CompiledModel {
  const system = new System(model);
  const watched = [...model.invariants, ...model.observables];
  return {
    model,
    system,
    initial: compileInitial(model, model.initial),
    observer: compileObservables(
      model,
      watched.map(({ value }) => value),
    ),
    data: {
      name: model.name,
      state: model.declaredState.map(({ name, shape }) => ({ name, shape })),
      parameters: model.parameters.map(({ name, typical = [] }) => ({ name, value: typical[0] })),
      invariants: model.invariants.map(({ name }) => name),
      observables: model.observables.map(({ name }) => name),
      noises: system.noiseCount,
    },
  };
}

/** Rough figures, which only size the slices of an ensemble's work. */
const [TYPICAL_SWEEPS, COST_OF_A_NORMAL, COST_OF_A_SERIES] = [8, 20, 100];

/** Each scheme starts from a system of its own, so that its code does not depend on the others. */
export function compileScheme(model: Model, request: SchemeRequest): CompiledScheme {
  const system = new System(model);
  const derived = deriveScheme(system, request);
  const { name, method, order, preserves, step, shortestAssuredStep } = derived;
  const [program, checks] = [compileStep(step), compileChecks(step)];
  const operations = countOperations(program);
  const isSeries = step.sampler.statements.some(({ kind }) => kind === "repeat");
  const noiseCost = COST_OF_A_NORMAL * system.noiseCount * (isSeries ? COST_OF_A_SERIES : 1);
  const cost = totalOf(operations.step) + TYPICAL_SWEEPS * totalOf(operations.sweep) + noiseCost;
  return {
    derived,
    program,
    checks,
    operations,
    data: {
      ...{ version: 1, name, method: method.id, order, preserves },
      integrals: step.integrals.map(({ word, variable, isFirstHalf }) => ({
        word,
        count: sizeOf(variable.shape),
        ...(isFirstHalf && { isFirstHalf }),
      })),
      ...(shortestAssuredStep !== undefined && { shortestAssuredStep }),
      ...(step.memory.length > 0 && {
        memory: lengthOfAll(step.memory.map(({ variable }) => variable)),
      }),
      diagnostics: step.diagnostics.map(({ name, kind }) => ({ name, kind })),
      failures: program.failures,
      ...(checks && { refusals: checks.failures }),
      cost: cost + lengthOfAll(model.state),
    },
  };
}

export async function simdKernel(
  { model, observer }: CompiledModel,
  { program, derived }: CompiledScheme,
) {
  const { emitSimd } = await import("./emit/simd/module.js");
  return emitSimd(program, observer, {
    parameters: model.parameters.length,
    state: lengthOfAll(model.state),
    diagnostics: derived.step.diagnostics.length,
    integrals: lengthOfAll(derived.step.integrals.map(({ variable }) => variable)),
    observed: model.invariants.length + model.observables.length,
  });
}
