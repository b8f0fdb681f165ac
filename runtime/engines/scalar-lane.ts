import { withDetail } from "../errors.js";
import { prepareTimeLoop } from "../generated/time-loop.js";
import { BINNING_LENGTH, SPAN_LENGTH } from "../interface/library.js";
import type { EventRoutines, Scheme, Stepper } from "../interface/scheme.js";
import type { Plan } from "../plan/plan.js";
import { withRates } from "../plan/rates.js";
import { stepCountsOf } from "../reducers/histograms.js";
import type { EventAccess, LaneListener, Lanes, LaneStorage } from "./lanes.js";
import { PreparedStep } from "./prepared-step.js";

/** One lane, which the emitted TypeScript steps. */
export class ScalarLane implements Lanes {
  readonly storage: LaneStorage;
  readonly events?: EventAccess;
  private readonly prepared: PreparedStep;
  private readonly stateBefore: Float64Array;
  private readonly memoryBefore: Float64Array;
  private listener?: LaneListener;
  private observer!: { observe(): void };
  private watcher?: EventRoutines;
  private stepper!: Stepper;
  private timeLoop!: () => number;

  constructor(
    private readonly plan: Plan,
    private readonly scheme: Scheme,
  ) {
    this.prepared = PreparedStep.for(scheme, withRates(plan.parameters, plan.rates));
    const { workspace, normals } = this.prepared;
    const { quantities, state, memory, kept, examined } = workspace;
    const counts = stepCountsOf(plan);
    this.storage = {
      ...workspace,
      carried: kept,
      sums: new Float64Array(plan.unaveraged === undefined ? 0 : quantities.length),
      counts: new Float64Array(counts),
      binnings: new Float64Array(counts > 0 ? BINNING_LENGTH * quantities.length : 0),
      laneParameters: new Float64Array(0),
      alive: new Float64Array(1),
      stream: normals.stream,
      span: new Float64Array(SPAN_LENGTH),
    };
    this.stateBefore = new Float64Array(plan.events ? state.length : 0);
    this.memoryBefore = new Float64Array(plan.events ? memory.length : 0);
    this.prepareModel();
    this.prepareLoop(this.prepared.stepperFor(plan.grid.h));
    this.events = this.watcher && {
      watch: () => this.watcher?.watch() ?? 0,
      measure: () => this.watcher?.measure(),
      examine: () => this.watcher?.examine(),
      jump: () => this.watcher?.jump(),
      step: () => this.report(this.stepper.step()),
      restart: () => this.stepper.restart?.(),
      stateBefore: this.stateBefore,
      memoryBefore: this.memoryBefore,
      examined,
    };
  }

  listen(listener: LaneListener): void {
    this.listener = listener;
    this.prepared.onNewtonSolve = () => listener.countNewtonSolve(0);
  }

  setUp(h: number, hasNewParameters = false): void {
    if (hasNewParameters) {
      this.prepared.forgetSteppers();
      this.prepareModel();
    }
    const stepper = this.prepared.stepperFor(h);
    this.watcher?.setup?.();
    if (stepper !== this.stepper || hasNewParameters) this.prepareLoop(stepper);
  }

  begin(): void {
    this.stepper.begin?.();
  }

  start(): void {
    this.stepper.start();
  }

  advance(): void {
    this.report(this.timeLoop());
  }

  observe(): void {
    this.observer.observe();
  }

  release(): void {
    this.prepared.release();
  }

  /** Ends the path with the scheme's failure of this number, if it is one. */
  private report(failure: number): void {
    if (failure <= 0) return;
    const { alive, detail } = this.storage;
    alive[0] = 0;
    this.listener?.fail(0, withDetail(this.plan.failures[failure - 1], detail[0]));
  }

  private prepareModel(): void {
    const workspace = { ...this.prepared.workspace, h: this.plan.grid.h };
    this.observer = this.scheme.model.prepareObserver(workspace);
    const locate = () => {
      this.listener?.locate([0]);
      return this.storage.alive[0] > 0;
    };
    // Its h is that of the step, which `setUp` changes in the one workspace.
    this.watcher = this.scheme.model.prepareEvents?.(
      Object.assign(this.prepared.workspace, { locate }),
    );
  }

  private prepareLoop(stepper: Stepper): void {
    const { storage, stateBefore, memoryBefore } = this;
    this.stepper = stepper;
    this.timeLoop = prepareTimeLoop({
      ...storage,
      state: this.prepared.workspace.state,
      stateBefore,
      memoryBefore,
      sample: stepper.sample,
      step: stepper.step,
      observe: this.observer.observe,
      watch: this.watcher?.watch ?? (() => 0),
    }).advance;
  }
}
