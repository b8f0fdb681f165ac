/**
 * How fast a model moves near its start. A sampler multiplies the step by these rates, so that its
 * bound on ΔW and its number of terms do not depend on the unit of time.
 *
 * With B the Jacobian of the drift and A that of the noise, they come from the spectral radii of AA,
 * AB and BB, which no change of the state's units alters. AB does not vanish for a random force,
 * whose A is nilpotent. Any of them may vanish at one point by accident, so each is the largest
 * along a short trial path.
 *
 * The rates fix the noise that a seed gives. They depend only on the model, the start and the step.
 */
import { workspaceFor } from "../engines/workspace.js";
import type { Fields, Scheme, Workspace } from "../interface/scheme.js";
import type { Grid } from "./grid.js";
import type { Start } from "./start.js";

/** Each has the unit 1/time. */
export interface Rates {
  /** At which the noise deforms the state. */
  readonly noise: number;
  /** The faster of that and the drift's. */
  readonly model: number;
}

/** A trial step grows by this factor, from h, until it is this share of the model's time scale. */
const STEP_GROWTH = 4;
const STEP_SHARE = Math.exp(-1.5);
/** A trial path ends after this many time scales, or else this many steps. */
const TRIAL_SPAN = 1.5;
const MAX_TRIAL_STEPS = 24;
/** A state with more entries shows enough variety without a second path, on the opposite noise. */
const MAX_ENTRIES_FOR_TWO_PATHS = 1000;

/** The power method applies a matrix this often to settle, and as often again to measure. */
const POWERS = 3;

/** A rate counts as 0 if it is below this, times the step. Round-off leaves as much of a nilpotent matrix. */
const NEGLIGIBLE = 1e-9;
/** The step times the rate, for a model that has no time scale at all. */
const NOMINAL_STEP = 1 / 32;

/** A number in (−1, 1) that shows no pattern in j or in k. */
function scattered(j: number, k: number): number {
  let bits = Math.imul(j + 1, 0x9e3779b1) ^ Math.imul(k + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) + 0.5) / 2 ** 31;
}

/** The spectral radii of AA, AB and BB for one step, where A holds ΔW = ±√h and B holds h. */
type Radii = [noise: number, mixed: number, drift: number];

/** A path of the explicit midpoint rule, on increments ±√h. */
class TrialPath {
  private readonly workspace: Workspace;
  private readonly fields: Fields;
  /** The increments of the time and of each noise: for the drift alone, and for the noise alone. */
  private readonly ofDrift: Float64Array;
  private readonly ofNoise: Float64Array;
  /** The size of each entry of the state, in which a direction is measured. */
  private readonly sizes: Float64Array;

  constructor(
    { model }: Scheme,
    prepareFields: (workspace: Workspace) => Fields,
    private readonly start: Start,
  ) {
    const { length } = start.initial;
    this.ofDrift = new Float64Array(1 + model.noises);
    this.ofNoise = new Float64Array(1 + model.noises);
    this.sizes = new Float64Array(length);
    this.workspace = {
      ...workspaceFor(model, start.parameters),
      noise: new Float64Array(1 + model.noises),
      memory: new Float64Array(length),
      observed: new Float64Array(length),
    };
    this.fields = prepareFields(this.workspace);
  }

  /** The largest rates along the path whose increments have this sign, or the opposite one. */
  rates({ from, h }: Grid, sign: number): Rates {
    this.workspace.state.set(this.start.initial);
    this.workspace.clock[0] = from;
    let noise = 0;
    let model = 0;
    let step = h;
    let span = 0;
    for (let n = 0; n < MAX_TRIAL_STEPS && span < TRIAL_SPAN; n++) {
      this.setIncrements(step, sign, n);
      // A long trial step may have overshot into a wall, and then says little about the rate there.
      const limit = step > h ? 1 : Infinity;
      const [AA, AB, BB] = this.radii().map((radius) => Math.min(radius, limit));
      noise = Math.max(noise, AA / step, (AB / step) * Math.sqrt(h / step));
      model = Math.max(model, AA / step, Math.cbrt(AB * AB) / step, Math.sqrt(BB) / step);

      step = Math.min(STEP_GROWTH * step, STEP_SHARE / model);
      span += step * model;
      this.setIncrements(step, sign, n);
      if (!this.advance()) break;
    }
    return { noise, model };
  }

