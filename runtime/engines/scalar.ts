import type { Scheme } from "../interface/scheme.js";
import type { Plan } from "../plan/plan.js";
import { Engine, type EngineOptions } from "./engine.js";
import { ScalarLane } from "./scalar-lane.js";

/** Runs one path at a time, through the emitted TypeScript. */
export class ScalarEngine extends Engine {
  constructor(plan: Plan, scheme: Scheme, options: Pick<EngineOptions, "recorded"> = {}) {
    super(plan, new ScalarLane(plan, scheme), options);
  }
}
