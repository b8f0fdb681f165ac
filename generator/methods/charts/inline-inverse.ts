/**
 * Where a Darboux chart has no formula for its inverse, a step refers to the state through calls of
 * implicit functions. This pass replaces those calls by statements that compute them.
 */
import type { Expr } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { asPredicate } from "../../algebra/graph/predicates.js";
import { memoisedFold, mentions, postorder, rebuild } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import {
  expressionsOf,
  targetsOf,
  withControl,
  type Compound,
  type Procedure,
  type Solve,
  type Statement,
} from "../../kernel/language/statements.js";

/** The inverse of a chart, at a point z = (Q, P). */
export interface ImplicitInverse {
  /** The calls that stand for the entries of the state. */
  callsAt(z: Vector): Vector;
  /** The statements that compute those entries. */
  procedureAt(z: Vector): Procedure;
}

/** Rewrites one list of statements, such as the body of a loop. */
class BlockRewriter {
  readonly statements: Statement[] = [];
  /** An expression, with each call that has been computed replaced by its result. */
  readonly rewrite: (x: Expr) => Expr;

  /** `replacements` has the nodes that are rewritten already, here or in an enclosing block. */
  constructor(
    private readonly inverse: ImplicitInverse,
    private readonly replacements: Map<Expr, Expr>,
  ) {
    this.rewrite = memoisedFold(rebuild, replacements);
  }

  /** Adds the statements, and computes the calls in the expressions that are read after them. */
  addAll(statements: readonly Statement[], results: Vector): void {
    for (const statement of statements) {
      // A call that depends on what a solve or a loop defines must be computed inside it.
      const belongsInside = mentions(targetsOf([statement]));
      this.computeCalls(expressionsOf([statement]), belongsInside);
      this.statements.push(this.rewriteStatement(statement));
    }
    this.computeCalls(results);
  }

  /** Adds one inversion for each new point at which these expressions call the inverse. */
  private computeCalls(expressions: Vector, skip?: (call: Expr) => boolean): void {
    const { inverse, replacements } = this;
    for (const node of postorder(expressions, (met) => replacements.has(met))) {
      if (!isCall(node, "implicit") || replacements.has(node) || skip?.(node)) continue;
      // The first argument of such a call names the function.
      const z = node.args.slice(1);
      const { statements, results } = inverse.procedureAt(z.map(this.rewrite));
      this.statements.push(...statements);
      for (const [k, call] of inverse.callsAt(z).entries()) replacements.set(call, results[k]);
    }
  }

  private innerBlock(body: readonly Statement[], results: Vector): BlockRewriter {
    const inner = new BlockRewriter(this.inverse, new Map(this.replacements));
    inner.addAll(body, results);
    return inner;
  }

  private rewriteStatement(statement: Statement): Statement {
    const { rewrite } = this;
    switch (statement.kind) {
      case "assign":
        return {
          ...statement,
          values: statement.values.map(rewrite),
          linearised: statement.linearised?.map(rewrite),
        };
      case "require":
        return {
          ...statement,
          condition: asPredicate(rewrite(statement.condition)),
          detail: statement.detail && rewrite(statement.detail),
        };
      case "draw":
        return statement;
      case "solve":
        return this.rewriteSolve(statement);
      case "repeat":
      case "doWhile":
      case "branch":
        return this.rewriteCompound(statement);
    }
  }

  private rewriteSolve(solve: Solve): Solve {
    const inner = this.innerBlock(solve.prelude, solve.images);
    return {
      ...solve,
      bases: solve.bases.map(this.rewrite),
      roundings: solve.roundings.map(this.rewrite),
      prelude: inner.statements,
      images: solve.images.map(inner.rewrite),
    };
  }

  private rewriteCompound(compound: Compound): Compound {
    // Only the condition of a do-while sees what the body defines.
    const isTestedInside = compound.kind === "doWhile";
    const results = compound.variables.map(({ next }) => next);
    if (isTestedInside) results.push(compound.condition);
    const inner = this.innerBlock(compound.body, results);
    const variables = compound.variables.map((item) => ({
      ...item,
      start: this.rewrite(item.start),
      next: inner.rewrite(item.next),
      atEnd: item.atEnd && { ...item.atEnd, value: inner.rewrite(item.atEnd.value) },
    }));
    return withControl(
      { ...compound, variables, body: inner.statements },
      isTestedInside ? inner.rewrite : this.rewrite,
    );
  }
}

/** The procedure with no calls of the inverse. `known` pairs some calls with their values. */
export function inlineInverse(
  { statements, results }: Procedure,
  inverse: ImplicitInverse,
  known: Iterable<readonly [call: Expr, value: Expr]>,
): Procedure {
  const block = new BlockRewriter(inverse, new Map(known));
  block.addAll(statements, results);
  return { statements: block.statements, results: results.map(block.rewrite) };
}
