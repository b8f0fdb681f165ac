/** The structure matrix B, in any of its forms, as a linear map. */
import { multiply, negate } from "../../algebra/graph/arithmetic.js";
import { deposit, element, scatter, tabulate } from "../../algebra/graph/arrays.js";
import type { Deposit, Expr } from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { matrixTimesVector } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { BracketEntry, CoreModel, StateEntry } from "../core.js";
import { entryListOf, fromEntryList } from "./entry-lists.js";

type Structured = Pick<CoreModel, "state" | "structure" | "brackets">;

/** Whether B is the canonical J, on coordinates and momenta. */
export function isCanonical({ kind, structure, brackets }: CoreModel): boolean {
  return kind === "hamiltonian" && !structure && !brackets;
}

/** Each entry {a, b} adds into two rows, so the work is that of the entries. */
function bracketsTimes(
  { state }: Structured,
  brackets: readonly BracketEntry[],
  v: Vector,
): Expr[] {
  const read = ({ variable, subscripts }: StateEntry) => {
    const value = tabulate(variable.shape, v[state.indexOf(variable)]);
    return variable.shape.length === 0 ? value : element(value, subscripts);
  };
  return state.map((y) => {
    const deposits: Deposit[] = [];
    for (const { row, column, value, loops } of brackets) {
      if (row.variable === y) {
        deposits.push(deposit(loops, row.subscripts, multiply(value, read(column))));
      }
      if (column.variable === y) {
        deposits.push(deposit(loops, column.subscripts, negate(multiply(value, read(row)))));
      }
    }
    return element(scatter(y.shape, deposits), axesOf(y.shape));
  });
}

/** B v. For a canonical model that is (v_p, −v_q). */
export function structureTimes(model: Structured, v: Vector): Expr[] {
  const { state, structure, brackets } = model;
  if (brackets) return bracketsTimes(model, brackets, v);
  if (!structure) {
    const pairCount = state.length / 2;
    return [...v.slice(pairCount), ...v.slice(0, pairCount).map(negate)];
  }
  if (state.every(({ shape }) => shape.length === 0)) return matrixTimesVector(structure, v);
  return fromEntryList(state, matrixTimesVector(structure, entryListOf(state, v)));
}

/** The entries of B that are written. A family of brackets has its loops' indices free. */
export function entriesOfStructure({ structure, brackets }: Structured): Expr[] {
  return structure?.flat() ?? brackets?.map(({ value }) => value) ?? [];
}
