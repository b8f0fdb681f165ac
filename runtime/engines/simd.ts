import { OptionError } from "../errors.js";
import type { RecordedNoise } from "../noise/recorded.js";
import { Streams } from "../noise/streams.js";
import { layerEdges, Ziggurat } from "../noise/ziggurat.js";
import type { Plan } from "../plan/plan.js";
import type { Scheme, SimdLayout } from "../interface/scheme.js";
import { newtonSolver } from "../solve/newton.js";
import { Engine } from "./engine.js";

export interface SimdKernel {
  readonly module: WebAssembly.Module;
  readonly layout: SimdLayout;
}

const kernels = new WeakMap<object, Promise<SimdKernel>>();

/** Compiled once for each scheme. */
export function kernelOf({ simd }: Scheme): Promise<SimdKernel> {
  if (!simd) throw new OptionError("This scheme has no SIMD kernel.");
  const compile = async () => {
    const { wasm, ...layout } = simd;
    const bytes = Uint8Array.from(atob(wasm), (character) => character.charCodeAt(0));
    return { module: await WebAssembly.compile(bytes), layout };
  };
  const kernel = kernels.get(simd) ?? compile();
  kernels.set(simd, kernel);
  return kernel;
}

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly alive: WebAssembly.Global;
  /** The observer sees the run's own step, also during a short last one. */
  setup(h: number, runStep: number): void;
  begin?(): void;
  start(): void;
  observe(): void;
  run(
    first: number,
    count: number,
    from: number,
    h: number,
    until: number,
    isAveraged: number,
    isSampled: number,
  ): void;
  /** Runs a solver's routine on the pair of lanes that starts at this byte. */
  evaluate(solver: number, pair: number): void;
}

/** Several paths at a time in the WebAssembly kernel, which calls back for whatever is rare. */
export class SimdEngine extends Engine {
  readonly lanes: number;
  readonly quantities: Float64Array;
  readonly sums: Float64Array;
  readonly diagnostics: Float64Array;
  protected readonly clock: Float64Array;
  protected readonly detail: Float64Array;
  protected readonly streams: Streams;
  private readonly kernel: Exports;
  private readonly memory: Float64Array;
  private readonly words: Int32Array;
  private readonly ziggurat: Ziggurat;
  private readonly solvers: ((lane: number) => void)[];

  /** Asynchronous, as a browser will not instantiate a large module on its main thread otherwise. */
  static async create(
    plan: Plan,
    { module, layout }: SimdKernel,
    recorded?: RecordedNoise,
  ): Promise<SimdEngine> {
    const host = {
      fail: (failure: number, lanes: number) => engine.failLanes(failure, lanes),
      newton: (solver: number, lanes: number) => engine.solveLanes(solver, lanes),
      finishNormals: (at: number, lanes: number) => engine.finishNormals(at, lanes),
    };
    const imports = { host, Math: Math as unknown as WebAssembly.ModuleImports };
    const { exports } = await WebAssembly.instantiate(module, imports);
    const engine = new SimdEngine(plan, exports as unknown as Exports, layout, recorded);
    return engine;
  }

  private constructor(
    plan: Plan,
    kernel: Exports,
    private readonly layout: SimdLayout,
    private readonly recorded?: RecordedNoise,
  ) {
    super(plan);
    const { lanes } = layout;
    const { buffer } = kernel.memory;
    const view = (start: number, length: number) => new Float64Array(buffer, 8 * start, length);
    this.kernel = kernel;
    this.lanes = lanes;
    this.memory = new Float64Array(buffer);
    this.quantities = view(layout.quantities, plan.quantities.length * lanes);
    this.sums = view(layout.sums, plan.quantities.length * lanes);
    this.diagnostics = view(layout.diagnostics, plan.diagnostics.length * lanes);
    this.clock = view(layout.clock, 1);
    this.detail = view(layout.detail ?? 0, lanes);
    this.words = new Int32Array(buffer, 8 * layout.words, 2 * lanes);
    this.streams = new Streams(lanes, new Int32Array(buffer, 8 * layout.streams, 8 * lanes));
    this.ziggurat = new Ziggurat(this.streams);
    this.solvers = layout.solvers.map((solver, k) => this.laneSolver(solver, k));
    this.memory.set(plan.parameters, layout.parameters);
    this.memory.set(layerEdges(), layout.layers);
  }

