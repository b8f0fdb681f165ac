/** Replaces the calls of a chart's implicit inverse by statements that compute it. */
import type { Expr } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { asPredicate } from "../../algebra/graph/predicates.js";
import { memoisedFold, mentions, postorder, rebuild } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import {
  expressionsOf,
  targetsOf,
  withControl,
  type Procedure,
  type Statement,
} from "../../kernel/language/statements.js";

export interface Inverse {
  /** The calls that stand for the state at a point. */
  calls(point: Vector): Vector;
  procedure(point: Vector): Procedure;
}

/** A block of statements, and the nodes whose replacements are known in it. */
class Block {
  readonly statements: Statement[] = [];
  readonly replaced: (x: Expr) => Expr;

  constructor(
    private readonly inverse: Inverse,
    private readonly known: Map<Expr, Expr>,
  ) {
    this.replaced = memoisedFold(rebuild, known);
  }

  resolve(values: Vector, isTooEarly: (call: Expr) => boolean = () => false): void {
    for (const node of postorder(values, (met) => this.known.has(met))) {
      if (!isCall(node, "implicit") || this.known.has(node) || isTooEarly(node)) continue;
      const point = node.args.slice(1);
      const { statements, results } = this.inverse.procedure(point.map(this.replaced));
      this.statements.push(...statements);
      this.inverse.calls(point).forEach((call, k) => this.known.set(call, results[k]));
    }
  }

  add(statement: Statement): void {
    this.resolve(expressionsOf([statement]), mentions(targetsOf([statement])));
    this.statements.push(this.rewritten(statement));
  }

  private inner(body: readonly Statement[], results: Vector): Block {
    const block = new Block(this.inverse, new Map(this.known));
    for (const statement of body) block.add(statement);
    block.resolve(results);
    return block;
  }

  private rewritten(old: Statement): Statement {
    const { replaced } = this;
    switch (old.kind) {
      case "assign":
        return { ...old, values: old.values.map(replaced) };
      case "require":
        return {
          ...old,
          condition: asPredicate(replaced(old.condition)),
          detail: old.detail && replaced(old.detail),
        };
      case "draw":
        return old;
      case "solve": {
        const inner = this.inner(old.prelude, old.images);
        const [bases, roundings] = [old.bases.map(replaced), old.roundings.map(replaced)];
        return {
          ...old,
          bases,
          roundings,
          prelude: inner.statements,
          images: old.images.map(inner.replaced),
        };
      }
      case "repeat":
      case "doWhile":
      case "branch": {
        // Only the test of a do-while sees what the body defines.
        const isTestedInside = old.kind === "doWhile";
        const updates = old.variables.map(({ next }) => next);
        const inner = this.inner(old.body, isTestedInside ? [...updates, old.condition] : updates);
        const variables = old.variables.map((item) => ({
          ...item,
          start: replaced(item.start),
          next: inner.replaced(item.next),
        }));
        const rewritten = { ...old, variables, body: inner.statements };
        return withControl(rewritten, isTestedInside ? inner.replaced : replaced);
      }
    }
  }
}

/** `known` gives the calls whose values are at hand. */
export function resolved(
  { statements, results }: Procedure,
  inverse: Inverse,
  known: Iterable<readonly [Expr, Expr]>,
): Procedure {
  const block = new Block(inverse, new Map(known));
  for (const statement of statements) block.add(statement);
  block.resolve(results);
  return { statements: block.statements, results: results.map(block.replaced) };
}
