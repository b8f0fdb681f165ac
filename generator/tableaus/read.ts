/** From a tableau as it is written to a checked one. Each fault names its entry. */
import { sumOf } from "../algebra/graph/arithmetic.js";
import { variable, ZERO, type Expr, type Variable } from "../algebra/graph/expression.js";
import { evaluated, preciseValue } from "../algebra/numbers/constants.js";
import { isNumber, substitution, variablesIn } from "../algebra/graph/traverse.js";
import { suggestion, type Fail, type Locate } from "../support/errors.js";
import { readConstant, Scope } from "../model/expressions/scope.js";
import type { KeyPath } from "../model/source/source.js";
import { isMap as isAnyMap, withKeysSpelt } from "../support/spelling.js";
import { readMultiplier } from "./multipliers.js";
import {
  BLOCKS,
  RANDOM,
  type Block,
  type Half,
  type Matrix,
  type Tableau,
  type Times,
} from "./tableau.js";

type BlockName = (typeof BLOCKS)[number];
type Data = Readonly<Record<string, unknown>>;

export const TABLEAU_KEYS = [
  ...BLOCKS,
  "c",
  "noiseC",
  "q",
  "p",
  "parameters",
  "unknowns",
  "increments",
];
const DEFAULTS: Partial<Record<BlockName, BlockName>> = {
  noiseA: "A",
  noiseB: "B",
  crossB: "noiseB",
};
const MOST_STAGES = 40;

export interface Reading {
  /** Values in place of the parameters' defaults. */
  readonly values?: ReadonlyMap<string, Expr>;
  /** Leaves the parameters in the entries. */
  readonly isSymbolic?: boolean;
}

export const isMap = (value: unknown): value is Data => isAnyMap(value) && !isExpression(value);

/** A constructed tableau may hold expressions in place of their text. */
const isExpression = (value: object): value is Expr =>
  "pool" in value && (value as Expr).pool.nodes instanceof Map;

export function checkKeys(written: unknown, known: readonly string[], at: Locate): Data {
  if (!isMap(written)) return at()(`Expected a map with the keys ${known.join(", ")}.`);
  const data = withKeysSpelt(written, known, at);
  for (const key of Object.keys(data).filter((name) => !known.includes(name))) {
    at(key)(
      `Unknown key "${key}".${suggestion(key, known) || ` The keys are ${known.join(", ")}.`}`,
    );
  }
  return data;
}

export function textOf(value: unknown, fail: Fail): string {
  const isText = typeof value === "string" || typeof value === "number";
  return isText ? String(value) : fail("Expected a number or an expression.");
}

/** A real number that is written as a constant expression. */
export function readNumber(value: unknown, fail: Fail): Expr {
  const number = readConstant(textOf(value, fail), fail);
  return preciseValue(number).isFinite()
    ? number
    : fail(`${String(value)} is not a finite real number.`);
}

/** `q.A[2,1]`, or `B[dZ/h][1,1]`. */
function labelOf(path: KeyPath): string {
  const keys = path.filter((key) => typeof key === "string");
  const [block, multiplier] = keys.slice(["q", "p"].includes(keys[0]) ? 1 : 0);
  const place = path.flatMap((key) => (typeof key === "number" ? [key + 1] : []));
  const brackets = [multiplier, place.join()].map((inner) => (inner ? `[${inner}]` : "")).join("");
  return `${block === keys[0] ? "" : `${keys[0]}.`}${block}${brackets}`;
}

class Reader {
  readonly parameters = new Map<Variable, Expr>();
  readonly unknowns: Variable[] = [];
  private readonly scope = new Scope();
  private readonly blocks = new Map<string, Block>();

  constructor(
    private readonly data: Data,
    private readonly at: Locate,
    private readonly reading: Reading,
  ) {
    const declare = (name: string, fail: Fail) => {
      const declared = variable(name);
      this.scope.declare(name, () => declared, fail);
      return declared;
    };
    const { parameters = {}, unknowns = [] } = data;
    if (!isMap(parameters)) at("parameters")("Expected a map of names, such as { a: 1/2 }.");
    for (const [name, written] of Object.entries(parameters as Data)) {
      const fail = at("parameters", name);
      const usual = readNumber(written, fail);
      const [declared, value] = [declare(name, fail), reading.values?.get(name) ?? usual];
      declared.typical = [preciseValue(value).toNumber()];
      this.parameters.set(declared, value);
    }
    [unknowns].flat().forEach((name, k) => {
      this.unknowns.push(declare(textOf(name, at("unknowns", k)), at("unknowns", k)));
    });
  }

  private fail(path: KeyPath): Fail {
    return (cause, offset) => this.at(...path)(`${labelOf(path)}: ${cause}`, offset);
  }

  private valueAt(path: KeyPath): unknown {
    return path.reduce<unknown>(
      (value, key) => (value as Data | undefined)?.[key as string],
      this.data,
    );
  }

  private entry(path: KeyPath): Expr {
    const [written, fail] = [this.valueAt(path), this.fail(path)];
    if (typeof written === "object" && written !== null && isExpression(written)) return written;
    const symbolic = this.scope.read(textOf(written, fail), fail);
    const value = substitution(this.parameters)(symbolic);
    if (!isNumber(value)) return this.reading.isSymbolic ? symbolic : value;
    if (preciseValue(value).isFinite())
      return this.reading.isSymbolic ? symbolic : evaluated(value);
    const settings = [...variablesIn([symbolic])].map(
      ({ name, typical }) => `${name} = ${typical}`,
    );
    const where = settings.length > 0 ? ` at ${settings.join(", ")}` : "";
    return fail(`${String(written)} is complex or infinite${where}.`);
  }

