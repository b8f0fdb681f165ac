import type { RecordedNoise } from "../noise/recorded.js";
import type { Plan } from "../plan/plan.js";
import { loadKernel, type CompiledKernel } from "./back-ends.js";
import { Engine } from "./engine.js";
import type { KernelHost, LoadedKernel } from "./kernel.js";
import { LaneSolver } from "./lane-solver.js";

/** Runs several paths at a time in a vector kernel, which calls back for whatever is rare. */
export class VectorEngine extends Engine {
  private readonly solvers: LaneSolver[];

  /** Asynchronous, as a browser will not instantiate a large module on its main thread otherwise. */
  static async create(
    plan: Plan,
    compiled: CompiledKernel,
    recorded?: RecordedNoise,
  ): Promise<VectorEngine> {
    const host: KernelHost = {
      fail: (failure, lanes) => engine.failLanes(failure, lanes),
      newton: (solver, lanes) => engine.solveLanes(solver, lanes),
    };
    const engine = new VectorEngine(plan, await loadKernel(compiled, plan, host), recorded);
    return engine;
  }

  private constructor(
    plan: Plan,
    private readonly kernel: LoadedKernel,
    recorded?: RecordedNoise,
  ) {
    super(plan, kernel.storage, recorded);
    this.solvers = kernel.solvers.map((_, index) => new LaneSolver(kernel, index));
  }

  protected setUp(h: number): void {
    this.kernel.setup(h, this.plan.grid.h);
  }

  protected initialiseMemory(): void {
    this.kernel.begin?.();
  }

  protected refreshCarried(): void {
    this.kernel.start();
  }

  protected runSpan(): void {
    this.kernel.advance();
  }

  protected observe(): void {
    this.kernel.observe();
  }

  private failLanes(failure: number, lanes: readonly number[]): void {
    for (const lane of lanes) this.failWith(lane, failure);
  }

  private solveLanes(index: number, lanes: readonly number[]): void {
    const { form, failure } = this.kernel.solvers[index];
    for (const lane of lanes) {
      if (!this.isAlive(lane)) continue;
      if (!form) this.newtonSolves[lane]++;
      const isSolved = this.solvers[index].solve(lane);
      if (!isSolved && failure > 0) this.failWith(lane, failure);
    }
  }
}
