/** From a model file, or the same data as an object, to a checked model. */
import { basename, extname } from "node:path";
import { add, subtract } from "../algebra/arithmetic.js";
import { constant, ZERO, type Expr, type Variable } from "../algebra/expression.js";
import { index, sizeOf } from "../algebra/indices.js";
import { mentions, postorder, variablesIn } from "../algebra/traverse.js";
import { ZeroTest } from "../algebra/zero-test.js";
import { declareNames, itemsOf, readWhole, type Declarations } from "./declarations.js";
import { readInitial } from "./initial.js";
import type { Model, NoiseSource, Quantity, SchemeRequest } from "./model.js";
import { checkShape, type ModelFile } from "./schema.js";
import { Source } from "./source.js";
import { readTextFile } from "./text-file.js";
import { isName } from "./tokens.js";

const MOST_NOISES = 1e6;

export function readModel(input: string | ModelFile): Model {
  if (typeof input !== "string") return modelFrom(Source.fromObject(input));
  return modelFrom(Source.fromText(readTextFile(input), input));
}

export function modelFrom(source: Source): Model {
  const file = checkShape(source);
  const name = readName(source, file);
  const names = declareNames(source, file);
  const { scope, time, parameters, state } = names;
  const initial = readInitial(source, file, names);
  const hamiltonian = scope.read(file.hamiltonian, source.at(["hamiltonian"]));
  const noises = readNoises(source, file, names);
  const structure = readStructure(source, file, names);
  if (structure && file.friction !== undefined) {
    source.atKey(["friction"])('"friction" needs momenta. For a Poisson model use "damping".');
  }
  const rate = (key: "friction" | "damping", forbidden: Variable[]) => {
    const value = file[key] === undefined ? ZERO : scope.read(file[key], source.at([key]));
    const used = forbidden.find((candidate) => variablesIn([value]).has(candidate));
    return used ? source.at([key])(`"${key}" cannot depend on "${used.name}".`) : value;
  };
  const dynamics = [hamiltonian, ...noises.map((noise) => noise.hamiltonian)];
  return {
    ...{ name, file: source.file, written: file, time, parameters, state, initial },
    ...{ hamiltonian, noises, structure },
    friction: rate("friction", [time, ...state]),
    damping: rate("damping", state),
    ...readQuantities(source, file, names, hamiltonian),
    schemes: readSchemes(source, file),
    warnings: kinkWarnings([...dynamics, ...(structure?.flat() ?? [])], [time, ...state]),
  };
}

function kinkWarnings(dynamics: readonly Expr[], moving: readonly Variable[]): string[] {
  const moves = mentions(moving);
  const kinks = postorder(dynamics).flatMap((node) =>
    node.kind === "call" && ["abs", "sign", "min", "max"].includes(node.name) && moves(node)
      ? [node.name]
      : [],
  );
  return [...new Set(kinks)].map(
    (name) => `${name} is differentiated piecewise. The stated orders assume a smooth model.`,
  );
}

/** The name becomes a folder, so it may hold nothing that means something in a path. */
function readName(source: Source, file: ModelFile): string {
  const name = file.name ?? basename(source.file, extname(source.file));
  if (/^[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_. -]{0,78}[\p{L}\p{M}\p{N}_])?$/u.test(name)) return name;
  return source.at(["name"])(
    `${JSON.stringify(name)} cannot name a model, whose name becomes a folder. ` +
      'Set "name" to at most 80 letters, digits, hyphens and underscores.',
  );
}

function readNoises(source: Source, file: ModelFile, { scope }: Declarations): NoiseSource[] {
  return itemsOf(file.noise, ["noise"]).flatMap(([item, path]): NoiseSource[] => {
    if (typeof item !== "object") return [{ hamiltonian: scope.read(item, source.at(path)) }];
    const fail = source.at([...path, "for"]);
    const [, name = "", ...ends] = /^\s*(\S+?)\s*=([^:]+):([^:]+)$/.exec(item.for) ?? [];
    if (!isName(name)) fail('Expected a range, such as "k = 1:4".');
    const [first, last] = ends.map((end) => readWhole(scope, end, fail));
    if (last - first >= MOST_NOISES) fail(`A family has at most ${MOST_NOISES} noises.`);
    if (last < first) return [];

    const member = (value: Expr) =>
      scope.read(item.hamiltonian, source.at([...path, "hamiltonian"]), new Map([[name, value]]));
    const loop = index(name, constant(first), constant(last));
    const members = () =>
      Array.from({ length: last - first + 1 }, (_, k) => member(constant(first + k)));
    return [{ hamiltonian: member(loop), family: { index: loop, members } }];
  });
}

function readStructure(source: Source, file: ModelFile, { scope, state }: Declarations) {
  if (!file.structure) return undefined;
  const size = state.reduce((sum, { shape }) => sum + sizeOf(shape), 0);
  const needs = (count: number, what: string) =>
    `The state has ${size} variables, so this needs ${size} ${what}, not ${count}.`;
  if (file.structure.length !== size) {
    source.at(["structure"])(needs(file.structure.length, "rows"));
  }
  const rows = file.structure.map((row, i) => {
    const entries = row.map((text, j) => scope.read(text, source.at(["structure", i, j])));
    return row.length === size
      ? entries
      : source.at(["structure", i])(needs(row.length, "entries"));
  });

  const test = new ZeroTest();
  const shown = (i: number, j: number) => `B[${i + 1},${j + 1}] = ${file.structure?.[i][j]}`;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      if (test.isZero(add(rows[i][j], rows[j][i]))) continue;
      const fault = i === j ? "must be 0" : `must be the negative of ${shown(j, i)}`;
      source.at(["structure", i, j])(
        `The structure matrix is not skew-symmetric: ${shown(i, j)} ${fault}.`,
      );
    }
  }
  return rows;
}

/** Results list these beside the state, so all their names must differ. */
function readQuantities(source: Source, file: ModelFile, names: Declarations, energy: Expr) {
  const taken = new Set(names.state.map(({ name }) => name));
  if (taken.has("energy")) {
    source.at([file.state ? "state" : "coordinates"])(
      'Results report the Hamiltonian as "energy". Choose another name for the variable.',
    );
  }
  const read = (key: "casimirs" | "invariants" | "observables") =>
    Object.entries(file[key] ?? {}).flatMap(([name, text]): Quantity[] => {
      const fail = source.atKey([key, name]);
      if (!isName(name)) fail(`"${name}" is not a name. Use letters, digits and _.`);
      const value = names.scope.read(text, source.at([key, name]));
      if (name === "energy") {
        if (new ZeroTest().isZero(subtract(value, energy))) return [];
        fail('"energy" is always the Hamiltonian, and this differs from it. Choose another name.');
      }
      if (taken.has(name)) fail(`Results already have a "${name}". Choose another name.`);
      taken.add(name);
      return [{ name, value }];
    });
  return {
    invariants: [{ name: "energy", value: energy }, ...read("casimirs"), ...read("invariants")],
    observables: read("observables"),
  };
}

function readSchemes(source: Source, file: ModelFile): SchemeRequest[] {
  return Object.entries(file.schemes ?? {}).map(([name, written]) => {
    const path = ["schemes", name];
    if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]{0,79}$/u.test(name)) {
      source.atKey(path)(`"${name}" cannot be exported. Name a scheme with letters, digits and _.`);
    }
    const { method, ...options } = typeof written === "string" ? { method: written } : written;
    return { name, method, options, at: (...keys) => source.at([...path, ...keys]) };
  });
}