  protected resize(h: number): void {
    this.kernel.setup(h, this.plan.grid.h);
  }

  protected remember(): void {
    this.kernel.begin?.();
  }

  protected start(): void {
    this.kernel.start();
  }

  protected observe(): void {
    this.kernel.observe();
  }

  protected run(first: number, count: number, isAveraged: boolean): void {
    const { from, h, until } = this.plan.grid;
    const { kernel, recorded, lanes } = this;
    kernel.alive.value = this.alive;
    if (!recorded) return kernel.run(first, count, from, h, until, Number(isAveraged), 1);
    for (let n = first; n < first + count && this.hasPaths; n++) {
      recorded(n).forEach((value, k) => {
        const start = this.layout.noise + k * lanes;
        this.memory.fill(value, start, start + lanes);
      });
      kernel.run(n, 1, from, h, until, Number(isAveraged), 0);
    }
  }

  protected override fail(lane: number, cause: string): void {
    super.fail(lane, cause);
    this.kernel.alive.value = this.alive;
  }

  private failLanes(failure: number, lanes: number): void {
    for (let lane = 0; lane < this.lanes; lane++) {
      if ((lanes >> lane) & 1) this.fail(lane, this.plan.failures[failure - 1]);
    }
  }

  private solveLanes(solver: number, lanes: number): void {
    for (let lane = 0; lane < this.lanes; lane++) {
      if ((lanes >> lane) & 1) this.solvers[solver](lane);
    }
  }

  private finishNormals(byte: number, lanes: number): void {
    for (let lane = 0; lane < this.lanes; lane++) {
      if (((lanes >> lane) & 1) === 0) continue;
      this.streams.word[0] = this.words[2 * lane];
      this.streams.word[1] = this.words[2 * lane + 1];
      this.ziggurat.finish(lane, this.memory, (byte >>> 3) + lane);
    }
  }

  /** Newton's method works on copies of one lane's entries. */
  private laneSolver(solver: SimdLayout["solvers"][number], index: number) {
    const { memory, lanes } = this;
    const size = solver.lengths.reduce((a, b) => a + b, 0);
    const [base, rounding, unknown, image] = [0, 1, 2, 3].map(() => new Float64Array(size));
    const [direction, slope] = [solver.direction, solver.slope].map((start) =>
      start === undefined ? undefined : new Float64Array(size),
    );
    let current = 0;
    const read = (into?: Float64Array, start = 0) => {
      for (let k = 0; into && k < size; k++) into[k] = memory[start + k * lanes + current];
    };
    const write = (from?: Float64Array, start = 0) => {
      for (let k = 0; from && k < size; k++) memory[start + k * lanes + current] = from[k];
    };
    const evaluate = () => {
      write(unknown, solver.unknown);
      write(direction, solver.direction);
      this.kernel.evaluate(index, 16 * (current >> 1));
      read(image, solver.image);
      read(slope, solver.slope);
      if (solver.form) read(rounding, solver.rounding);
    };
    const solve = newtonSolver({
      ...solver,
      base,
      rounding,
      unknown,
      image,
      direction,
      slope,
      evaluate,
    });

    return (lane: number) => {
      current = lane;
      if (!solver.form) this.newtonSolves++;
      read(base, solver.base);
      read(rounding, solver.rounding);
      if (solve()) write(unknown, solver.unknown);
      else if (solver.failure === 0) write(unknown.fill(NaN), solver.unknown);
      else this.fail(lane, this.plan.failures[solver.failure - 1]);
    };
  }
}
