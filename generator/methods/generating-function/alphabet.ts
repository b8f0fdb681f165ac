import { generalEntry } from "../../algebra/graph/arrays.js";
import { ONE, variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import type { Word } from "../../algebra/series/words.js";
import type { Noise, System } from "../../systems/system.js";

/**
 * The letters of the words w in S = Σ G_w J_w. The letter 0 is time, and r ≥ 1 is a noise.
 *
 * A family of noises is one letter, standing for Σ_k w_k H_k with unknown weights w. Each further
 * occurrence in a word takes a letter with weights of its own, so that G_w vanishes only if it
 * does for every choice of members.
 */
export class Alphabet {
  private readonly weights = new Map<number, Variable>();

  constructor(private readonly system: System) {}

  readonly isFamily = (letter: number): boolean =>
    letter > 0 && this.noiseOf(letter).shape.length > 0;

  /** H_r for a letter r ≥ 1. */
  readonly hamiltonianOf = (letter: number): Expr =>
    this.noiseOf(letter).weightedHamiltonian(
      this.isFamily(letter) ? generalEntry(this.weightsOf(letter)) : ONE,
    );

  /** The unknown weights of a family's letter. */
  weightsOf(letter: number): Variable {
    const name = letter <= this.system.noises.length ? "w" : `w${letter}`;
    const weights = this.weights.get(letter) ?? variable(name, this.noiseOf(letter).shape);
    this.weights.set(letter, weights);
    return weights;
  }

  /** The word with a letter of its own for each repetition of a family. */
  withDistinctCopies(word: Word): Word {
    return word.map((letter, k) => {
      const earlier = word.slice(0, k).filter((other) => other === letter).length;
      return this.isFamily(letter) ? letter + earlier * this.system.noises.length : letter;
    });
  }

  private noiseOf(letter: number): Noise {
    return this.system.noises[(letter - 1) % this.system.noises.length];
  }
}
