/** A running error bound: the size of what is added and cancelled in computing an expression. */
import { absolute, linearCombination, sumOf, type Term } from "../graph/arithmetic.js";
import { ONE, type Expr, type Variable } from "../graph/expression.js";
import { memoisedFold, mentions } from "../graph/traverse.js";
import { chain, mapLinear } from "./derivative.js";

/** Times ε, about the rounding error of x when the variables move. All else counts as exact. */
export function roundingScale(moving: readonly Variable[]): (x: Expr) => Expr {
  const moves = mentions(moving);
  return memoisedFold((node, scales: Expr[]) => {
    if (node.kind === "scatter" || node.kind === "deposit") return mapLinear(node, scales) ?? node;
    if (node.kind === "element" && node.args[0].kind === "scatter")
      return mapLinear(node, scales) ?? node;
    if (node.kind === "variable" && node.shape.length > 0) return node;
    if (node.kind === "element" || node.kind === "variable" || !moves(node)) return absolute(node);
    if (node.kind === "sum") {
      const terms = scales.map((scale, k): Term => [node.weights[k].abs(), scale]);
      return linearCombination([...terms, [node.offset.abs(), ONE]]);
    }
    const inherited = node.args.flatMap((arg, k) =>
      moves(arg) ? [absolute(chain(node, k, scales[k]))] : [],
    );
    return sumOf([absolute(node), ...inherited]);
  });
}
