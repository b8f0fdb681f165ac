/** The flags --set and --data, as options of a run. */
import { stateNames } from "../../runtime/interface/names.js";
import type { Model } from "../../runtime/interface/scheme.js";
import type { StartOptions } from "../../runtime/plan/start.js";
import { readTable } from "../io/table.js";
import { describeShape } from "../model/expressions/array-values.js";
import { InputError, suggestion } from "../support/errors.js";
import { numberFrom, splitSetting } from "./arguments.js";

export interface SettingFlags {
  set?: string[];
  data?: string[];
}

function dataOf({ data = [] }: Model, settings: readonly string[] = []) {
  const tables = settings.map((setting) => {
    const [name, file] = splitSetting(setting, "--data", "name=file.csv");
    const known = data.map((item) => item.name);
    const { shape } = data[known.indexOf(name)] ?? {};
    if (!shape)
      throw new InputError(
        `--data ${setting}: The model has no data "${name}".${suggestion(name, known)}`,
      );
    const table = readTable(file);
    const essential = (lengths: readonly number[]) => lengths.filter((length) => length > 1).join();
    if (essential(table.shape) === essential(shape)) return [name, table.values] as const;
    throw new InputError(
      `This is ${describeShape(table.shape)}, and the model's ${name} is ${describeShape(shape)}.`,
      { file },
    );
  });
  return Object.fromEntries(tables);
}

function valuesOf(model: Model, settings: readonly string[] = []) {
  const parameterNames = model.parameters.map(({ name }) => name);
  const variableNames = [...model.state.map(({ name }) => name), ...stateNames(model)];
  const values = settings.map((setting) => {
    const fail = (cause: string): never => {
      throw new InputError(`--set ${setting}: ${cause}`);
    };
    const [name, text] = splitSetting(setting, "--set", "name=value");
    const known = [...parameterNames, ...variableNames];
    if (!known.includes(name)) {
      fail(`"${name}" is neither a parameter nor a state variable.${suggestion(name, known)}`);
    }
    return [name, numberFrom(text, fail)] as const;
  });
  const among = (names: string[]) =>
    Object.fromEntries(values.filter(([name]) => names.includes(name)));
  return { parameters: among(parameterNames), initial: among(variableNames) };
}

export function settingsOf(model: Model, { set, data }: SettingFlags): StartOptions {
  return { ...valuesOf(model, set), data: dataOf(model, data) };
}
