/**
 * A method is symmetric if it equals its adjoint, whose rows are alpha − A_i at the times 1 − c_i.
 * The stages of both start as one group, which is split until the rows within each group agree.
 * So the order of the stages, and dead or repeated ones, make no difference.
 */
import { Precise } from "../algebra/numbers/mathjs.js";
import { preciseValue } from "../algebra/numbers/constants.js";
import type { Part } from "../algebra/series/trees.js";
import { kindOf, type ModelClass } from "./classes.js";
import type { Tableau } from "./tableau.js";

const PARTS = ["q", "p"] as const;
const keyOf = (x: Precise) => x.toDecimalPlaces(60).plus(0).toFixed();

/** The method and its adjoint side by side: a row for each stage of each, then the two results. */
function rowsOf(tableau: Tableau, part: Part): Precise[][] {
  const { A, alpha } = tableau[part];
  const [weights, ...own] = [...alpha[0].matrix, ...A[0].matrix].map((row) =>
    row.map(preciseValue),
  );
  const adjoint = own.map((row) => row.map((a, j) => weights[j].minus(a)));
  const zeros = weights.map(() => new Precise(0));
  const [first, second] = [
    (row: Precise[]) => [...row, ...zeros],
    (row: Precise[]) => [...zeros, ...row],
  ];
  return [...own.map(first), ...adjoint.map(second), first(weights), second(weights)];
}

/** Without noise, on a class of models. */
export function isSymmetric(tableau: Tableau, modelClass: Pick<ModelClass, "kinds">): boolean {
  const c = tableau.c.values.map(preciseValue);
  const times = [...c, ...c.map((time) => time.neg().plus(1))].map(keyOf);
  const rows = { q: rowsOf(tableau, "q"), p: rowsOf(tableau, "p") };
  let groups = { q: rows.q.map(() => 0), p: rows.p.map(() => 0) };

  /** Each row's totals over the stages at which its part of the field is the same. */
  function regrouped(part: Part): number[] {
    const reads = kindOf(modelClass, 0, part)?.reads;
    if (!reads) return groups[part];
    const fields = times.map((time, j) =>
      reads.map((read) => (read === "t" ? time : groups[read][j])).join(),
    );
    const signatures = rows[part].map((row) =>
      [...new Set(fields)]
        .map((field) => keyOf(Precise.sum(...row.filter((_, j) => fields[j] === field))))
        .join(),
    );
    return signatures.map((signature) => signatures.indexOf(signature));
  }

  for (let before = ""; before !== JSON.stringify(groups);) {
    before = JSON.stringify(groups);
    groups = { q: regrouped("q"), p: regrouped("p") };
  }
  return PARTS.every((part) => groups[part].at(-2) === groups[part].at(-1));
}
