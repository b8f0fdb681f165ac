/** A running error bound: the size of what is added and cancelled in computing an expression. */
import { absolute, linearCombination, sumOf, type Term } from "../graph/arithmetic.js";
import { ONE, type Expr, type Variable } from "../graph/expression.js";
import { memoisedFold, mentions } from "../graph/traverse.js";
import { chainRuleTerm, mapLinear } from "./derivative.js";

/**
 * An expression that, times ε, is about the rounding error of x. Only the error that changes with
 * the variables is followed: a part that holds none of them counts as a single rounded number.
 * `sizes` may give a variable's own error, in place of its absolute value.
 */
export function roundingScale(
  variables: readonly Variable[],
  sizes?: ReadonlyMap<Expr, Expr>,
): (x: Expr) => Expr {
  const varies = mentions(variables);
  return memoisedFold((node, scales: Expr[]) => {
    if (belongsToScatter(node)) return mapLinear(node, scales) ?? node;
    // An array variable has no scale of its own: each element that is read from it has.
    if (node.kind === "variable" && node.shape.length > 0) return node;
    const size = sizes?.get(node.kind === "element" ? node.args[0] : node);
    if (size) return size;
    if (node.kind === "element" || node.kind === "variable" || !varies(node)) return absolute(node);
    if (node.kind === "sum") {
      const terms = scales.map((scale, k): Term => [node.weights[k].abs(), scale]);
      return linearCombination([...terms, [node.offset.abs(), ONE]]);
    }
    const inherited = node.args.flatMap((arg, k) =>
      varies(arg) ? [absolute(chainRuleTerm(node, k, scales[k]))] : [],
    );
    return sumOf([absolute(node), ...inherited]);
  });
}

/** Whether a node builds or reads a computed array. The scales are summed as its values are. */
function belongsToScatter(node: Expr): boolean {
  if (node.kind === "element") return node.args[0].kind === "scatter";
  return node.kind === "scatter" || node.kind === "deposit";
}