  private setIncrements(step: number, sign: number, n: number): void {
    const { ofDrift, ofNoise } = this;
    ofDrift[0] = step;
    const size = sign * Math.sqrt(step);
    for (let r = 1; r < ofNoise.length; r++) ofNoise[r] = scattered(n, r) < 0 ? -size : size;
  }

  /** Returns false if the path has left the model's domain. */
  private advance(): boolean {
    const { state, clock, noise, observed } = this.workspace;
    const [step] = this.ofDrift;
    const before = state.slice();
    noise.set(this.ofNoise);
    noise[0] = step;
    for (const share of [0.5, 1]) {
      this.fields.field();
      for (let k = 0; k < state.length; k++) state[k] = before[k] + share * observed[k];
      clock[0] += step / 2;
    }
    return state.every(Number.isFinite);
  }

  private radii(): Radii {
    const { ofDrift: B, ofNoise: A, sizes } = this;
    const { state, noise, observed } = this.workspace;
    for (let k = 0; k < sizes.length; k++) sizes[k] = Math.abs(state[k]);
    for (const increments of [A, B]) {
      noise.set(increments);
      this.fields.field();
      for (let k = 0; k < sizes.length; k++) sizes[k] += Math.abs(observed[k]);
    }
    return [this.radius(A, A), this.radius(A, B), this.radius(B, B)];
  }

  /** The spectral radius of the product of two Jacobians, or 0 where they are not finite. */
  private radius(left: Float64Array, right: Float64Array): number {
    const { memory: direction, noise, observed } = this.workspace;
    for (let k = 0; k < direction.length; k++) direction[k] = scattered(k, -1) * this.sizes[k];
    let growth = 1;
    for (let power = 0; power < 2 * POWERS; power++) {
      for (const increments of [right, left]) {
        noise.set(increments);
        this.fields.slope();
        direction.set(observed);
      }
      const length = this.normalise(direction);
      if (!(length > 0 && length < Infinity)) return 0;
      if (power >= POWERS) growth *= length;
    }
    return growth ** (1 / POWERS);
  }

  /** Divides a direction by its length, which it returns. */
  private normalise(direction: Float64Array): number {
    const { sizes } = this;
    let length = 0;
    for (let k = 0; k < sizes.length; k++) {
      if (sizes[k] > 0) length = Math.max(length, Math.abs(direction[k]) / sizes[k]);
    }
    for (let k = 0; k < sizes.length; k++) direction[k] /= length;
    return length;
  }
}

/** Undefined if the scheme's sampler needs no rates. */
export function ratesOf(scheme: Scheme, start: Start, grid: Grid): Rates | undefined {
  if (!scheme.prepareFields) return undefined;
  const path = new TrialPath(scheme, scheme.prepareFields, start);
  const signs = start.initial.length > MAX_ENTRIES_FOR_TWO_PATHS ? [1] : [1, -1];
  const found = signs.map((sign) => path.rates(grid, sign));
  const least = NEGLIGIBLE / grid.h;
  const model = Math.max(...found.map((rates) => rates.model));
  return {
    noise: Math.max(least, ...found.map((rates) => rates.noise)),
    model: model > least ? model : NOMINAL_STEP / grid.h,
  };
}

/** What the points of a scan differ in: the scalar parameters, and then the rates. */
export function ownParametersOf(plan: {
  parameters: Float64Array;
  scalars: number;
  rates?: Rates;
}): Float64Array {
  return withRates(plan.parameters.slice(0, plan.scalars), plan.rates);
}

/** What a step finds in its workspace's `parameters`. */
export function withRates(parameters: Float64Array, rates?: Rates): Float64Array {
  if (!rates) return parameters;
  const all = new Float64Array(parameters.length + 2);
  all.set(parameters);
  all.set([rates.noise, rates.model], parameters.length);
  return all;
}
