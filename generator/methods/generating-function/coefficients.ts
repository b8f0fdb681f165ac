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
import { gradientFromFlow } from "./flow-gradient.js";

/** The gradient of a longer word may come from the flow. */
const LONGEST_DIFFERENTIATED = 4;

/**
 * Time and friction are removed by one more canonical pair: s, the time since the step began, and
 * its momentum e. With X = e^(vs) p in place of p, the Hamiltonians become
 *
 *     K_r = e^(vs) H_r(t + s, q, e^(−vs) X),   and K_0 gains the term e.
 */
export class Coefficients {
  /** s */
  readonly elapsed: Variable;
  /** e */
  readonly energy = variable("e");
  private readonly coordinates: readonly Variable[];
  private readonly momenta: readonly Variable[];
  /** By the coordinates and then the momenta, with s and e if they are needed. */
  readonly gradient: Gradient;
  private readonly values = new Map<string, Expr>();
  private readonly gradients = new Map<string, Vector>();
  private readonly fromFlow: (word: Word) => Vector;
  private readonly hamiltonians = new Map<number, Expr>();
  /** The coefficient of J_word in a function of z + A∇S. */
  private readonly coefficientIn = wordSeries((word) => {
    const { coordinates, momenta, alpha } = this;
    const gradient = this.gradientOf(word);
    return [
      ...coordinates.map((q, k) => [q, scale(alpha, gradient[coordinates.length + k])] as const),
      ...momenta.map((p, k) => [p, scale(alpha.sub(1), gradient[k])] as const),
    ];
  });

  /** `hamiltonianOf` gives H_r for the letters r ≥ 1. */
  constructor(
    private readonly system: System,
    readonly alpha: Rational,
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
    this.fromFlow = gradientFromFlow(z, alpha, (word) => this.gradientOf(word));
  }

  /** What a reader of the coefficients must know about s, if they hold it. */
  get remark(): string | undefined {
    if (!this.coordinates.includes(this.elapsed)) return undefined;
    const { name } = this.elapsed;
    const aboutTime = `Here ${name} is the time since the step began`;
    if (this.system.model.friction === ZERO) return `${aboutTime}.`;
    return `${aboutTime}, and each momentum is multiplied by exp(friction * ${name}).`;
  }

  /** G_word; exactly ZERO where it vanishes. */
  of(word: Word): Expr {
    let value = this.values.get(wordKey(word));
    if (!value) {
      value = this.coefficientIn(word.slice(0, -1), this.hamiltonian(word[word.length - 1]));
      if (this.system.zeroTest.isZero(value)) value = ZERO;
      this.values.set(wordKey(word), value);
    }
    return value;
  }

  /**
   * Whether ∇G_word is better taken from the flow. At α = 0, ½ and 1 so many terms cancel that the
   * direct gradient stays the smaller.
   */
  needsFlow(word: Word): boolean {
    return word.length > LONGEST_DIFFERENTIATED && this.alpha.d > 2n;
  }

  /** ∇G_word. */
  gradientOf(word: Word): Vector {
    let gradient = this.gradients.get(wordKey(word));
    if (!gradient) {
      const value = this.of(word);
      gradient =
        value !== ZERO && this.needsFlow(word) ? this.fromFlow(word) : this.gradient(value);
      this.gradients.set(wordKey(word), gradient);
    }
    return gradient;
  }

  /** The parts of a gradient by the model's own coordinates and momenta, without those by s and e. */
  partsOfModel(gradient: Vector): { byCoordinates: Vector; byMomenta: Vector } {
    const part = (start: number) => gradient.slice(start, start + this.system.coordinates.length);
    return { byCoordinates: part(0), byMomenta: part(this.coordinates.length) };
  }

  /** K_letter */
  private hamiltonian(letter: number): Expr {
    const known = this.hamiltonians.get(letter);
    if (known) return known;
    const { system, elapsed, energy } = this;
    const growth = call("exp", multiply(system.model.friction, elapsed));
    const [q, X] = system.splitQP(system.stateVector);
    const at = system.at(add(system.time, elapsed), [...q, ...X.map((x) => divide(x, growth))]);
    const original = letter === 0 ? system.model.hamiltonian : this.hamiltonianOf(letter);
    const conjugate = letter === 0 && this.momenta.includes(energy) ? energy : ZERO;
    const value = add(multiply(growth, at(original)), conjugate);
    this.hamiltonians.set(letter, value);
    return value;
  }
}
