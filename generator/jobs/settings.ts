/**
 * Settings in the form of text, such as `a=2*pi` or `k=k.csv`. The flags --set and --data have this
 * form, and the record of a Slurm job stores them in it. Only the model can tell whether a name is
 * a parameter or a variable, so the command line hands them to a job unread.
 */
import { stateNames } from "../../runtime/interface/names.js";
import type { Model as RuntimeModel } from "../../runtime/interface/scheme.js";
import { typicalValues } from "../algebra/graph/evaluate.js";
import { readConstant } from "../model/expressions/scope.js";
import { InputError, suggestion, type Fail } from "../support/errors.js";

export interface TextSettings {
  /** Each is `name=value`, for a parameter or an initial value. */
  readonly set?: readonly string[];
  /** Each is `name=file`, for one of the model's data. */
  readonly data?: readonly string[];
}

/** The value of a number, or of a constant expression such as 2^-8 or 20*pi. */
export function readNumber(text: string, fail: Fail): number {
  const [value] = typicalValues(readConstant(text, fail));
  return Number.isFinite(value) ? value : fail("It is not a finite real number.");
}

const FORMS = { "--set": "name=value", "--data": "name=file.csv" };

/** The two sides of a setting. */
export function splitSetting(flag: keyof typeof FORMS, setting: string): [string, string] {
  const equals = setting.indexOf("=");
  if (equals < 0) throw new InputError(`${flag} ${setting}: Write ${FORMS[flag]}.`);
  const name = setting.slice(0, equals).replace(/\s/g, "");
  return [name, setting.slice(equals + 1)];
}

function readValue(setting: string, known: readonly string[]): [string, number] {
  const fail: Fail = (cause) => {
    throw new InputError(`--set ${setting}: ${cause}`);
  };
  const [name, text] = splitSetting("--set", setting);
  if (!known.includes(name)) {
    fail(`"${name}" is neither a parameter nor a state variable.${suggestion(name, known)}`);
  }
  return [name, readNumber(text, fail)];
}

function readDataFileName(setting: string, known: readonly string[]): [string, string] {
  const [name, file] = splitSetting("--data", setting);
  if (known.includes(name)) return [name, file];
  throw new InputError(
    `--data ${setting}: The model has no data "${name}".${suggestion(name, known)}`,
  );
}

/** The settings as the options `parameters`, `initial` and `data`. */
export function readSettings(model: RuntimeModel, { set = [], data = [] }: TextSettings) {
  const parameterNames = model.parameters.map(({ name }) => name);
  const variableNames = [...model.state.map(({ name }) => name), ...stateNames(model)];
  const dataNames = (model.data ?? []).map(({ name }) => name);
  const values = set.map((setting) => readValue(setting, [...parameterNames, ...variableNames]));
  const valuesOf = (names: readonly string[]) =>
    Object.fromEntries(values.filter(([name]) => names.includes(name)));
  return {
    parameters: valuesOf(parameterNames),
    initial: valuesOf(variableNames),
    data: Object.fromEntries(data.map((setting) => readDataFileName(setting, dataNames))),
  };
}
