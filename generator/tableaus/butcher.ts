/** The matrix and the weights of a method for an ODE, for the methods that take no more of a tableau. */
import type { Expr } from "../algebra/graph/expression.js";
import type { Matrix } from "../algebra/linear/matrix.js";
import type { Vector } from "../algebra/linear/vector.js";
import type { Locate } from "../support/errors.js";
import { readTableau } from "./read.js";
import type { Tableau } from "./tableau.js";

export interface ButcherTableau {
  readonly A: Matrix;
  readonly b: Vector;
}

export interface WrittenButcherTableau extends ButcherTableau {
  /** The same as a whole tableau, for its verdicts. */
  readonly tableau: Tableau;
  /** How far the rounding of its decimals may have moved each entry. */
  readonly errors: { readonly A: readonly (readonly number[])[]; readonly b: readonly number[] };
}

function entriesOf({ q }: Tableau): ButcherTableau {
  return { A: q.A[0].matrix, b: q.alpha[0].matrix[0] };
}

/** With one stage, a number may stand for a list. */
const asList = (written: unknown) =>
  typeof written === "string" || typeof written === "number" ? [written] : written;

/** Reads `A` and `alpha` as in any tableau, so `A` may be a lower triangle. */
export function readButcherTableau(A: unknown, alpha: unknown, at: Locate): WrittenButcherTableau {
  const written = { A: Array.isArray(A) ? A.map(asList) : A, alpha: asList(alpha) };
  const tableau = readTableau(written, at);
  const { rounding } = tableau;
  const standIns = entriesOf(rounding?.tableau ?? tableau);
  const errorOf = (entry: Expr) => rounding?.entries.get(entry)?.error ?? 0;
  const errors = { A: standIns.A.map((row) => row.map(errorOf)), b: standIns.b.map(errorOf) };
  return { ...entriesOf(tableau), tableau, errors };
}
