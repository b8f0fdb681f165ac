/** `darboux tableau check`, `conditions` and `solve`, as functions. */
import { InputError } from "../../support/errors.js";
import { describeClass, type ModelClass } from "../../tableaus/classes.js";
import { verdictsOf, type TableauVerdicts } from "./check.js";
import { conditionList, type ConditionList } from "./condition-list.js";
import { findFamilies, type Family } from "./families.js";
import {
  loadTableau,
  readModelClass,
  type LoadedTableau,
  type TableauOptions,
  type TableauSource,
} from "./load.js";
import { readTarget, type Target } from "./target.js";

export type { TableauOptions, TableauVerdicts, Target };

/** A tableau may have a far higher order than this, whose conditions are too many to list. */
const MAX_DEFAULT_ORDER = 10;

const DEFAULT_SECONDS = 20;

const DECIMALS_REMARK =
  "Some decimals look rounded, and the equations take them as exact. Write fractions or roots, or make those entries unknowns.";

function checkLoaded({ tableau, at }: LoadedTableau, modelClass: ModelClass): TableauVerdicts {
  if (tableau.unknowns.length > 0) {
    at("unknowns")('The tableau has unknowns. Name a target, or find them with "tableau solve".');
  }
  return verdictsOf(tableau, modelClass);
}

/** The orders of a tableau on a class of models, and whether it is symplectic there. */
export function checkTableau(source: TableauSource, options: TableauOptions = {}): TableauVerdicts {
  const loaded = loadTableau(source, options);
  return checkLoaded(loaded, readModelClass(loaded, options));
}

function achievedTarget(loaded: LoadedTableau, modelClass: ModelClass): Target {
  const { strong, weak, deterministic, symplectic } = checkLoaded(loaded, modelClass);
  return { strong, weak, deterministic: Math.min(deterministic, MAX_DEFAULT_ORDER), symplectic };
}

/** The conditions on any tableau of this one's shape. The default target is what this one achieves. */
export function listConditions(
  source: TableauSource,
  options: TableauOptions & Target = {},
): ConditionList & { class: string; target: Target } {
  const loaded = loadTableau(source, options);
  const modelClass = readModelClass(loaded, options);
  const target = readTarget(options, modelClass) ?? achievedTarget(loaded, modelClass);
  // The shape is read symbolically, so that a parameter which happens to be 0 hides no block.
  const { tableau } = loadTableau(source, options, { isSymbolic: true });
  return {
    class: describeClass(modelClass),
    target,
    ...conditionList(tableau, modelClass, target),
  };
}

/**
 * Solves for a tableau's `unknowns`, for at most `seconds`. An empty list of families means that
 * there is no solution.
 */
export function solveTableau(
  source: TableauSource,
  options: TableauOptions & Target & { seconds?: number },
): { class: string; target: Target; families: Family[]; remarks?: string[] } {
  const loaded = loadTableau(source, options, { isSymbolic: true });
  const { tableau, written, at } = loaded;
  if (tableau.unknowns.length === 0) {
    at()('There is nothing to solve for. List some names under "unknowns".');
  }
  const modelClass = readModelClass(loaded, options);
  const target = readTarget(options, modelClass);
  if (!target) throw new InputError("Name a target: an order, or that the tableau is symplectic.");
  const { seconds = DEFAULT_SECONDS } = options;
  if (!(seconds >= 0)) throw new InputError("The time limit cannot be negative.");

  const fixedParameters = new Map(
    [...tableau.parameters].filter(([{ name }]) => Object.hasOwn(options.set ?? {}, name)),
  );
  const families = findFamilies({ written, tableau, fixedParameters }, modelClass, target, seconds);
  const result = { class: describeClass(modelClass), target, families };
  return families.length === 0 && tableau.rounding
    ? { ...result, remarks: [DECIMALS_REMARK] }
    : result;
}
