import type { Equations } from "../interface/scheme.js";
import type { Continuation } from "./continuation.js";
import { decomposition } from "./dense.js";
import { FixedPointSolver } from "./fixed-point.js";
import { RootFinder } from "./root.js";

/**
 * The solver that suits the form of some equations. The function that it returns leaves the
 * solution in `unknown`, or returns false.
 */
export function newtonSolver(equations: Equations): () => boolean {
  const { form } = equations;
  if (form === "eigen" || form === "qr") return decomposition(equations);
  // Most runs never need Newton's method, so its storage is made on first use.
  let solver: Continuation | undefined;
  return () => {
    solver ??= form === undefined ? new FixedPointSolver(equations) : new RootFinder(equations);
    return solver.solve();
  };
}
