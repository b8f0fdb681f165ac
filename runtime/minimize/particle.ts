import { PreparedStep } from "../engines/prepared-step.js";
import { withDetail } from "../errors.js";
import type { Scheme, Stepper, Workspace } from "../interface/scheme.js";
import { BALANCE_FIELDS, FIRST_MULTIPLIER, POSITION_OF, type Balance } from "./assessment.js";

/** A scheme whose model has the key `minimize`. */
export type OptimiserScheme = Scheme & Required<Pick<Scheme, "optimiser" | "prepareOptimiser">>;

/** The emitted code, for one step size. */
interface Routines {
  readonly h: number;
  readonly stepper: Stepper;
  assess(): void;
  resetMomentum(): void;
  roundingError(): void;
  weigh?(): void;
}

/** The damped particle that an optimiser moves: its point, its momentum, and their assessment. */
export class Particle {
  private readonly preparedStep: PreparedStep;
  private readonly workspace: Workspace;
  /** The arrays that a step changes, each with its copy from before the last step. */
  private readonly backups: readonly { live: Float64Array; copy: Float64Array }[];
  /** Has room for a group for each variable. Those that no group needs stay 0. */
  private readonly weighed: Float64Array;
  private routines: Routines;
  /** Whether the values that one step carries to the next must be computed afresh. */
  private needsStart = true;

  constructor(
    private readonly scheme: OptimiserScheme,
    { parameters, initial }: { parameters: Float64Array; initial: Float64Array },
    h: number,
  ) {
    const { constraints, inequalities } = scheme.optimiser;
    this.preparedStep = PreparedStep.for(scheme, parameters);
    const observed = new Float64Array(FIRST_MULTIPLIER + constraints + inequalities);
    this.workspace = { ...this.preparedStep.workspace, observed };
    const { state, memory } = this.workspace;
    this.backups = [state, memory, observed].map((live) => ({ live, copy: live.slice() }));
    this.weighed = new Float64Array(BALANCE_FIELDS.length * scheme.model.state.length);
    this.routines = this.routinesFor(h);
    state.set(initial);
    this.routines.stepper.begin?.();
    this.routines.assess();
  }

  get h(): number {
    return this.routines.h;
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
    if (this.needsStart) this.routines.stepper.start();
    this.needsStart = false;
    const failure = this.routines.stepper.step();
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
      const [residual, terms, extent, scale] = this.weighed.subarray(group * BALANCE_FIELDS.length);
      return { residual, terms, extent, scale };
    });
  }

  /** After this, another run may take the storage. */
  release(): void {
    this.preparedStep.release();
  }

  private routinesFor(h: number): Routines {
    const stepper = this.preparedStep.stepperFor(h);
    const { assess, halt, blur } = this.scheme.prepareOptimiser({ ...this.workspace, h });
    const { weigh } = this.scheme.prepareOptimiser({
      ...this.workspace,
      h,
      observed: this.weighed,
    });
    return { h, stepper, assess, resetMomentum: halt, roundingError: blur, weigh };
  }
}
