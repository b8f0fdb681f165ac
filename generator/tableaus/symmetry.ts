/**
 * A method is symmetric if it equals its adjoint, whose rows are alpha − A_i at the times 1 − c_i.
 *
 * Equality is decided by partition refinement. The stages and results of both methods start as one
 * group of supposedly equal values, and groups are split until the formulas within each agree. So
 * the order of the stages makes no difference, and neither do unused or repeated ones.
 */
import { preciseValue } from "../algebra/numbers/constants.js";
import { Precise } from "../algebra/numbers/mathjs.js";
import type { Part } from "../algebra/series/trees.js";
import { kindOf, type ModelClass } from "./classes.js";
import type { Tableau, TableauHalf } from "./tableau.js";

const PARTS = ["q", "p"] as const;

/** For each part, the number of the group of each row of the joint tableau. */
type Groups = Readonly<Record<Part, readonly number[]>>;

/** The same text for numbers that differ only by rounding. Adding 0 turns −0 into 0. */
const comparisonKey = (x: Precise) => x.toDecimalPlaces(60).plus(0).toFixed();

/**
 * The method and its adjoint as one block-diagonal tableau. Its rows are the stages of the method,
 * those of the adjoint, the result of the method, and last the result of the adjoint.
 */
function jointRows({ A, alpha }: TableauHalf): Precise[][] {
  const weights = alpha[0].matrix[0].map(preciseValue);
  const stages = A[0].matrix.map((row) => row.map(preciseValue));
  const adjointStages = stages.map((row) => row.map((a, j) => weights[j].minus(a)));
  const zeros = weights.map(() => new Precise(0));
  const inMethod = (row: Precise[]) => [...row, ...zeros];
  const inAdjoint = (row: Precise[]) => [...zeros, ...row];
  return [
    ...stages.map(inMethod),
    ...adjointStages.map(inAdjoint),
    inMethod(weights),
    inAdjoint(weights),
  ];
}

/**
 * Groups the rows that give the same value. `fieldKeys[j]` is equal for stages j at which the field
 * is equal, so two rows agree if they have the same total over each such set of stages.
 */
function groupEqualRows(rows: readonly Precise[][], fieldKeys: readonly string[]): number[] {
  const distinctKeys = [...new Set(fieldKeys)];
  const totalOver = (row: Precise[], key: string) =>
    Precise.sum(...row.filter((_, j) => fieldKeys[j] === key));
  const signatures = rows.map((row) =>
    distinctKeys.map((key) => comparisonKey(totalOver(row, key))).join(),
  );
  return signatures.map((signature) => signatures.indexOf(signature));
}

/** Whether the tableau is symmetric on the models of a class, when they have no noise. */
export function isSymmetric(tableau: Tableau, modelClass: Pick<ModelClass, "kinds">): boolean {
  const c = tableau.c.values.map(preciseValue);
  const adjointC = c.map((time) => time.neg().plus(1));
  const timeKeys = [...c, ...adjointC].map(comparisonKey);
  const rows = { q: jointRows(tableau.q), p: jointRows(tableau.p) };

  function refine(groups: Groups, part: Part): readonly number[] {
    const dependencies = kindOf(modelClass, 0, part)?.dependsOn;
    if (!dependencies) return groups[part];
    // The field is equal at two stages if everything that it depends on is.
    const fieldKeys = timeKeys.map((time, j) =>
      dependencies.map((variable) => (variable === "t" ? time : groups[variable][j])).join(),
    );
    return groupEqualRows(rows[part], fieldKeys);
  }

  let groups: Groups = { q: rows.q.map(() => 0), p: rows.p.map(() => 0) };
  let previous: Groups;
  do {
    previous = groups;
    groups = { q: refine(previous, "q"), p: refine(previous, "p") };
  } while (JSON.stringify(groups) !== JSON.stringify(previous));

  const resultsAgree = (part: Part) => groups[part].at(-2) === groups[part].at(-1);
  return PARTS.every(resultsAgree);
}
