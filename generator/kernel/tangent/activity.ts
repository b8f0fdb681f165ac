/**
 * Activity analysis. A variable needs a tangent only if it varies with a seed, and a wanted result
 * varies with it.
 */
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { isOneOf } from "../../algebra/graph/function-names.js";
import { isPredicateCall } from "../../algebra/graph/predicates.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { Compound, Statement } from "../language/statements.js";

/** A variable, and the expressions from whose tangents its own is computed. */
export type Dependence = readonly [Variable, Vector];

/** These have the derivative 0. */
const FLAT_FUNCTIONS = ["sign", "absSlope", "floor", "ceil", "round", "largest"] as const;

function isFlat(node: Expr): boolean {
  return node.kind === "call" && (isOneOf(FLAT_FUNCTIONS, node.name) || isPredicateCall(node));
}

/** Whether a loop declares the equations that hold at its end. */
export const hasEndEquations = ({ variables }: Compound) => variables.some(({ atEnd }) => atEnd);

function dependencesOfLoop(loop: Compound): Dependence[] {
  if (!hasEndEquations(loop)) {
    return loop.variables.flatMap(({ current, result, start, next }): Dependence[] => [
      [current, [start, next]],
      [result, [current]],
    ]);
  }
  const sources = loop.variables.flatMap(({ next, atEnd }) => {
    if (!atEnd) return [];
    return atEnd.relation === "fixedPoint" ? [next, atEnd.value] : [atEnd.value];
  });
  return loop.variables.filter(({ atEnd }) => atEnd).map(({ result }) => [result, sources]);
}

export function dependencesOf(statements: readonly Statement[]): Dependence[] {
  return statements.flatMap((statement): Dependence[] => {
    switch (statement.kind) {
      case "assign": {
        const values = statement.linearised ?? statement.values;
        return statement.targets.map((target, k) => [target, [values[k]]]);
      }
      case "solve": {
        const { form, roots, bases, images, prelude } = statement;
        // What a method computes from a decomposition into eigenvectors is `linearised`.
        if (form === "eigen") return [];
        const sources = form === "qr" ? bases : images;
        return [...roots.map((root): Dependence => [root, sources]), ...dependencesOf(prelude)];
      }
      case "require":
      case "draw":
        return [];
      case "repeat":
      case "doWhile":
      case "branch":
        return [...dependencesOfLoop(statement), ...dependencesOf(statement.body)];
    }
  });
}

/** All that can be reached from the `roots`. */
function reachable(roots: Iterable<Expr>, neighboursOf: (node: Expr) => Vector): Set<Expr> {
  const found = new Set(roots);
  // The iteration of a set also visits what is added during it.
  for (const node of found) {
    for (const neighbour of neighboursOf(node)) found.add(neighbour);
  }
  return found;
}

/** The nodes that vary with a seed, and with which the `wanted` expressions vary. */
export function activeNodes(
  dependences: readonly Dependence[],
  wanted: Vector,
  isSeed: (y: Variable) => boolean,
): Set<Expr> {
  const definitions = new Map<Expr, Vector>(dependences);
  const sourcesOf = (node: Expr) => (isFlat(node) ? [] : (definitions.get(node) ?? node.args));
  const useful = reachable(wanted, sourcesOf);

  const users = new Map<Expr, Expr[]>([...useful].map((node) => [node, []]));
  for (const node of useful) {
    for (const source of sourcesOf(node)) users.get(source)?.push(node);
  }
  const seeds = [...useful].filter((node) => node.kind === "variable" && isSeed(node));
  return reachable(seeds, (node) => users.get(node) ?? []);
}
