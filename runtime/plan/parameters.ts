/** The parameters and the data of a run, from the model's own and the caller's. */
import { OptionError } from "../errors.js";
import { entryCount } from "../interface/names.js";
import type { Model } from "../interface/scheme.js";
import { entriesOfOption, isList, requireFinite, unknownNameError } from "./option-checks.js";

/** The parameters, and then the entries of each data array. */
export function parametersOf(model: Model, given?: object, givenData?: object): Float64Array {
  const { parameters, data = [] } = model;
  const names = parameters.map(({ name }) => name);
  const dataLength = data.reduce((sum, { shape }) => sum + entryCount(shape), 0);
  const values = new Float64Array(names.length + dataLength);
  values.set(parameters.map(({ value }) => value));
  writeData(values.subarray(names.length), data, givenData);
  for (const [name, value] of entriesOfOption(given, '"parameters"')) {
    if (!names.includes(name)) throw unknownNameError(name, "parameter", names);
    values[names.indexOf(name)] = requireFinite(value, `The parameter ${name}`);
  }
  return values;
}

type DataArray = NonNullable<Model["data"]>[number];

/** Writes the data arrays one after another: the caller's where given, and else the model's. */
function writeData(target: Float64Array, data: readonly DataArray[], given?: object): void {
  const names = data.map(({ name }) => name);
  const givenArrays = new Map(entriesOfOption(given, '"data"'));
  for (const name of givenArrays.keys()) {
    if (!names.includes(name)) throw unknownNameError(name, "data", names);
  }
  let start = 0;
  for (const array of data) {
    const end = start + entryCount(array.shape);
    writeDataArray(target.subarray(start, end), array, givenArrays.get(array.name) ?? array.values);
    start = end;
  }
}

/** `values` must be a list of all the entries, or a list of rows. */
function writeDataArray(target: Float64Array, { name, shape }: DataArray, values: unknown): void {
  if (values === undefined) {
    throw new OptionError(
      `The model reads ${name} from a file, so a run must be given it: data: { ${name} }.`,
    );
  }
  const rows = isList(values) && isList(values[0]) ? Array.from(values) : [values];
  const width = target.length / rows.length;
  const isRow = (row: unknown): row is ArrayLike<unknown> => isList(row) && row.length === width;
  if ((rows.length !== 1 && rows.length !== shape[0]) || !rows.every(isRow)) {
    const wanted =
      shape.length === 1
        ? `${shape[0]} values`
        : `${shape[0]} rows of ${target.length / shape[0]} values`;
    throw new OptionError(`The data ${name} needs ${wanted}. Its shape is fixed at generation.`);
  }
  rows.forEach((row, i) => {
    for (let j = 0; j < width; j++)
      target[i * width + j] = requireFinite(row[j], "Each entry of the data");
  });
}
