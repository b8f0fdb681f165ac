import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";

/** One scheme of a model, compiled as far as its program, for tests that look inside it. */
export function compiled(model, scheme) {
  const read = readModel({ ...model, schemes: { scheme } });
  return compileScheme(read, read.schemes[0]);
}
