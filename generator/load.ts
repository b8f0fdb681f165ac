/** Turns a model into a scheme that the runtime can run, in memory and with no files written. */
import type { Model as RuntimeModel, Scheme } from "../runtime/interface/scheme.js";
import { printProgram } from "./emit/typescript/printer.js";
import type { Program } from "./kernel/program/program.js";
import { schemeNamed, warningsOf } from "./methods/selection.js";
import type { Model, SchemeRequest } from "./model/model.js";
import {
  compileModel,
  compileScheme,
  vectorKernelOf,
  type CompiledModel,
  type CompiledScheme,
} from "./pipeline.js";

/**
 * Prints a program as JavaScript, and evaluates it. That is safe for any model: the printer takes
 * only numbers and checked identifiers from the model's text.
 */
function instantiate<F>(program: Program): F {
  const source = printProgram(program, { name: "prepare", typed: false });
  return (new Function(`"use strict"; return ${source}`) as () => F)();
}

/** The model as the runtime sees it. Unlike emitted code, it has the values of data files too. */
export function runtimeModelOf({
  model,
  data,
  initial,
  observer,
  projection,
}: CompiledModel): RuntimeModel {
  const tables = model.data.map(({ variable: { name, shape, typical } }) => ({
    name,
    shape,
    values: typical,
  }));
  return {
    ...data,
    ...(tables.length > 0 && { data: tables }),
    prepareInitial: instantiate(initial),
    prepareObserver: instantiate(observer),
    ...(projection && {
      prepareProjection: instantiate<RuntimeModel["prepareProjection"]>(projection),
    }),
  };
}

/** The scheme as the runtime sees it, for the TypeScript back end only. */
export function schemeOf(
  compiledModel: CompiledModel,
  { data, program, checks, optimiser, observer }: CompiledScheme,
): Scheme {
  const model = runtimeModelOf(compiledModel);
  return {
    ...data,
    model: observer
      ? {
          ...model,
          invariants: [...model.invariants, observer.added],
          prepareObserver: instantiate(observer.program),
        }
      : model,
    prepare: instantiate(program),
    ...(checks && { prepareCheck: instantiate<Scheme["prepareCheck"]>(checks) }),
    ...(optimiser && { prepareOptimiser: instantiate<Scheme["prepareOptimiser"]>(optimiser) }),
  };
}

/** The assembler is imported late, as it is slow to load and one path does not need it. */
async function wasmOf(model: CompiledModel, scheme: CompiledScheme): Promise<Scheme["simd"]> {
  const { emitWasm } = await import("./emit/wasm/module.js");
  return emitWasm(vectorKernelOf(model, scheme));
}

export interface LoadedScheme {
  readonly scheme: Scheme;
  /** The method and options that the name stood for. */
  readonly request: SchemeRequest;
  /** Warnings about the model and the scheme, and the reason for a default scheme. */
  readonly notes: readonly string[];
}

/** Derives and compiles the scheme or method of this name, or else the model's first scheme. */
export async function loadScheme(
  model: Model,
  name: string | undefined,
  { withSimd }: { withSimd: boolean },
): Promise<LoadedScheme> {
  const compiledModel = compileModel(model);
  const { request, note } = schemeNamed(compiledModel.system, name);
  const compiled = compileScheme(model, request);
  return {
    scheme: {
      ...schemeOf(compiledModel, compiled),
      ...(withSimd && { simd: await wasmOf(compiledModel, compiled) }),
    },
    request,
    notes: [...model.warnings, ...(note ? [note] : []), ...warningsOf(compiled.derived)],
  };
}
