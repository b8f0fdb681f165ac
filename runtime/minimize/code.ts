/** The routines that move and assess an optimiser's particle. */
import type { PreparedStep } from "../engines/prepared-step.js";
import type { Scheme, Stepper, Workspace } from "../interface/scheme.js";

/** A scheme whose model has the key `minimize`. */
export type OptimiserScheme = Scheme & Required<Pick<Scheme, "optimiser" | "prepareOptimiser">>;

/** For one step size. They work on a workspace, and are as `Scheme` describes them. */
export interface OptimiserRoutines extends Pick<Stepper, "begin" | "start" | "step"> {
  assess(): void;
  resetMomentum(): void;
  roundingError(): void;
  /** Writes into `weighed`. It is absent if the scheme does not tell the balances. */
  weigh?(): void;
}

export type OptimiserWorkspace = Workspace & { readonly weighed: Float64Array };

/** Gives the routines for a step size. Those that it gave before no longer serve. */
export type OptimiserCode = (h: number) => OptimiserRoutines;

/** The emitted TypeScript. */
export function emittedCode(
  scheme: OptimiserScheme,
  prepared: PreparedStep,
  workspace: OptimiserWorkspace,
): OptimiserCode {
  return (h) => {
    const { assess, halt, blur } = scheme.prepareOptimiser({ ...workspace, h });
    const { weigh } = scheme.prepareOptimiser({ ...workspace, h, observed: workspace.weighed });
    return { ...prepared.stepperFor(h), assess, resetMomentum: halt, roundingError: blur, weigh };
  };
}
