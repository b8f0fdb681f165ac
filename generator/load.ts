/** A scheme straight from a model, with no files in between. */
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

/** The text is the printer's alone: of the model it holds only numbers and checked identifiers. */
function instantiate<F>(program: Program): F {
  const source = printProgram(program, { name: "prepare", typed: false });
  return (new Function(`"use strict"; return ${source}`) as () => F)();
}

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

/** Without the SIMD kernel. */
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

/** The assembler takes a while to load, and one path does not need it. */
async function wasmOf(model: CompiledModel, scheme: CompiledScheme): Promise<Scheme["simd"]> {
  const { emitWasm } = await import("./emit/wasm/module.js");
  return emitWasm(vectorKernelOf(model, scheme));
}

export interface Loaded {
  readonly scheme: Scheme;
  readonly request: SchemeRequest;
  readonly notes: readonly string[];
}

export async function loadScheme(
  model: Model,
  name: string | undefined,
  withSimd: boolean,
): Promise<Loaded> {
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
