/** Runs of any schemes and steps over one span, all along the same Wiener path. */
import { ScalarEngine } from "../../../runtime/engines/scalar.js";
import { OptionError, type Failure } from "../../../runtime/errors.js";
import { stateNames } from "../../../runtime/interface/names.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { Brownian } from "../../../runtime/noise/brownian.js";
import { recordedNoise, type RecordedNoise } from "../../../runtime/noise/recorded.js";
import { planOf } from "../../../runtime/plan/plan.js";
import type { Study } from "./study.js";

/** The quantities at the end of the chosen path, in storage that the next call overwrites. */
export type Runner = () => Float64Array | Failure;

export const isFailure = (outcome: Float64Array | Failure): outcome is Failure =>
  "cause" in outcome;

/** About how many operations Chen's identity takes for each piece of the path. */
export const costOfAPiece = ({ integrals }: Scheme): number =>
  integrals.reduce((sum, { word, count }) => sum + 8 * count * word.length ** 2, 0);

/** Such a tableau follows −W, which has the law of W. */
export const isOnlyWeak = ({ order: { strong, weak = 0 } }: Scheme): boolean =>
  strong === 0 && weak > 0;

function mirrored({ integrals }: Scheme, noise: RecordedNoise): RecordedNoise {
  const signs = integrals.flatMap(({ word, count }) =>
    Array<number>(count).fill((-1) ** word.filter(Boolean).length),
  );
  return (step) => {
    const values = noise(step);
    for (let k = 0; k < values.length; k++) values[k] *= signs[k];
    return values;
  };
}

export class Trial {
  readonly span: number;
  private readonly path: Brownian;
  /** The same path with half the pieces. */
  private readonly coarse: Brownian;
  chosen = 1;

  /** Without noise the pieces mean nothing. `names` are the quantities to report, the state by default. */
  constructor(
    private readonly study: Study,
    readonly until: number,
    readonly pieces: number,
    readonly names: readonly string[] = stateNames(study.compiled.data),
  ) {
    const { from, system, isRandom } = study;
    if (!(until > from))
      throw new OptionError(`The run must end after its start at ${from}, not at ${until}.`);
    this.span = until - from;
    [this.path, this.coarse] = [pieces, pieces / 2].map(
      (count) => new Brownian(system.noiseCount, from, until, isRandom ? count : 1),
    );
  }

  choose(path: number): void {
    this.chosen = path;
    this.path.draw(this.study.seed, path);
    this.path.w.forEach((W, r) => {
      const coarse = this.coarse.w[r];
      for (let k = 0; k < coarse.length; k++) coarse[k] = W[2 * k];
    });
  }

  /** Puts the path's samples on the coarse path, so that the two give one ODE. */
  straighten(): void {
    for (const W of this.path.w) {
      for (let k = 1; k < W.length; k += 2) W[k] = (W[k - 1] + W[k + 1]) / 2;
    }
  }

  runner(scheme: Scheme, steps: number, isCoarse = false): Runner {
    const plan = planOf(
      scheme,
      { ...this.study.options, step: this.span / steps, until: this.until },
      [],
    );
    const noise = this.study.isRandom
      ? recordedNoise(scheme, isCoarse ? this.coarse : this.path, plan.grid)
      : undefined;
    const engine = new ScalarEngine(
      plan,
      scheme,
      noise && isOnlyWeak(scheme) ? mirrored(scheme, noise) : noise,
    );
    const positions = new Map(plan.quantities.map((name, k) => [name, k]));
    const wanted = this.names.map((name) => positions.get(name) ?? NaN);
    const values = new Float64Array(wanted.length);
    return () => {
      engine.begin([this.chosen]);
      engine.advanceTo(plan.grid.steps);
      engine.measure();
      for (let k = 0; k < wanted.length; k++) values[k] = engine.quantities[wanted[k]];
      return engine.failures[0] ?? values;
    };
  }
}
