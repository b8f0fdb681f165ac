import { entry, subscriptsOf } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import type { Table } from "../../io/table.js";
import type { Locate } from "../../support/errors.js";
import { Entries, onlyParameters, requireShape } from "../expressions/entries.js";
import type { Scope } from "../expressions/scope.js";
import type { InitialValue, ModelFile } from "../source/schema.js";
import type { Source } from "../source/source.js";
import {
  dataVariable,
  isPlainNumber,
  itemsOfList,
  readDataFile,
  readNumbers,
  type Data,
} from "./data.js";
import { entryName, type Declarations } from "./declarations.js";
import { fromSpectrum } from "./spectrum.js";

/** A longer list of plain numbers is emitted as a table, not as code. */
const LONGEST_WRITTEN_OUT = 64;

function tableOf(
  scope: Scope,
  written: InitialValue,
  beside: string,
  at: Locate,
): Table | undefined {
  if (typeof written !== "object") return undefined;
  if ("file" in written) return readDataFile(written.file, beside, at("file"));
  if ("spectrum" in written) {
    const [spectrum, weights] = (["spectrum", "weights"] as const).map((key) =>
      readNumbers(scope, itemsOfList(written[key], (...path) => at(key, ...path)).items),
    );
    return fromSpectrum(spectrum, weights, at);
  }
  if (written.flat().length <= LONGEST_WRITTEN_OUT || !written.flat().every(isPlainNumber))
    return undefined;
  const { shape, items } = itemsOfList(written, at);
  return { shape, values: readNumbers(scope, items) };
}

/** Reads the initial values, and makes them the typical values of the state. `optional` ones start at 0. */
export function readInitial(
  source: Source,
  file: ModelFile,
  names: Declarations,
  optional: readonly Variable[],
): { initial: Expr[]; tables: Data[] } {
  const { scope, state, parameters } = names;
  const entries = new Entries(
    scope,
    state,
    "a state variable",
    onlyParameters(parameters, "An initial value"),
  );
  const tables: Data[] = [];
  for (const [key, written] of Object.entries(file.initial ?? {})) {
    const path = ["initial", key];
    const at: Locate = (...inner) => source.at([...path, ...inner]);
    const table = tableOf(scope, written, source.file, at);
    if (!table) {
      entries.add(key, written as Parameters<Entries["add"]>[1], at, source.atKey(path));
      continue;
    }
    const { target, subscripts } = entries.targetOf(key, source.atKey(path));
    if (subscripts) at()(`"${key}" takes one value.`);
    requireShape(target, table.shape, at());
    const variable = dataVariable(`initial ${target.name}`, { ...table, shape: target.shape });
    tables.push({ variable, isFromFile: false });
    entries.set(target, entry(variable), at());
  }

  const initial = state.map((target) => {
    if (!entries.placeOf(target) && !optional.includes(target)) {
      source.atKey(["initial"])(`"${target.name}" has no initial value. Add it under "initial".`);
    }
    const value = entries.valueOf(target);
    target.typical = typicalValues(value, target.shape);
    const broken = target.typical.findIndex((number) => !Number.isFinite(number));
    if (broken < 0) return value;
    const name = entryName(target.name, subscriptsOf(target.shape)[broken]);
    return (entries.placeOf(target, broken) ?? source.atKey(["initial"]))(
      `The initial value of ${name} is not a finite real number.`,
    );
  });
  return { initial, tables };
}
