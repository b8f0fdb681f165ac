/** A scheme's emitted step, with its storage. One that has `setup` serves run after run, which keeps it fast. */
import { Streams } from "../noise/streams.js";
import { Ziggurat } from "../noise/ziggurat.js";
import type { Equations, Scheme, Stepper, Workspace } from "../interface/scheme.js";
import { newtonSolver } from "../solve/newton.js";
import { workspaceFor } from "./workspace.js";

const idle = new WeakMap<Scheme["prepare"], Machine>();

export class Machine {
  readonly streams = new Streams();
  readonly workspace: Workspace & { h: number; readonly quantities: Float64Array };
  onNewtonSolve?: () => void;
  private reusable?: Stepper;
  /** The others are kept by step size, as preparing allocates and a short last step needs its own. */
  private readonly steppers = new Map<number, Stepper>();

  static for(scheme: Scheme, parameters: Float64Array): Machine {
    const machine = idle.get(scheme.prepare);
    idle.delete(scheme.prepare);
    machine?.workspace.parameters.set(parameters);
    return machine ?? new Machine(scheme, parameters.slice());
  }

  private constructor(
    private readonly scheme: Scheme,
    parameters: Float64Array,
  ) {
    const storage = workspaceFor(scheme.model, parameters);
    this.workspace = {
      ...storage,
      diagnostics: new Float64Array(scheme.diagnostics.length),
      memory: new Float64Array(scheme.memory ?? 0),
      kept: new Float64Array(scheme.kept ?? 0),
      noise: new Float64Array(scheme.integrals.reduce((sum, { count }) => sum + count, 0)),
      draw: scheme.model.noises > 0 ? new Ziggurat(this.streams).fill : storage.draw,
      newton: (equations) => this.countedSolver(equations),
    };
  }

  stepperFor(h: number): Stepper {
    this.workspace.h = h;
    this.reusable?.setup?.();
    const stepper = this.reusable ?? this.steppers.get(h) ?? this.scheme.prepare(this.workspace);
    if (stepper.setup) this.reusable = stepper;
    else this.steppers.set(h, stepper);
    return stepper;
  }

  /** Its storage may then be another run's. */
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
