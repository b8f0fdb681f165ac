/** A scheme straight from a model, with no files in between. */
import type { Model as RuntimeModel, Scheme } from "../runtime/scheme.js";
import { printProgram } from "./emit/typescript/printer.js";
import type { Program } from "./kernel/program.js";
import { schemeNamed, warningsOf } from "./methods/selection.js";
import type { Model } from "./model/model.js";
import { compileModel, compileScheme, simdKernel } from "./pipeline.js";

/** The text is the printer's alone: of the model it holds only numbers and checked identifiers. */
function instantiate<F>(program: Program): F {
  const source = printProgram(program, { name: "prepare", typed: false });
  return (new Function(`"use strict"; return ${source}`) as () => F)();
}

export interface Loaded {
  readonly scheme: Scheme;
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
  const runtimeModel: RuntimeModel = {
    ...compiledModel.data,
    ...(model.data.length > 0 && {
      data: model.data.map(({ variable: { name, shape, typical } }) => ({
        name,
        shape,
        values: typical,
      })),
    }),
    prepareInitial: instantiate(compiledModel.initial),
    invariants: [
      ...compiledModel.data.invariants,
      ...(compiled.observer ? [compiled.observer.added] : []),
    ],
    prepareObserver: instantiate(compiled.observer?.program ?? compiledModel.observer),
    ...(compiledModel.projection && {
      prepareProjection: instantiate<RuntimeModel["prepareProjection"]>(compiledModel.projection),
    }),
  };
  const scheme: Scheme = {
    ...compiled.data,
    model: runtimeModel,
    prepare: instantiate(compiled.program),
    ...(compiled.checks && { prepareCheck: instantiate<Scheme["prepareCheck"]>(compiled.checks) }),
    ...(compiled.optimiser && {
      prepareOptimiser: instantiate<Scheme["prepareOptimiser"]>(compiled.optimiser),
    }),
    ...(withSimd && { simd: await simdKernel(compiledModel, compiled) }),
  };
  return {
    scheme,
    notes: [...model.warnings, ...(note ? [note] : []), ...warningsOf(compiled.derived)],
  };
}
