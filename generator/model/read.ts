/** From a model file, or the same data as an object, to a checked model. */
import { basename, extname } from "node:path";
import { subtract } from "../algebra/graph/arithmetic.js";
import { ZERO, type Expr, type Variable } from "../algebra/graph/expression.js";
import { mentions, postorder, variablesIn } from "../algebra/graph/traverse.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import { readTextFile } from "../io/text-file.js";
import { withinSizeBudget } from "../support/size-budget.js";
import { kindOf } from "./checks/classes.js";
import { checkIdentities } from "./checks/identities.js";
import { isName } from "./expressions/tokens.js";
import type { Model, NoiseSource, Quantity, SchemeRequest } from "./model.js";
import { readChart } from "./sections/chart.js";
import { readConstraints } from "./sections/constraints.js";
import { declareNames, type Declarations } from "./sections/declarations.js";
import { readInitial } from "./sections/initial.js";
import { assumptionsOf, readLax } from "./sections/lax.js";
import { readMatrices } from "./sections/matrices.js";
import { readNoises } from "./sections/noises.js";
import { readProblem } from "./sections/problem.js";
import type { ModelFile } from "./source/schema.js";
import { checkShape } from "./source/shape.js";
import { Source } from "./source/source.js";
import { writtenOut } from "./written-out.js";

export function readModel(input: string | ModelFile): Model {
  if (typeof input !== "string") return modelFrom(Source.fromObject(input));
  return modelFrom(Source.fromText(readTextFile(input), input));
}

export const modelFrom = (source: Source): Model =>
  withinSizeBudget(() => checkedModel(source), source.at([]));

function checkedModel(source: Source): Model {
  const file = checkShape(source);
  const [name, kind] = [readName(source, file), kindOf(source, file)];
  const names = declareNames(source, file);
  const { scope, time, state, coordinates } = names;
  const { initial, tables } = readInitial(
    source,
    file,
    names,
    kind === "optimisation" ? state.slice(coordinates.length) : [],
  );
  const hamiltonian = scope.read(file.hamiltonian ?? 0, source.at(["hamiltonian"]));
  const { structure, linear, assumptions = [] } = readMatrices(source, file, names, kind, initial);
  const noises = readNoises(source, file, names);
  const constraints = readConstraints(source, file, names, "constraints");
  const lax = kind === "isospectral" ? readLax(source, file, names, hamiltonian) : undefined;
  const problem =
    kind === "optimisation" ? readProblem(source, file, names, constraints) : undefined;
  const rate = (key: "friction" | "damping", forbidden: Variable[]) => {
    const value = file[key] === undefined ? ZERO : scope.read(file[key], source.at([key]));
    const used = forbidden.find((candidate) => variablesIn([value]).has(candidate));
    return used ? source.at([key])(`"${key}" cannot depend on "${used.name}".`) : value;
  };
  const dynamics = [problem?.objective ?? hamiltonian, ...noises.map((noise) => noise.hamiltonian)];
  const energy =
    linear || file.hamiltonian === undefined ? undefined : { name: "energy", value: hamiltonian };
  const quantities = readQuantities(
    source,
    file,
    names,
    problem ? { name: "objective", value: problem.objective } : energy,
  );
  const asWritten: Model = {
    ...{ name, kind, file: source.file, written: file, scope, at: (...path) => source.at(path) },
    ...{ time, state, declaredState: state, initial },
    ...{ hamiltonian, noises, structure, linear, lax, problem, constraints, ...quantities },
    parameters: [...names.parameters, ...tables.map(({ variable }) => variable)],
    data: [...names.data, ...tables],
    assumptions: lax ? assumptionsOf(lax, file, names, initial) : assumptions,
    read: (text, fail) => scope.read(text, fail),
    projectsInitial: `${file.projectInitial}`.toLowerCase() === "true",
    friction: rate("friction", [time, ...state]),
    damping: rate("damping", state),
    chart: readChart(source, file, names, quantities.casimirs),
    schemes: readSchemes(source, file),
    warnings: [
      ...kinkWarnings([...dynamics, ...(structure?.flat() ?? [])], [time, ...state]),
      ...idleNoiseWarnings(noises, state),
    ],
  };
  const model = structure ? writtenOut(asWritten) : asWritten;
  return { ...model, warnings: [...model.warnings, ...checkIdentities(model)] };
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

function idleNoiseWarnings(noises: readonly NoiseSource[], state: readonly Variable[]): string[] {
  const moves = mentions(state);
  return noises
    .filter(({ hamiltonian }) => hamiltonian !== ZERO && !moves(hamiltonian))
    .map(
      ({ item }) =>
        `Noise ${item + 1} has no effect, as its Hamiltonian holds no variable. For dp = σ dW, write -σ*q.`,
    );
}

/** The name becomes a folder, so it may hold nothing that means something in a path. */
function readName(source: Source, file: ModelFile): string {
  const words = basename(source.file, extname(source.file)).split(/[^\p{L}\p{M}\p{N}_. -]+/u);
  const name =
    file.name ??
    words
      .map((word) => word.trim())
      .filter(Boolean)
      .join("-");
  if (/^[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_. -]{0,78}[\p{L}\p{M}\p{N}_])?$/u.test(name)) return name;
  return source.at(["name"])(
    `${JSON.stringify(name)} cannot name a model, whose name becomes a folder. ` +
      'Set "name" to at most 80 letters, digits, hyphens and underscores.',
  );
}

/** Results list these beside the state, so all their names must differ. */
function readQuantities(source: Source, file: ModelFile, names: Declarations, first?: Quantity) {
  const meaning = first?.name === "objective" ? "what is minimised" : "the Hamiltonian";
  const taken = new Set(names.state.map(({ name }) => name));
  if (first && taken.has(first.name)) {
    source.at([file.state ? "state" : "coordinates"])(
      `Results report ${meaning} as "${first.name}". Choose another name for the variable.`,
    );
  }
  const read = (key: "casimirs" | "invariants" | "observables") =>
    Object.entries(file[key] ?? {}).flatMap(([name, text]): Quantity[] => {
      const fail = source.atKey([key, name]);
      if (!isName(name)) fail(`"${name}" is not a name. Use letters, digits and _.`);
      const value = names.scope.read(text, source.at([key, name]));
      if (name === first?.name) {
        if (new ZeroTest().isZero(subtract(value, first.value))) return [];
        fail(`"${name}" is always ${meaning}, and this differs from it. Choose another name.`);
      }
      if (taken.has(name)) fail(`Results already have a "${name}". Choose another name.`);
      taken.add(name);
      return [{ name, value }];
    });
  const casimirs = read("casimirs");
  return {
    casimirs,
    invariants: [...(first ? [first] : []), ...casimirs, ...read("invariants")],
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
