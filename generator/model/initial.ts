import { subscriptsOf } from "../algebra/arrays.js";
import { typicalValues } from "../algebra/evaluate.js";
import type { Expr } from "../algebra/expression.js";
import { entryName, type Declarations } from "./declarations.js";
import { Entries, parametricReader } from "./entries.js";
import type { ModelFile } from "./schema.js";
import type { Source } from "./source.js";

/** Reads the initial values, and makes them the typical values of the state. */
export function readInitial(source: Source, file: ModelFile, names: Declarations): Expr[] {
  const { scope, state } = names;
  const read = parametricReader(names, "An initial value");
  const entries = new Entries(scope, state, "a state variable", read);
  for (const [key, written] of Object.entries(file.initial ?? {})) {
    const path = ["initial", key];
    entries.add(key, written, (...inner) => source.at([...path, ...inner]), source.atKey(path));
  }

  return state.map((target) => {
    const value = entries.valueOf(target);
    const numbers = typicalValues(value, target.shape);
    subscriptsOf(target.shape).forEach((at, k) => {
      const fail = entries.placeOf(target, at);
      if (fail && Number.isFinite(numbers[k])) return;
      const name = entryName(target.name, at);
      fail?.(`The initial value of ${name} is not a finite real number.`);
      source.atKey(["initial"])(`"${name}" has no initial value. Add it under "initial".`);
    });
    target.typical = numbers;
    return value;
  });
}
