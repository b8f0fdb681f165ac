/** The structure matrix B, in any of its forms, as a linear map. */
import { multiply, negate } from "../../algebra/graph/arithmetic.js";
import { deposit, element, scatter, tabulate } from "../../algebra/graph/arrays.js";
import { ONE, variable, type Deposit, type Expr } from "../../algebra/graph/expression.js";
import { PI } from "../../algebra/graph/functions.js";
import { axesOf, lengthOf } from "../../algebra/graph/indices.js";
import { atIndices, mentions, postorder, replacement } from "../../algebra/graph/traverse.js";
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

/**
 * The brackets of the first site alone, if every site has the same ones and they join no two sites. A
 * site is a value of the first subscript. An identity of B then holds if it holds there.
 */
export function firstSiteOf({ state, brackets = [] }: Structured): Structured | undefined {
  if (state.some(({ shape }) => shape.length === 0)) return undefined;
  const sites = new Map(state.map((y) => [y, variable(y.name, y.shape.with(0, 1))] as const));
  const atSites = replacement(sites);
  const holdsState = mentions(state);
  const lines: BracketEntry[] = [];
  for (const { row, column, value, loops } of brackets) {
    const [site] = loops;
    const reads = postorder([value]).filter((node) => node.kind === "element");
    const firstSubscripts = [row, column].map(({ subscripts }) => subscripts[0]);
    const isLocal = [...firstSubscripts, ...reads.map(({ args }) => args[1])].every(
      (x) => x === site,
    );
    const isUniform =
      reads.every(holdsState) && replacement(reads.map((x) => [x, PI]))(value).indices.length === 0;
    const coversAll = loops.length === 1 && lengthOf(site) === row.variable.shape[0];
    if (!isLocal || !isUniform || !coversAll) return undefined;
    const atFirst = (x: Expr) => atSites(atIndices(loops, [ONE])(x));
    const entry = (x: StateEntry) => ({
      variable: sites.get(x.variable) ?? x.variable,
      subscripts: x.subscripts.map(atFirst),
    });
    lines.push({ row: entry(row), column: entry(column), value: atFirst(value), loops: [] });
  }
  return { state: [...sites.values()], brackets: lines };
}

/** The entries of B that are written. A family of brackets has its loops' indices free. */
export function entriesOfStructure({ structure, brackets }: Structured): Expr[] {
  return structure?.flat() ?? brackets?.map(({ value }) => value) ?? [];
}
