/** The formulas of a step, in the forms that floating point computes well. */
import type { Expr } from "../../algebra/graph/expression.js";
import { ruleOf } from "../../algebra/graph/functions.js";
import { asPredicate } from "../../algebra/graph/predicates.js";
import { memoisedFold } from "../../algebra/graph/traverse.js";
import { isInteger } from "../../algebra/numbers/rational.js";
import { withConjugates } from "../../algebra/stability/differences.js";
import { withoutOverflow } from "../../algebra/stability/overflow.js";
import { meanAtTies } from "../../algebra/stability/ties.js";
import { withControl, type Procedure, type Statement, type Step } from "./statements.js";

type Rewrite = (x: Expr) => Expr;

/** Whether a node is a root, an exponential, or the derivative of a kink. */
function isDelicate(node: Expr): boolean {
  if (node.kind === "product") return !node.exponents.every(isInteger);
  if (node.kind !== "call") return false;
  const { saturates, piecewise } = ruleOf(node.name);
  return saturates !== undefined || piecewise !== undefined;
}

/** Returns a function that remembers its results. The `fixed` variables stay constant in a step. */
export function stableForm(fixed: readonly Expr[]): Rewrite {
  const constants = new Set(fixed);
  const passes = [meanAtTies(constants), withConjugates(), withoutOverflow(constants)];
  // Most steps need none of the passes, and one walk finds that out.
  const mayChange = memoisedFold<boolean>((node, args) => args.includes(true) || isDelicate(node));
  return (x) => (mayChange(x) ? passes.reduce((value, pass) => pass(value), x) : x);
}

function rewriteStatement(statement: Statement, rewrite: Rewrite): Statement {
  const rewriteAll = (body: readonly Statement[]) => body.map((s) => rewriteStatement(s, rewrite));
  switch (statement.kind) {
    case "assign":
      return { ...statement, values: statement.values.map(rewrite) };
    case "solve":
      return {
        ...statement,
        prelude: rewriteAll(statement.prelude),
        images: statement.images.map(rewrite),
        bases: statement.bases.map(rewrite),
        roundings: statement.roundings.map(rewrite),
      };
    case "require":
      return {
        ...statement,
        condition: asPredicate(rewrite(statement.condition)),
        detail: statement.detail && rewrite(statement.detail),
      };
    case "draw":
      return statement;
    case "repeat":
    case "doWhile":
    case "branch": {
      const variables = statement.variables.map((item) => ({
        ...item,
        start: rewrite(item.start),
        next: rewrite(item.next),
      }));
      return withControl({ ...statement, variables, body: rewriteAll(statement.body) }, rewrite);
    }
  }
}

/** The procedure with every expression in it rewritten. */
export function rewriteProcedure({ statements, results }: Procedure, rewrite: Rewrite): Procedure {
  return {
    statements: statements.map((statement) => rewriteStatement(statement, rewrite)),
    results: results.map(rewrite),
  };
}

export function stableStep(step: Step): Step {
  const rewrite = stableForm([...step.parameters, step.size, step.time]);
  return {
    ...step,
    update: rewriteProcedure(step.update, rewrite),
    memory: step.memory.map((item) => ({
      ...item,
      start: rewrite(item.start),
      next: rewrite(item.next),
    })),
    diagnostics: step.diagnostics.map((item) => ({ ...item, value: rewrite(item.value) })),
  };
}
