/** A step that a method is writing: its statements, and the integrals of the noise that it reads. */
import { entry } from "../algebra/arrays.js";
import { variable, type Expr } from "../algebra/expression.js";
import { variablesIn } from "../algebra/traverse.js";
import type { Vector } from "../algebra/vector.js";
import { compareWords, keyOf, nameOf, weightOf, type Word } from "../algebra/words.js";
import { ProcedureBuilder } from "../kernel/builder.js";
import { expressionsOf, type Integral } from "../kernel/language.js";
import type { System } from "../systems/system.js";
import type { SampledStep } from "./method.js";
import { samplerFor, type Sampling } from "./noise/sampler.js";

export class StepDraft extends ProcedureBuilder {
  readonly h = variable("h");
  private readonly integrals = new Map<string, Integral>();

  constructor(readonly system: System) {
    super(system.zeroTest);
  }

  /** ΔW of each noise. */
  get increments(): Expr[] {
    return this.system.noises.map((_, r) => this.integral([r + 1]));
  }

  /** J of a Lyndon word, whose letter r ≥ 1 stands for system.noises[r − 1]. */
  integral(letters: Word): Expr {
    if (letters.every((letter) => letter === 0)) return this.h;
    const { noises } = this.system;
    const word = letters.map((letter) => letter && noises[letter - 1].first);
    const name = word.length > 1 ? `J_${nameOf(word)}` : noises.length > 1 ? `dW${word[0]}` : "dW";
    const { shape } = noises[Math.max(...letters) - 1];
    const integral = this.integrals.get(keyOf(word)) ?? { word, variable: variable(name, shape) };
    this.integrals.set(keyOf(word), integral);
    return entry(integral.variable);
  }

  /** `next` is the new state, as `assign` or `solve` returned it. */
  complete(next: Vector, sampling: Sampling): SampledStep {
    const { system, h } = this;
    const update = this.finish(next);
    const used = variablesIn(expressionsOf(update.statements));
    const integrals = [...this.integrals.values()]
      .filter((integral) => used.has(integral.variable))
      .sort((a, b) => weightOf(a.word) - weightOf(b.word) || compareWords(a.word, b.word));
    const truncation = this.isImplicit ? sampling.truncation : "none";
    const { sampler, ...about } = samplerFor(system, h, integrals, { ...sampling, truncation });
    const { parameters, time, state } = system.model;
    return { step: { parameters, time, size: h, state, integrals, sampler, update }, ...about };
  }
}
