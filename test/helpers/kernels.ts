import { printProgram } from "../../generator/emit/typescript/printer.js";
import { emitWasm } from "../../generator/emit/wasm/module.js";
import { compileStep } from "../../generator/kernel/compile.js";
import { StepDraft } from "../../generator/methods/framework/draft.js";
import { schemeOf } from "../../generator/load.js";
import { readModel } from "../../generator/model/read.js";
import { compileModel, compileScheme, vectorKernelOf } from "../../generator/pipeline.js";

/** A scheme, with a function that gives it a WebAssembly kernel of any number of lanes. */
function withLanes(model, compiled) {
  const scheme = schemeOf(model, compiled);
  const kernel = vectorKernelOf(model, compiled);
  return async (lanes) => ({ ...scheme, simd: await emitWasm(kernel, lanes) });
}

function compiledFrom(written, request) {
  const model = readModel({ ...written, schemes: { tested: request } });
  return [compileModel(model), compileScheme(model, model.schemes[0])];
}

export const schemeOnLanes = (model, request) => withLanes(...compiledFrom(model, request));

/** The same for a step that `write` states in the kernel language, and for its TypeScript. */
export function stepOnLanes(written, write) {
  const [model, compiled] = compiledFrom(written, "euler-maruyama");
  const draft = new StepDraft(model.system);
  const { step } = draft.complete(write(draft), { order: 1, truncation: "none" });
  const program = compileStep(step);
  const data = { ...compiled.data, failures: program.failures, kept: 0 };
  return {
    onLanes: withLanes(model, { ...compiled, program, data }),
    text: printProgram(program, { name: "prepare", typed: true }),
  };
}
