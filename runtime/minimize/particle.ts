import { PreparedStep } from "../engines/prepared-step.js";
import { withDetail } from "../errors.js";
import { BALANCE_FIELDS, FIRST_MULTIPLIER, POSITION_OF, type Balance } from "./assessment.js";
import {
  emittedCode,
  type OptimiserCode,
  type OptimiserRoutines,
  type OptimiserScheme,
  type OptimiserWorkspace,
} from "./code.js";

/** The damped particle that an optimiser moves: its point, its momentum, and their assessment. */
export class Particle {
  private readonly preparedStep: PreparedStep;
  private readonly workspace: OptimiserWorkspace;
  /** The arrays that a step changes, each with its copy from before the last step. */
  private readonly backups: readonly { live: Float64Array; copy: Float64Array }[];
  private readonly routinesFor: OptimiserCode;
  private routines: OptimiserRoutines;
  /** Whether the values that one step carries to the next must be computed afresh. */
  private needsStart = true;

  constructor(
    private readonly scheme: OptimiserScheme,
    { parameters, initial }: { parameters: Float64Array; initial: Float64Array },
    private stepSize: number,
    inKernel?: (workspace: OptimiserWorkspace) => OptimiserCode,
  ) {
    const { constraints, inequalities } = scheme.optimiser;
    this.preparedStep = PreparedStep.for(scheme, parameters);
    const observed = new Float64Array(FIRST_MULTIPLIER + constraints + inequalities);
    // It has room for a group for each variable. Those that no group needs stay 0.
    const weighed = new Float64Array(BALANCE_FIELDS.length * scheme.model.state.length);
    this.workspace = { ...this.preparedStep.workspace, observed, weighed };
    const { state, memory } = this.workspace;
    this.backups = [state, memory, observed].map((live) => ({ live, copy: live.slice() }));
    this.routinesFor =
      inKernel?.(this.workspace) ?? emittedCode(scheme, this.preparedStep, this.workspace);
    this.routines = this.routinesFor(stepSize);
    state.set(initial);
    this.routines.begin?.();
    this.routines.assess();
  }

  get h(): number {
    return this.stepSize;
  }

  get state(): Float64Array {
    return this.workspace.state;
  }

  /** The assessment of the point. `POSITION_OF` says where each field lies. */
  get observed(): Float64Array {
    return this.workspace.observed;
  }

  get isAssessmentFinite(): boolean {
    return this.observed.every(Number.isFinite);
  }

  /** Takes step number `index`, from 0, and assesses the new point. If that fails, returns the cause. */
  step(index: number): string | undefined {
    const { clock, detail } = this.workspace;
    for (const { live, copy } of this.backups) copy.set(live);
    clock[0] = index * this.h;
    if (this.needsStart) this.routines.start();
    this.needsStart = false;
    const failure = this.routines.step();
    if (failure > 0) return withDetail(this.scheme.failures[failure - 1], detail[0]);
    this.routines.assess();
    return this.isAssessmentFinite ? undefined : "the multipliers are not finite";
  }

  undoStep(): void {
    for (const { live, copy } of this.backups) live.set(copy);
    this.needsStart = true;
  }

  resetMomentum(): void {
    this.routines.resetMomentum();
    this.observed[POSITION_OF.momentumNorm] = 0;
    this.needsStart = true;
  }

  setStepSize(h: number): void {
    this.stepSize = h;
    this.routines = this.routinesFor(h);
    this.needsStart = true;
  }

  /** An estimate of the rounding error in the objective. It costs about as much as a gradient. */
  objectiveRoundingError(): number {
    this.routines.roundingError();
    return Number.EPSILON * this.workspace.detail[0];
  }

  /** The balance of each group of coordinates, or none if the scheme does not tell them. */
  balances(): Balance[] {
    if (!this.routines.weigh) return [];
    this.routines.weigh();
    return this.scheme.model.state.map((_, group) => {
      const [residual, terms, extent, scale] = this.workspace.weighed.subarray(
        group * BALANCE_FIELDS.length,
      );
      return { residual, terms, extent, scale };
    });
  }

  /** After this, another run may take the storage. */
  release(): void {
    this.preparedStep.release();
  }
}
