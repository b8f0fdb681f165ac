/** What a run's own start must satisfy, whatever the method. The model's was checked when it was read. */
import { scale, subtract } from "../algebra/arithmetic.js";
import { largestOf } from "../algebra/arrays.js";
import { Dense } from "../algebra/dense.js";
import { ONE, ZERO, type Expr } from "../algebra/expression.js";
import { select } from "../algebra/functions.js";
import { fromNumber } from "../algebra/rational.js";
import { ASYMMETRY } from "../model/lax.js";
import type { System } from "./system.js";

/** 0 if `value` is above `limit`, and else 1. */
export const isAtMost = (value: Expr, limit: Expr): Expr =>
  select(subtract(value, limit), ZERO, ONE);

export function startChecks({
  model,
  state,
  current: [W],
}: System): { margin: Expr; failure: string }[] {
  const { algebra = "gl" } = model.lax ?? {};
  if (algebra === "gl") return [];
  const dense = new Dense(state[0].shape[0]);
  const outside = algebra === "so" ? dense.symmetricPart(W) : dense.skewPart(W);
  const margin = isAtMost(
    largestOf(state, [outside]),
    scale(fromNumber(ASYMMETRY), largestOf(state, [W])),
  );
  return [
    {
      margin,
      failure: `on "${algebra}" the start must be ${algebra === "so" ? "skew-" : ""}symmetric`,
    },
  ];
}
