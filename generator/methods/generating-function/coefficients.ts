/**
 * The coefficients G_w of the generating function S = Σ G_w J_w of the exact flow.
 *
 * S solves dS = Σ_r H_r(z + A∇S) ∘dW_r with A∇S = (α ∂S/∂p, (α − 1) ∂S/∂q). So G_ur is the
 * coefficient of J_u in H_r(z + A∇S), which needs only the G of shorter words.
 */
import { gradientIn, type Gradient } from "../../algebra/calculus/gradient.js";
import { add, divide, multiply, scale } from "../../algebra/graph/arithmetic.js";
import { variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { mentions } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { Rational } from "../../algebra/numbers/rational.js";
import { wordSeries } from "../../algebra/series/word-series.js";
import { wordKey, type Word } from "../../algebra/series/words.js";
import { arbitraryHamiltonian } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import { slopesFromFlow } from "./flow-slopes.js";

const LONGEST_DIFFERENTIATED = 4;

/**
 * Time and friction are removed by one more canonical pair: s, the time since the step began, and
 * its momentum e. With X = e^(vs) p in place of p, the Hamiltonians become
 *
 *     K_r = e^(vs) H_r(t + s, q, e^(−vs) X),   and K_0 gains the term e.
 */
export class Coefficients {
  readonly elapsed: Variable;
  readonly energy = variable("e");
  private readonly coordinates: readonly Variable[];
  private readonly momenta: readonly Variable[];
  readonly gradient: Gradient;
  private readonly known = new Map<string, Expr>();
  private readonly slopes = new Map<string, Vector>();
  private readonly fromFlow: (word: Word) => Vector;
  private readonly extended = new Map<number, Expr>();
  private readonly series = wordSeries((word) => {
    const { coordinates, momenta, alpha } = this;
    const slopes = this.slopesOf(word);
    return [
      ...coordinates.map((q, k) => [q, scale(alpha, slopes[coordinates.length + k])] as const),
      ...momenta.map((p, k) => [p, scale(alpha.sub(1), slopes[k])] as const),
    ];
  });

  /** `hamiltonianOf` gives H_r for the letters r ≥ 1. */
  constructor(
    private readonly system: System,
    private readonly alpha: Rational,
    private readonly hamiltonianOf: (letter: number) => Expr,
  ) {
    const taken = [...system.state, ...system.model.parameters].map(({ name }) => name);
    this.elapsed = variable(taken.includes("s") ? "s_elapsed" : "s");
    const isExtended =
      system.model.friction !== ZERO || mentions([system.time])(arbitraryHamiltonian(system));
    this.coordinates = [...system.coordinates, ...(isExtended ? [this.elapsed] : [])];
    this.momenta = [...system.momenta, ...(isExtended ? [this.energy] : [])];
    const z = [...this.coordinates, ...this.momenta];
    this.gradient = gradientIn(z);
    this.fromFlow = slopesFromFlow(z, alpha, (word) => this.slopesOf(word));
  }

  get remark(): string | undefined {
    if (!this.coordinates.includes(this.elapsed)) return undefined;
    const { name } = this.elapsed;
    const scaled = `, and each momentum is multiplied by exp(friction * ${name})`;
    return `Here ${name} is the time since the step began${this.system.model.friction === ZERO ? "" : scaled}.`;
  }

  /** G_word; exactly ZERO where it vanishes. */
  of(word: Word): Expr {
    let value = this.known.get(wordKey(word));
    if (!value) {
      value = this.series(word.slice(0, -1), this.hamiltonian(word[word.length - 1]));
      if (this.system.zeroTest.isZero(value)) value = ZERO;
      this.known.set(wordKey(word), value);
    }
    return value;
  }

  /** At α = 0, ½ and 1 so many terms cancel that the direct gradient stays the smaller. */
  needsFlow(word: Word): boolean {
    return word.length > LONGEST_DIFFERENTIATED && this.alpha.d > 2n;
  }

  /** ∇G_word. */
  slopesOf(word: Word): Vector {
    let slopes = this.slopes.get(wordKey(word));
    if (!slopes) {
      const value = this.of(word);
      slopes = value !== ZERO && this.needsFlow(word) ? this.fromFlow(word) : this.gradient(value);
      this.slopes.set(wordKey(word), slopes);
    }
    return slopes;
  }

  /** The parts of a gradient by the model's own coordinates and momenta. */
  ownParts(slopes: Vector): [Expr[], Expr[]] {
    const part = (start: number) => slopes.slice(start, start + this.system.coordinates.length);
    return [part(0), part(this.coordinates.length)];
  }

  private hamiltonian(letter: number): Expr {
    const known = this.extended.get(letter);
    if (known) return known;
    const { system, elapsed, energy } = this;
    const growth = call("exp", multiply(system.model.friction, elapsed));
    const [q, X] = system.halves(system.current);
    const at = system.at(add(system.time, elapsed), [...q, ...X.map((x) => divide(x, growth))]);
    const original = letter === 0 ? system.model.hamiltonian : this.hamiltonianOf(letter);
    const conjugate = letter === 0 && this.momenta.includes(energy) ? energy : ZERO;
    const value = add(multiply(growth, at(original)), conjugate);
    this.extended.set(letter, value);
    return value;
  }
}
