/** The names of a model: sizes, parameters, state variables and definitions. */
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { constant, variable, type Variable } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";
import type { Value } from "../expressions/array-values.js";
import { Scope, type Bound } from "../expressions/scope.js";
import type { ModelFile, Written } from "../source/schema.js";
import type { KeyPath, Source } from "../source/source.js";
import { readData, type Data } from "./data.js";

const MOST_ENTRIES = 1e6;
const MOST_AXES = 3;

export interface Declarations {
  readonly scope: Scope;
  readonly time: Variable;
  /** The numbers, and then the data. */
  readonly parameters: Variable[];
  readonly data: Data[];
  readonly state: Variable[];
  readonly coordinates: Variable[];
}

/** The items of a list, or a lone item, each with its path. */
export function itemsOf<T>(value: T | T[] | undefined, path: KeyPath): [T, KeyPath][] {
  if (Array.isArray(value)) return value.map((item, k) => [item, [...path, k]]);
  return value === undefined ? [] : [[value, path]];
}

export function readWhole(scope: Scope, text: Written, fail: Fail, bound?: Bound): number {
  const value = scope.read(text, (cause) => fail(cause), bound);
  const isWhole = value.kind === "constant" && Number.isSafeInteger(toNumber(value.value));
  return isWhole ? toNumber(value.value) : fail(`"${text}" must be a whole number, or a size.`);
}

/** Declares a name whose meaning is read at its first use, so that order does not matter. */
function declareLazily(scope: Scope, source: Source, path: KeyPath, read: () => Value) {
  const name = String(path.at(-1));
  let value: Value | undefined;
  let isBeingRead = false;
  const meaning = () => {
    if (value) return value;
    if (isBeingRead) source.atKey(path)(`"${name}" is defined in terms of itself.`);
    isBeingRead = true;
    try {
      return (value = read());
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return source.atKey(path)("Definitions nest too deeply. List each before those that use it.");
    }
  };
  scope.declare(name, meaning, source.atKey(path));
  return meaning;
}

function declareVariable(scope: Scope, text: string, fail: Fail): Variable {
  const [, name = text, ranges] = /^\s*(.*?)\s*(?:\[(.*)\])?\s*$/.exec(text) ?? [];
  const shape = (ranges?.split(",") ?? []).map((range) => {
    const ends = range.split(":");
    if (ends.length !== 2 || readWhole(scope, ends[0], fail) !== 1) {
      fail(`Declare an array as ${name}[1:N]: its indices start at 1.`);
    }
    return readWhole(scope, ends[1], fail);
  });
  if (shape.length > MOST_AXES) fail(`An array has at most ${MOST_AXES} subscripts.`);
  if (shape.some((length) => length < 1) || sizeOf(shape) > MOST_ENTRIES) {
    fail(`"${name}" must have from 1 to ${MOST_ENTRIES} entries.`);
  }
  const declared = variable(name, shape);
  scope.declare(name, () => declared, fail);
  return declared;
}

function declareState(
  scope: Scope,
  source: Source,
  file: ModelFile,
): Pick<Declarations, "state" | "coordinates"> {
  if (file.matrix !== undefined) {
    const W = declareVariable(scope, file.matrix, source.at(["matrix"]));
    const isSquare = W.shape.length === 2 && W.shape[0] === W.shape[1];
    return isSquare
      ? { state: [W], coordinates: [] }
      : source.at(["matrix"])("Expected a square matrix, such as W[1:n, 1:n].");
  }
  const [coordinates, momenta, state] = (["coordinates", "momenta", "state"] as const).map((key) =>
    itemsOf(file[key], [key]).map(([text, path]) => declareVariable(scope, text, source.at(path))),
  );
  const classes = "Give either coordinates and momenta, or state and structure.";
  if (state.length > 0) {
    if (coordinates.length + momenta.length > 0) source.atKey(["state"])(classes);
    if (!file.structure) source.atKey(["state"])('"state" needs "structure", the rows of B(y).');
    return { state, coordinates };
  }
  if (coordinates.length === 0) source.at([])(`The model has no variables. ${classes}`);
  if (file.structure) source.atKey(["structure"])(classes);
  const shapes = (list: Variable[]) => list.map(({ shape }) => shape.join()).join(";");
  const mayLackMomenta = file.minimize !== undefined && momenta.length === 0;
  if (
    !mayLackMomenta &&
    (coordinates.length !== momenta.length || shapes(coordinates) !== shapes(momenta))
  ) {
    source.at(["momenta"])('Under "momenta", give each coordinate one momentum of its own size.');
  }
  return { state: [...coordinates, ...momenta], coordinates };
}

export function declareNames(source: Source, file: ModelFile): Declarations {
  const scope = new Scope({ boundary: file.boundary });
  const time = variable("t");
  scope.declare("t", () => time, source.at([]));

  const sizes = Object.entries(file.sizes ?? {}).map(([name, text]) => {
    const path = ["sizes", name];
    return declareLazily(scope, source, path, () =>
      constant(readWhole(scope, text, source.at(path))),
    );
  });
  const parameters = Object.keys(file.parameters ?? {}).map((name) => {
    const parameter = variable(name);
    scope.declare(name, () => parameter, source.atKey(["parameters", name]));
    return parameter;
  });
  const definitions = Object.entries(file.definitions ?? {}).map(([name, text]) => {
    const path = ["definitions", name];
    return declareLazily(scope, source, path, () => scope.readValue(text, source.at(path)));
  });
  const data: Data[] = [];
  const tables = Object.entries(file.data ?? {}).map(([name, written], k) =>
    declareLazily(scope, source, ["data", name], () => {
      data[k] = readData(scope, name, written, source.file, (...path) =>
        source.at(["data", name, ...path]),
      );
      return data[k].variable;
    }),
  );
  const { state, coordinates } = declareState(scope, source, file);
  for (const read of [...sizes, ...tables, ...definitions]) read();

  Object.entries(file.parameters ?? {}).forEach(([name, text], k) => {
    const fail = source.at(["parameters", name]);
    const value = scope.read(text, fail);
    for (const other of variablesIn([value])) {
      fail(`The default of "${name}" uses "${other.name}". Move "${name}" to definitions.`);
    }
    parameters[k].typical = typicalValues(value);
    if (!Number.isFinite(typicalValues(value)[0])) fail(`"${name}" is not a finite real number.`);
  });
  return {
    scope,
    time,
    parameters: [...parameters, ...data.map((item) => item.variable)],
    data,
    state,
    coordinates,
  };
}

/** `q`, or `q[3]` and `W[1,2]` for the entries of an array. */
export function entryName(name: string, subscripts: readonly number[]): string {
  return subscripts.length === 0 ? name : `${name}[${subscripts.join()}]`;
}
