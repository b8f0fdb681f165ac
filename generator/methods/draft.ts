/** A step that a method is writing: its statements, and the integrals of the noise that it reads. */
import { add, multiply } from "../algebra/arithmetic.js";
import { entry } from "../algebra/arrays.js";
import { variable, type Expr, type Variable } from "../algebra/expression.js";
import { roundingScale } from "../algebra/rounding.js";
import { variablesIn } from "../algebra/traverse.js";
import { addVectors, scaleVector, type Vector } from "../algebra/vector.js";
import { compareWords, keyOf, nameOf, weightOf, type Word } from "../algebra/words.js";
import { ProcedureBuilder, staged } from "../kernel/builder.js";
import { expressionsOf, type Diagnostic, type Integral } from "../kernel/language.js";
import type { System } from "../systems/system.js";
import type { SampledStep } from "./method.js";
import { samplerFor, type Sampling } from "./noise/sampler.js";

export class StepDraft extends ProcedureBuilder {
  readonly h = variable("h");
  private roundings?: Vector;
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

  /** K = h H_0 + Σ ΔW_r H_r */
  get hamiltonian(): Expr {
    const { system } = this;
    return add(multiply(this.h, system.model.hamiltonian), system.driven(this.increments));
  }

  /** F = h f_0 + Σ ΔW_r f_r, with friction and damping inside f_0. */
  get field(): Expr[] {
    const { system } = this;
    return addVectors(system.field(this.hamiltonian), scaleVector(this.h, system.dissipation));
  }

  /** The rounding in any increment of a state variable is, to leading order, that in F. */
  roundingOf(like: Variable): Expr {
    this.roundings ??= this.field.map(roundingScale(this.system.state));
    return this.roundings[this.system.state.indexOf(like)];
  }

  /** The Y near `start` with Y = start + increment(Y). It is like some of the state variables. */
  solve(like: readonly Variable[], stage: string, start: Vector, increment: (Y: Vector) => Vector) {
    const targets = staged(like, stage);
    this.solveAll(
      increment(targets.map(entry)).map((value, k) => ({
        target: targets[k],
        base: start[k],
        increment: value,
        rounding: this.roundingOf(like[k]),
        incrementName: `d${like[k].name}`,
      })),
    );
    return targets.map(entry);
  }

  /** `next` is the new state, as `assign` or `solve` returned it. */
  complete(next: Vector, sampling: Sampling, diagnostics: readonly Diagnostic[] = []): SampledStep {
    const { system, h } = this;
    const update = this.finish(next);
    const used = variablesIn(expressionsOf(update.statements));
    const integrals = [...this.integrals.values()]
      .filter((integral) => used.has(integral.variable))
      .sort((a, b) => weightOf(a.word) - weightOf(b.word) || compareWords(a.word, b.word));
    const truncation = this.isImplicit ? sampling.truncation : "none";
    const { sampler, ...about } = samplerFor(system, h, integrals, { ...sampling, truncation });
    const { parameters, time, state } = system.model;
    return {
      step: { parameters, time, size: h, state, integrals, sampler, update, diagnostics },
      ...about,
    };
  }
}
