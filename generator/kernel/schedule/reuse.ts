/**
 * First same as last. What a step computes from the old state, and again from the new one, is
 * carried to the next step: so Verlet and BAOAB evaluate one force a step without asking to.
 */
import { element, entry, shapeOf } from "../../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { isPredicateCall } from "../../algebra/graph/predicates.js";
import { memoisedFold, postorder, rebuild, substitution } from "../../algebra/graph/traverse.js";
import { pairUp } from "../../algebra/linear/vector.js";
import { expressionsOf, type Statement, type Step } from "../language/statements.js";

export interface Carried {
  readonly variable: Variable;
  /** Its value from the old state, for the first step. */
  readonly start: Expr;
  readonly next: Expr;
}

/** Larger steps are high-order series, which evaluate nothing at both ends. */
const MOST_SEARCHED_NODES = 200_000;

function isCostly(node: Expr): boolean {
  if (node.kind === "product") return node.exponents.some(({ s, d }) => s < 0n || d > 1n);
  return node.kind === "call" || node.kind === "scatter";
}

export function reuseAcrossSteps(step: Step): {
  statements: readonly Statement[];
  carried: Carried[];
} {
  const { statements, results } = step.update;
  const explicit = expressionsOf(statements.filter(({ kind }) => kind === "assign"));
  const nodes = new Set(postorder(explicit));
  if (nodes.size > MOST_SEARCHED_NODES) return { statements, carried: [] };

  const advances = [
    ...pairUp(step.state, results),
    ...step.memory.map((item) => [item.variable, item.next] as const),
  ];
  const [state, fixed] = [
    new Set<Expr>(advances.map(([moving]) => moving)),
    new Set<Expr>([...step.parameters, step.size]),
  ];
  const traits = memoisedFold<{ moves: boolean; foreign: boolean; costly: boolean }>(
    (node, args) => {
      const moves = state.has(node) || args.some((arg) => arg.moves);
      const isForeign = node.kind === "variable" && !state.has(node) && !fixed.has(node);
      return {
        moves,
        foreign: isForeign || args.some((arg) => arg.foreign),
        costly: moves && (isCostly(node) || args.some((arg) => arg.costly)),
      };
    },
  );
  const advanced = substitution(advances);
  const generalEntry = (x: Expr) => (x.kind === "scatter" ? element(x, axesOf(x.shape)) : x);

  const carried: Carried[] = [];
  const replacements = new Map<Expr, Expr>();
  postorder(explicit, (node) => {
    const { foreign, costly } = traits(node);
    if (foreign || node.indices.length > 0 || node.kind === "deposit") return false;
    if (isPredicateCall(node)) return false;
    if (!costly) return true;
    if (!nodes.has(advanced(node)) || (node.kind === "scatter" && node.shape.length === 0)) {
      return false;
    }
    const slot = variable(`carried${carried.length + 1}`, shapeOf(node));
    carried.push({ variable: slot, start: generalEntry(node), next: generalEntry(advanced(node)) });
    replacements.set(node, node.kind === "scatter" ? slot : entry(slot));
    return true;
  });

  const rewrite = memoisedFold(rebuild, replacements);
  const rewritten = statements.map((statement) =>
    statement.kind === "assign"
      ? { ...statement, values: statement.values.map(rewrite) }
      : statement,
  );
  return { statements: rewritten, carried };
}
