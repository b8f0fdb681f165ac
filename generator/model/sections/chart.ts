/** Reads a declared chart. identities.ts checks that it is one. */
import { subscriptsOf } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { variable, type Expr } from "../../algebra/graph/expression.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import { suggestion } from "../../support/errors.js";
import { isName } from "../expressions/tokens.js";
import type { Chart, ChartVariable, Quantity } from "../model.js";
import type { ModelFile, Written } from "../source/schema.js";
import type { Source } from "../source/source.js";
import { entryName, type Declarations } from "./declarations.js";

export function chartVariable(name: string, value: Expr): ChartVariable {
  return { variable: { ...variable(name), typical: typicalValues(value) }, value };
}

/** The coordinates, the momenta, then the Casimirs. */
export function variablesOf({ coordinates, momenta, casimirs }: Chart): ChartVariable[] {
  return [...coordinates, ...momenta, ...casimirs];
}

export function readChart(
  source: Source,
  file: ModelFile,
  names: Declarations,
  declared: readonly Quantity[],
): Chart | undefined {
  const written = file.chart;
  if (!written) return undefined;
  if (!file.structure) {
    source.atKey(["chart"])(
      'A canonical model needs no chart. "chart" goes with "state" and "structure".',
    );
  }
  const taken = new Set(declared.map(({ name }) => name));
  const [coordinates, momenta] = (["coordinates", "momenta"] as const).map((key) =>
    Object.entries(written[key]).map(([name, text]) => {
      const path = ["chart", key, name];
      if (!isName(name)) source.atKey(path)(`"${name}" is not a name. Use letters, digits and _.`);
      if (taken.has(name) || ["t", "pi", ...Object.keys(file.parameters ?? {})].includes(name)) {
        source.atKey(path)(`"${name}" already has a meaning. Choose another name.`);
      }
      taken.add(name);
      return chartVariable(name, names.scope.read(text, source.at(path)));
    }),
  );
  if (coordinates.length !== momenta.length || coordinates.length === 0) {
    source.atKey(["chart", "momenta"])(
      "A chart needs at least one coordinate, and one momentum for each.",
    );
  }
  const chart = {
    coordinates,
    momenta,
    casimirs: declared.map(({ name, value }) => chartVariable(name, value)),
  };
  return {
    ...chart,
    inverse: written.inverse && readInverse(source, written.inverse, names, chart),
  };
}

function readInverse(
  source: Source,
  written: Readonly<Record<string, Written>>,
  { scope, state, parameters }: Declarations,
  chart: Chart,
): Expr[] {
  const path = ["chart", "inverse"];
  const entries = state.flatMap(({ name, shape }) =>
    subscriptsOf(shape).map((at) => entryName(name, at)),
  );
  const keys = new Map(Object.keys(written).map((key) => [key.replace(/\s/g, ""), key]));
  for (const [name, key] of keys) {
    if (entries.includes(name)) continue;
    source.atKey([...path, key])(`"${key}" is not a state variable.${suggestion(name, entries)}`);
  }
  const own = variablesOf(chart).map((item) => item.variable);
  const bound = new Map(own.map((item) => [item.name, item]));
  return entries.map((name) => {
    const key =
      keys.get(name) ??
      source.atKey(path)(`The inverse lacks ${name}. Give every variable, or leave "inverse" out.`);
    const fail = source.at([...path, key]);
    const value = scope.read(written[key], fail, bound);
    const stranger = [...variablesIn([value])].find((x) => ![...own, ...parameters].includes(x));
    if (!stranger) return value;
    return fail(
      `The inverse may use ${[...bound.keys()].join(", ")} and parameters, but not "${stranger.name}".`,
    );
  });
}
