import { entry } from "../../algebra/graph/arrays.js";
import { ONE, variable, type Variable } from "../../algebra/graph/expression.js";
import type { Word } from "../../algebra/series/words.js";
import type { System } from "../../systems/system.js";

/**
 * A family of noises is one letter, standing for Σ_k w_k H_k with unknown weights w. Each further
 * occurrence in a word takes a letter with weights of its own, so that G_w vanishes only if it
 * does for every choice of members.
 */
export class Alphabet {
  private readonly weights = new Map<number, Variable>();

  constructor(private readonly system: System) {}

  readonly isFamily = (letter: number) => letter > 0 && this.noiseOf(letter).shape.length > 0;

  readonly hamiltonianOf = (letter: number) =>
    this.noiseOf(letter).driven(this.isFamily(letter) ? entry(this.weightsOf(letter)) : ONE);

  weightsOf(letter: number): Variable {
    const name = letter <= this.system.noises.length ? "w" : `w${letter}`;
    const weights = this.weights.get(letter) ?? variable(name, this.noiseOf(letter).shape);
    this.weights.set(letter, weights);
    return weights;
  }

  polarised(word: Word): Word {
    return word.map((letter, k) => {
      const earlier = word.slice(0, k).filter((other) => other === letter).length;
      return this.isFamily(letter) ? letter + earlier * this.system.noises.length : letter;
    });
  }

  private noiseOf(letter: number) {
    return this.system.noises[(letter - 1) % this.system.noises.length];
  }
}
