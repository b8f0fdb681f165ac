/** `darboux tableau check`, `conditions` and `solve`, as functions. */
import { existsSync } from "node:fs";
import { METHODS } from "../../methods/registry.js";
import { readOptions } from "../../methods/framework/attempt.js";
import { InputError, suggestion, type Locate } from "../../support/errors.js";
import { Source } from "../../model/source/source.js";
import { readTextFile } from "../../io/text-file.js";
import {
  CLASSES,
  describeClass,
  withoutTime,
  type ClassName,
  type ModelClass,
} from "../../tableaus/classes.js";
import { isMap, readNumber, readTableau, TABLEAU_KEYS } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { verdictsOf, type TableauVerdicts } from "./check.js";
import { conditionList, type ConditionList } from "./condition-list.js";
import { familiesOf, type Family } from "./families.js";
import { checkTarget, type Target } from "./target.js";

export type { TableauVerdicts, Target };

/** The path of a YAML file, the id of a method, or the tableau as data. */
type Given = string | object;

export interface TableauOptions {
  /** A method's own class by default, and else `general`. */
  class?: ClassName;
  /** Any number by default; 0 for a tableau with no noise weights. */
  noises?: number;
  commuting?: boolean;
  /** Which fields may depend on t; `all` by default. */
  time?: "all" | "drift" | "noise" | "none";
  ito?: boolean;
  /** Parameters of the tableau, or options of the method. */
  set?: Readonly<Record<string, string | number>>;
}

interface Subject {
  readonly tableau: Tableau;
  readonly written?: unknown;
  readonly at: Locate;
  readonly usualClass?: ClassName;
}

const refuse = (cause: string): never => {
  throw new InputError(cause);
};

function fromMethod(
  id: string,
  set: NonNullable<TableauOptions["set"]>,
  isSymbolic: boolean,
): Subject {
  const ids = METHODS.filter((method) => method.tableau).map((method) => method.id);
  const method = METHODS.find((candidate) => candidate.id === id?.toLowerCase());
  const at: Locate = () => (cause) => refuse(`${id}: ${cause}`);
  if (!method?.tableau) {
    const advice = (!method && suggestion(id, ids)) || ` These are: ${ids.join(", ")}.`;
    return refuse(`"${id}" is neither a file nor a method with a tableau of its own.${advice}`);
  }
  return {
    tableau: method.tableau(readOptions(method, { options: set, at }), at, isSymbolic),
    at,
    usualClass: method.className,
  };
}

function load(given: Given, { set = {} }: TableauOptions, isSymbolic = false): Subject {
  if (typeof given === "string" && !existsSync(given) && !/[./\\]/.test(given))
    return fromMethod(given, set, isSymbolic);
  const source =
    typeof given === "string"
      ? Source.fromText(readTextFile(given), given)
      : Source.fromObject(given, "tableau");
  // The tableau may stand under one key of any other name.
  const keys = isMap(source.data) ? Object.keys(source.data) : [];
  const inner = keys.length === 1 && !TABLEAU_KEYS.includes(keys[0]) ? keys : [];
  const written = inner.reduce((data, key) => (data as Record<string, unknown>)[key], source.data);
  const at: Locate = (...path) => source.at([...inner, ...path]);

  const values = new Map(
    Object.entries(set).map(([name, value]) => [
      name,
      readNumber(value, (cause) => refuse(`${name}: ${cause}`)),
    ]),
  );
  const tableau = readTableau(written, at, { values, isSymbolic });
  const names = [...tableau.parameters.keys()].map(({ name }) => name);
  for (const name of [...values.keys()].filter((key) => !names.includes(key))) {
    refuse(`The tableau has no parameter "${name}".${suggestion(name, names)}`);
  }
  return { tableau, written, at };
}

function classFor({ tableau, usualClass }: Subject, options: TableauOptions): ModelClass {
  const { class: name = usualClass ?? "general", time = "all", commuting, ito } = options;
  const { noises = tableau.noiseC.values.length === 0 ? 0 : Infinity } = options;
  if (!Object.hasOwn(CLASSES, name))
    refuse(`The class must be one of ${Object.keys(CLASSES).join(", ")}.`);
  if (!["all", "drift", "noise", "none"].includes(time))
    refuse('"time" must be all, drift, noise or none.');
  if (!(noises >= 0) || Math.floor(noises) !== noises)
    refuse(`The number of noises cannot be ${noises}.`);
  const kinds = CLASSES[name].flatMap((kind) =>
    time === "all" || time === (kind.isNoise ? "noise" : "drift") ? [kind] : withoutTime([kind]),
  );
  const timing = {
    all: "",
    drift: ", t only in the drift",
    noise: ", t only in the noise",
    none: ", no t",
  }[time];
  return { name: name + timing, kinds, noises, commutes: commuting, isIto: ito };
}

function verdictsFor({ tableau, at }: Subject, modelClass: ModelClass): TableauVerdicts {
  if (tableau.unknowns.length > 0)
    at("unknowns")('The tableau has unknowns. Name a target, or find them with "tableau solve".');
  return verdictsOf(tableau, modelClass);
}

/** The orders of a tableau on a class of models, and whether it is symplectic there. */
export function checkTableau(given: Given, options: TableauOptions = {}): TableauVerdicts {
  const subject = load(given, options);
  return verdictsFor(subject, classFor(subject, options));
}

function targetIn(
  { strong, weak, deterministic, pseudoSymplectic, symplectic }: Target,
  { noises }: ModelClass,
): Target | undefined {
  const target = { strong, weak, deterministic, pseudoSymplectic, symplectic };
  checkTarget(target);
  if ((strong || weak) && noises === 0)
    refuse(
      'A strong or weak order needs noise, and so the weights "beta". Ask for a deterministic order.',
    );
  return Object.values(target).some(Boolean) ? target : undefined;
}

/** The conditions on any tableau of this one's shape. The default target is what this one achieves. */
export function listConditions(
  given: Given,
  options: TableauOptions & Target = {},
): ConditionList & { class: string; target: Target } {
  const subject = load(given, options);
  const modelClass = classFor(subject, options);
  const achieved = () => {
    const { strong, weak, deterministic, symplectic } = verdictsFor(subject, modelClass);
    return { strong, weak, deterministic: Math.min(deterministic, 10), symplectic };
  };
  const target = targetIn(options, modelClass) ?? achieved();
  // A parameter that is 0 by default must not hide its block.
  const { tableau } = load(given, options, true);
  return {
    class: describeClass(modelClass),
    target,
    ...conditionList(tableau, modelClass, target),
  };
}

/** Solves for a tableau's `unknowns`. No family at all means that there is no solution. */
export function solveTableau(
  given: Given,
  options: TableauOptions & Target & { seconds?: number },
): { class: string; target: Target; families: Family[] } {
  const subject = load(given, options, true);
  const { tableau, written, at } = subject;
  if (tableau.unknowns.length === 0)
    at()('There is nothing to solve for. List some names under "unknowns".');
  const modelClass = classFor(subject, options);
  const target =
    targetIn(options, modelClass) ??
    refuse("Name a target: an order, or that the tableau is symplectic.");
  const { seconds = 20 } = options;
  if (!(seconds >= 0)) refuse("The time limit cannot be negative.");
  const fixed = new Map(
    [...tableau.parameters].filter(([{ name }]) => Object.hasOwn(options.set ?? {}, name)),
  );
  return {
    class: describeClass(modelClass),
    target,
    families: familiesOf({ written, tableau, fixed }, modelClass, target, seconds),
  };
}
