/**
 * The code of a solve that has a `form`. Fixed-point sweeps are of no use for these, so they go
 * straight to the runtime: to Newton's method for Φ(x) = 0, or to a matrix decomposition.
 */
import type { Solver } from "../../program/program.js";
import { valueOf } from "../../program/values.js";
import type { Scope } from "../scope.js";
import type { SolvePlan } from "./solve-plan.js";
import { SolverBuilder, type SolveContext } from "./solver.js";

const RESIDUAL_ROUTINE = {
  name: "residual",
  summary: "For Newton's method: the residual, and its derivative in one direction.",
  isCold: true,
};

/** Emits the call of the runtime's solver, and binds the roots to its result. */
export function emitNewtonSolve(plan: SolvePlan, context: SolveContext, scope: Scope): Solver {
  const builder = new SolverBuilder(plan, context, scope);
  const { routine, captures } = builder.mapRoutine(RESIDUAL_ROUTINE);
  const solver = builder.build(routine, context.failureNumber(plan.solve.failure));
  const always = valueOf(true);
  if (builder.obstacle) {
    scope.emit({ op: "fail", test: always, failure: context.failureNumber(builder.obstacle) });
  }
  builder.emitScales(scope);
  for (const store of captures) scope.emit(store);
  scope.emit({ op: "newton", test: always, solver });
  scope.bind(plan.solve.roots, builder.unknownSlots);
  return solver;
}
