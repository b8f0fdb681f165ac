/**
 * The way from a model to a program, which `generate` writes out and `run` loads:
 *
 *     model file → Model → System → Derivation → Program
 *           read      classify   derive      compile
 */
import type { Model as RuntimeModel, Scheme } from "../runtime/interface/scheme.js";
import { sizeOf } from "./algebra/graph/indices.js";
import { wordingsOf } from "./guarantees/guarantee.js";
import {
  compileChecks,
  compileInitial,
  compileObservables,
  compileOptimiser,
  compileProjection,
  compileStep,
} from "./kernel/compile.js";
import { vectorKernel, type VectorKernel } from "./kernel/lanes/vector-kernel.js";
import type { Procedure } from "./kernel/language/statements.js";
import { countOperations, totalOf, type OperationCount } from "./kernel/program/operation-count.js";
import type { Program } from "./kernel/program/program.js";
import { buffersOf } from "./kernel/program/walk.js";
import { lengthOfAll } from "./kernel/schedule/scope.js";
import { consistentStart } from "./methods/constrained/start.js";
import { MODIFIED_ENERGY, summed } from "./methods/modified/option.js";
import { deriveScheme, type DerivedScheme } from "./methods/selection.js";
import { shapeOfFamily } from "./model/expressions/families.js";
import type { Constraint, Model, SchemeRequest } from "./model/model.js";
import { describeConstraints } from "./model/sections/constraints.js";
import { withinSizeBudget } from "./support/size-budget.js";
import { System } from "./systems/system.js";

export interface CompiledModel {
  readonly model: Model;
  readonly system: System;
  readonly initial: Program;
  readonly observer: Program;
  readonly projection?: Program;
  /** What the runtime is told, apart from the code. */
  readonly data: Omit<RuntimeModel, "prepareInitial" | "prepareObserver" | "prepareProjection">;
}

export interface CompiledScheme {
  readonly derived: DerivedScheme;
  readonly program: Program;
  readonly checks?: Program;
  readonly optimiser?: Program;
  /** In place of the model's, where the scheme adds an invariant. */
  readonly observer?: { readonly program: Program; readonly added: string };
  readonly operations: OperationCount;
  readonly data: Omit<Scheme, "model" | "prepare" | "prepareCheck" | "prepareOptimiser" | "simd">;
}

/** The invariants, those that a scheme adds, then the observables. */
function watched(
  { invariants, observables }: Model,
  added: Procedure = { statements: [], results: [] },
): Procedure {
  const [before, after] = [invariants, observables].map((items) => items.map(({ value }) => value));
  return { statements: added.statements, results: [...before, ...added.results, ...after] };
}

export const compileModel = (model: Model): CompiledModel =>
  withinSizeBudget(() => programsOfModel(model), model.at());

function programsOfModel(model: Model): CompiledModel {
  const system = new System(model);
  const start =
    model.constraints.length > 0 && !model.problem ? consistentStart(system) : undefined;
  const numbers = model.parameters.filter(({ shape }) => shape.length === 0);
  return {
    model,
    system,
    initial: compileInitial(model, model.initial),
    observer: compileObservables(model, watched(model)),
    projection: start && compileProjection(model, start.procedure, start.reported),
    data: {
      name: model.name,
      state: model.declaredState.map(({ name, shape }) => ({ name, shape })),
      parameters: numbers.map(({ name, typical = [] }) => ({ name, value: typical[0] })),
      ...(model.data.length > 0 && {
        data: model.data.map(({ variable: { name, shape, typical }, isFromFile }) => ({
          name,
          shape,
          ...(!isFromFile && { values: typical }),
        })),
      }),
      invariants: model.invariants.map(({ name }) => name),
      observables: model.observables.map(({ name }) => name),
      noises: system.noiseCount,
      ...(model.constraints.length > 0 && {
        manifold: {
          constraints: describeConstraints(model.constraints),
          projects: model.projectsInitial,
        },
      }),
    },
  };
}

function countOf(constraints: readonly Constraint[] = []): number {
  return constraints.reduce((count, { index }) => count + sizeOf(shapeOfFamily(index)), 0);
}

/** Rough figures, which only size the slices of an ensemble's work. */
const [TYPICAL_SWEEPS, COST_OF_A_NORMAL, COST_OF_A_SERIES] = [8, 20, 100];

/** Each scheme starts from a system of its own, so that its code does not depend on the others. */
export const compileScheme = (model: Model, request: SchemeRequest): CompiledScheme =>
  withinSizeBudget(() => programsOfScheme(model, request), request.at());

function programsOfScheme(model: Model, request: SchemeRequest): CompiledScheme {
  const system = new System(model);
  const derived = deriveScheme(system, request);
  const { name, method, order, preserves, step, shortestAssuredStep, modified, optimiser } =
    derived;
  const [program, checks] = [compileStep(step), compileChecks(step)];
  const carried = buffersOf(program).find(
    ({ name, isExternal }) => isExternal && name === "carried",
  )?.length;
  const operations = countOperations(program);
  const isSeries = step.sampler.statements.some(({ kind }) => kind === "repeat");
  const noiseCost = COST_OF_A_NORMAL * system.noiseCount * (isSeries ? COST_OF_A_SERIES : 1);
  const cost =
    totalOf(operations.step) +
    TYPICAL_SWEEPS * totalOf(operations.sweep) +
    operations.roots +
    noiseCost;
  return {
    derived,
    program,
    checks,
    optimiser: optimiser && compileOptimiser(step, optimiser),
    observer: modified && {
      program: compileObservables(model, watched(model, summed(modified, step.size)), step.size),
      added: MODIFIED_ENERGY,
    },
    operations,
    data: {
      ...{ version: 2, name, method: method.id, order, preserves: wordingsOf(preserves) },
      integrals: step.integrals.map(({ word, variable, isFirstHalf }) => ({
        word,
        count: sizeOf(variable.shape),
        ...(isFirstHalf && { isFirstHalf }),
      })),
      ...(shortestAssuredStep !== undefined && { shortestAssuredStep }),
      ...(derived.needsEqualSteps && { needsEqualSteps: true }),
      ...(step.memory.length > 0 && {
        memory: lengthOfAll(step.memory.map(({ variable }) => variable)),
      }),
      ...(carried && { kept: carried }),
      diagnostics: step.diagnostics.map(({ name, kind, warning }) => ({
        name,
        kind,
        ...(warning && { warning }),
      })),
      failures: program.failures,
      ...(checks && { refusals: checks.failures }),
      ...(optimiser && {
        optimiser: {
          constraints: countOf(model.constraints),
          inequalities: countOf(model.problem?.inequalities),
          canChooseStep: optimiser.canChooseStep,
          ...(model.problem?.isRotation && { isRotation: true }),
        },
      }),
      cost: cost + lengthOfAll(model.state),
    },
  };
}

/** A scheme in the form that a vector back end prints. */
export function vectorKernelOf(
  { model, observer }: CompiledModel,
  { program, derived, observer: own }: CompiledScheme,
): VectorKernel {
  return vectorKernel(program, own?.program ?? observer, {
    parameters: lengthOfAll(model.parameters),
    state: lengthOfAll(model.state),
    diagnostics: derived.step.diagnostics.length,
    integrals: lengthOfAll(derived.step.integrals.map(({ variable }) => variable)),
    observed: model.invariants.length + model.observables.length + (own ? 1 : 0),
  });
}
