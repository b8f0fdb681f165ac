/**
 * A splitting in the doubled phase space, which is explicit for any Hamiltonian. X and U are copies
 * of q, and Y and V are copies of p. With f = J∇G and G = h H_0 + Σ ΔW_r H_r, its exact flows are
 *
 *     F1:  (U, Y) += f(X, V)
 *     F2:  (X, V) += f(U, Y)
 *     F3:  (X − U, Y − V) rotates by the angle Θ of the restraint, and X + U and Y + V stay
 *
 * The names are those of Hong, Hou and Sun, "Novel semi-explicit symplectic schemes for
 * nonseparable stochastic Hamiltonian systems".
 */
import { add, half, multiply, negate } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import {
  addVectors,
  multiplyVectors,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import type { StepDraft } from "../framework/draft.js";
import { choice } from "../framework/options.js";

/** The two copies, as offsets from the old state, so that their difference does not cancel. */
export interface Copies {
  readonly XV: Vector;
  readonly UY: Vector;
}

/** (X + U, Y + V)/2 */
export function meanOfCopies({ XV, UY }: Copies): Expr[] {
  return addVectors(XV, UY).map(half);
}

export interface SplittingOptions {
  readonly splitting: "strang" | "lie";
  /** How Strang's splitting divides ΔW: at the path's value in mid-step, or into equal halves. */
  readonly halves: "path" | "equal";
}

export const splittingOption = choice("strang or lie", ["strang", "lie"]);

/** The option `halves`. The first of the words is the default. */
export function halvesOption(words: readonly SplittingOptions["halves"][]) {
  return choice("how strang divides ΔW: at the path's own midpoint, or into equal halves", words);
}

/** One step of the splitting, as a map of the two copies. */
export class DoubledMap {
  /**
   * `angles` has the Θ of each coordinate. `record` sees each new value of a copy, and may put
   * variables in its place.
   */
  constructor(
    private readonly draft: StepDraft,
    private readonly options: SplittingOptions,
    readonly angles: Vector,
    private readonly record: (copy: Vector) => Vector = (copy) => copy,
  ) {}

  get isRestrained(): boolean {
    return this.angles.some((angle) => angle !== ZERO);
  }

  /** (X − U, Y − V) */
  difference({ XV, UY }: Copies): Expr[] {
    return this.negateMomenta(subtractVectors(XV, UY));
  }

  /** The copies with this mean, whose `difference` is twice `halfDifference`. */
  copiesAround(mean: Vector, halfDifference: Vector): Copies {
    const offset = this.negateMomenta(halfDifference);
    return { XV: addVectors(mean, offset), UY: subtractVectors(mean, offset) };
  }

  apply(start: Copies): Copies {
    return this.options.splitting === "lie" ? this.lie(start) : this.strang(start);
  }

  private lie(start: Copies): Copies {
    const { system, h, field } = this.draft;
    let copies = this.F1(start, field, system.time);
    copies = this.F2(copies, field, add(system.time, h));
    return this.isRestrained ? this.F3(copies) : copies;
  }

  private strang(start: Copies): Copies {
    const { system, h } = this.draft;
    const midTime = add(system.time, half(h));
    const { firstHalf, secondHalf } = this.halfFields();
    let copies = this.F1(start, firstHalf, system.time);
    if (this.isRestrained) {
      copies = this.F2(copies, firstHalf, midTime);
      copies = this.F3(copies);
      copies = this.F2(copies, secondHalf, midTime);
    } else {
      copies = this.F2(copies, this.draft.field, midTime);
    }
    return this.F1(copies, secondHalf, add(system.time, h));
  }

  /** f, with the time and the ΔW of each half of the step. */
  private halfFields(): { firstHalf: Vector; secondHalf: Vector } {
    const { draft } = this;
    const { system, h } = draft;
    if (this.options.halves === "equal") {
      const halfField = draft.field.map(half);
      return { firstHalf: halfField, secondHalf: halfField };
    }
    const fieldWith = (dW: Vector) =>
      system.field(add(multiply(half(h), system.model.hamiltonian), system.noiseHamiltonian(dW)));
    return {
      firstHalf: fieldWith(draft.halfStepIncrements),
      secondHalf: fieldWith(subtractVectors(draft.increments, draft.halfStepIncrements)),
    };
  }

  private F1({ XV, UY }: Copies, field: Vector, time: Expr): Copies {
    return { XV, UY: this.record(addVectors(UY, field.map(this.atCopy(time, XV)))) };
  }

  private F2({ XV, UY }: Copies, field: Vector, time: Expr): Copies {
    return { XV: this.record(addVectors(XV, field.map(this.atCopy(time, UY)))), UY };
  }

  private F3(copies: Copies): Copies {
    const [a, b] = this.draft.system.splitQP(this.difference(copies).map(half));
    const cos = this.angles.map((angle) => call("cos", angle));
    const sin = this.angles.map((angle) => call("sin", angle));
    const rotated = [
      ...addVectors(multiplyVectors(a, cos), multiplyVectors(b, sin)),
      ...subtractVectors(multiplyVectors(b, cos), multiplyVectors(a, sin)),
    ];
    const { XV, UY } = this.copiesAround(meanOfCopies(copies), rotated);
    return { XV: this.record(XV), UY: this.record(UY) };
  }

  /** Evaluates expressions at the old state plus this offset. */
  private atCopy(time: Expr, offset: Vector): (x: Expr) => Expr {
    const { system } = this.draft;
    return system.at(time, addVectors(system.stateVector, offset));
  }

  private negateMomenta(vector: Vector): Expr[] {
    const [q, p] = this.draft.system.splitQP(vector);
    return [...q, ...p.map(negate)];
  }
}
