import { examinedLength, watchedPlaces } from "../interface/events.js";
import type { Equations, EventWorkspace, Scheme, Stepper } from "../interface/scheme.js";
import { Normals } from "../noise/normals.js";
import { newtonSolver } from "../solve/newton.js";
import { workspaceFor } from "./workspace.js";

/** Those that no run is using, by their scheme. */
const idle = new WeakMap<Scheme["prepare"], PreparedStep>();

/**
 * A scheme's emitted TypeScript step, with its storage. A step that has `setup` serves run after
 * run, as V8 keeps it fast only while it is the one closure of its function.
 */
export class PreparedStep {
  readonly normals = new Normals();
  readonly workspace: Omit<EventWorkspace, "locate"> & {
    h: number;
    readonly quantities: Float64Array;
  };
  /** Called when the sweeps stall, and Newton's method takes over. */
  onNewtonSolve?: () => void;
  private reusable?: Stepper;
  /** A step without `setup` is prepared for each step size. A short last step needs its own. */
  private readonly steppers = new Map<number, Stepper>();

  static for(scheme: Scheme, parameters: Float64Array): PreparedStep {
    const spare = idle.get(scheme.prepare);
    if (!spare) return new PreparedStep(scheme, parameters.slice());
    idle.delete(scheme.prepare);
    spare.workspace.parameters.set(parameters);
    return spare;
  }

  private constructor(
    private readonly scheme: Scheme,
    parameters: Float64Array,
  ) {
    const events = scheme.model.events?.length ?? 0;
    this.workspace = {
      ...workspaceFor(scheme.model, parameters),
      diagnostics: new Float64Array(scheme.diagnostics.length),
      memory: new Float64Array(scheme.memory ?? 0),
      kept: new Float64Array(scheme.kept ?? 0),
      noise: new Float64Array(scheme.integrals.reduce((sum, { count }) => sum + count, 0)),
      watched: new Float64Array(events > 0 ? watchedPlaces(events).length : 0),
      examined: new Float64Array(examinedLength(events, scheme.model.noises)),
      draw: this.normals.draw,
      newton: (equations) => this.countedSolver(equations),
    };
  }

  stepperFor(h: number): Stepper {
    this.workspace.h = h;
    if (this.reusable) {
      this.reusable.setup?.();
      return this.reusable;
    }
    const stepper = this.steppers.get(h) ?? this.scheme.prepare(this.workspace);
    if (stepper.setup) this.reusable = stepper;
    else this.steppers.set(h, stepper);
    return stepper;
  }

  /** Call it when the parameters have changed. */
  forgetSteppers(): void {
    this.steppers.clear();
  }

  /** After this, another run may take the storage. */
  release(): void {
    this.onNewtonSolve = undefined;
    if (this.reusable) idle.set(this.scheme.prepare, this);
  }

  private countedSolver(equations: Equations): () => boolean {
    const solve = newtonSolver(equations);
    if (equations.form) return solve;
    return () => {
      this.onNewtonSolve?.();
      return solve();
    };
  }
}
