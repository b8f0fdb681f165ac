/** The equation that a model was turned into, for one that is written in other terms. */
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable, ZERO } from "../../algebra/graph/expression.js";
import type { Model } from "../../model/model.js";
import { textOfList } from "../../model/values/tables.js";
import type { System } from "../../systems/system.js";
import type { Line } from "./line.js";
import type { Names } from "./names.js";
import { linesOfTable, tableOf } from "./table.js";

const REWRITTEN_KEYS = [
  "lagrangian",
  "amplitudes",
  "brackets",
  "relaxation",
  "temperature",
  "drift",
  "diffusion",
  "calculus",
] as const;

export function isRewritten({ written, generalFriction }: Model): boolean {
  return generalFriction !== undefined || REWRITTEN_KEYS.some((key) => written[key] !== undefined);
}

/** The model's own functions and definitions with subscripts, and the formulas that may use them, as written. */
export function writtenFunctions({ written }: Model): { target: string; value: string }[] {
  const definitions = Object.entries(written.definitions ?? {});
  if (!definitions.some(([head]) => /[([]/.test(head))) return [];
  const { hamiltonian, lagrangian, minimize } = written;
  const users = Object.entries({ H: hamiltonian, L: lagrangian, f: minimize });
  return [...definitions, ...users].flatMap(([target, value]) =>
    value === undefined ? [] : { target, value: textOfList(value).replace(/\s+/g, " ") },
  );
}

/** For each variable y, the drift f_y and the noise g_y in dy = f_y dt + g_y. */
export function reportEquations(system: System, names: Names): Line[] {
  const { model, state, noises } = system;
  const increments = noises.map(({ first, shape }) =>
    generalEntry(variable(noises.length > 1 ? `dW${first}` : "dW", shape)),
  );
  const fields = { f: system.drift, g: system.noiseField(increments) };
  const rows = Object.entries(fields).flatMap(([letter, field]) =>
    state.map(({ name, shape }, k) => ({
      target: variable(`${letter}_${name}`, shape),
      value: field[k],
    })),
  );
  const energy =
    model.written.lagrangian === undefined
      ? []
      : [{ target: variable("H"), value: model.hamiltonian }];
  return linesOfTable(
    tableOf(
      names,
      [...energy, ...rows].filter(({ value }) => value !== ZERO),
    ),
  );
}