  private list(path: KeyPath, length: number, what: string): KeyPath[] {
    const written = this.valueAt(path);
    if (!Array.isArray(written)) return this.fail(path)(`Expected a list of ${length} ${what}.`);
    if (written.length !== length) {
      this.fail(path)(
        `Expected ${length} ${what}, one for each stage, but there are ${written.length}.`,
      );
    }
    return written.map((_, k) => [...path, k]);
  }

  vector(path: KeyPath, length: number): Expr[] {
    return this.list(path, length, "entries").map((place) => this.entry(place));
  }

  /** Where a half finds a block, after the defaults. */
  source(part: string, name: BlockName): KeyPath | undefined {
    const path = [[part, name], [name]].find((place) => this.valueAt(place) !== undefined);
    const fallback = DEFAULTS[name];
    return path ?? (fallback && this.source(part, fallback));
  }

  /** The length of a list of weights, which may stand under a multiplier. */
  stages(name: "alpha" | "beta"): number {
    const path = this.source("q", name) ?? this.source("p", name);
    const written = path && this.valueAt(path);
    const weights = isMap(written) ? Object.values(written)[0] : written;
    if (!path || weights === undefined) return 0;
    if (Array.isArray(weights) && weights.length > 0 && weights.length <= MOST_STAGES)
      return weights.length;
    return this.fail(path)(`Expected a list of 1 to ${MOST_STAGES} weights.`);
  }

  half(part: string, stages: number, noiseStages: number): Half {
    const entries = BLOCKS.map((name) => {
      const rows = ["A", "B"].includes(name) ? stages : noiseStages;
      const isDrift = ["A", "alpha", "noiseA"].includes(name);
      const columns = isDrift ? stages : noiseStages;
      const path = this.source(part, name);
      if (!path && isDrift) this.at()(`The tableau needs "${name}".`);
      const isNoiseBlock = !["A", "alpha", "beta"].includes(String(path?.at(-1)));
      if (path && isNoiseBlock && noiseStages === 0)
        this.fail(path)('It needs the weights "beta".');
      if (!path || (noiseStages === 0 && name !== "A" && name !== "alpha")) return [name, []];

      const known = this.blocks.get(labelOf(path));
      if (
        known &&
        known.length > 0 &&
        ["A", "B"].includes(String(path.at(-1))) &&
        rows !== stages
      ) {
        this.fail(path)(
          `With ${rows} noise stages it cannot stand in for "${name}". Give "${name}".`,
        );
      }
      const isWeights = name === "alpha" || name === "beta";
      const matrix = (place: KeyPath): Matrix =>
        (isWeights ? [place] : this.list(place, rows, "rows")).map((row) =>
          this.vector(row, columns),
        );
      const block = known ?? this.pieces(path, isDrift, matrix);
      this.blocks.set(labelOf(path), block);
      return [name, block];
    });
    return Object.fromEntries(entries) as Half;
  }

  private pieces(path: KeyPath, isDrift: boolean, matrix: (place: KeyPath) => Matrix): Block {
    const written = this.valueAt(path);
    if (isDrift || !isMap(written)) {
      return [
        { name: labelOf(path), multiplier: isDrift ? RANDOM.h : RANDOM.dW, matrix: matrix(path) },
      ];
    }
    const readsTwoNoises = ["noiseB", "crossB"].includes(String(path.at(-1)));
    return Object.keys(written).map((text, _, all) => ({
      name: labelOf(all.length > 1 ? [...path, text] : path),
      multiplier: readMultiplier(text, readsTwoNoises, (cause) =>
        this.fail([...path, text])(cause),
      ),
      matrix: matrix([...path, text]),
    }));
  }
}

export function readTableau(written: unknown, at: Locate, reading: Reading = {}): Tableau {
  const data = checkKeys(written, TABLEAU_KEYS, at);
  for (const part of ["q", "p"].filter((key) => key in data)) {
    checkKeys(data[part], BLOCKS, (...path) => at(part, ...path));
  }
  const { increments = "gaussian" } = data;
  if (increments !== "gaussian" && increments !== "three-point") {
    at("increments")("Expected gaussian or three-point.");
  }
  const reader = new Reader(data, at, reading);
  const [stages, noiseStages] = [reader.stages("alpha"), reader.stages("beta")];
  if (stages === 0) at()('The tableau needs the weights "alpha".');
  const [q, p] = ["q", "p"].map((part) => reader.half(part, stages, noiseStages));
  const times = (name: string, count: number, [block]: Block): Times =>
    name in data
      ? { name, values: reader.vector([name], count) }
      : {
          values: Array.from({ length: count }, (_, i) => (block ? sumOf(block.matrix[i]) : ZERO)),
        };
  return {
    q,
    p,
    isPartitioned: "q" in data || "p" in data,
    c: times("c", stages, q.A),
    noiseC: times("noiseC", noiseStages, q.noiseA),
    parameters: reader.parameters,
    unknowns: reader.unknowns,
    isThreePoint: increments === "three-point",
  };
}
