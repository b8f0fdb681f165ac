/** A step that a method is writing: its statements, and the integrals of the noise that it reads. */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, multiply } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import type { Predicate } from "../../algebra/graph/predicates.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import {
  compareWords,
  wordKey,
  wordName,
  wordWeight,
  type Word,
} from "../../algebra/series/words.js";
import { ProcedureBuilder, staged } from "../../kernel/language/builder.js";
import {
  expressionsOf,
  type Integral,
  type Statement,
  type Step,
} from "../../kernel/language/statements.js";
import type { Solving } from "../../kernel/solves/equations.js";
import { startChecks } from "../../systems/start-checks.js";
import type { System } from "../../systems/system.js";
import { samplerFor, type Sampling } from "../noise/sampler.js";
import type { SampledStep } from "./method.js";

interface Scales {
  readonly sizes?: Vector;
  readonly roundings?: Vector;
  readonly mayFail?: boolean;
}

export class StepDraft extends ProcedureBuilder {
  readonly h = variable("h");
  private roundings?: Vector;
  readonly checks: Statement[] = [];
  private readonly integrals = new Map<string, Integral>();

  constructor(readonly system: System) {
    super(system.zeroTest);
    for (const { condition, failure } of startChecks(system)) this.check(condition, failure);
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
    const name =
      word.length > 1 ? `J_${wordName(word)}` : noises.length > 1 ? `dW${word[0]}` : "dW";
    const { shape } = noises[Math.max(...letters) - 1];
    const integral = this.integrals.get(wordKey(word)) ?? { word, variable: variable(name, shape) };
    this.integrals.set(wordKey(word), integral);
    return entry(integral.variable);
  }

  /** ΔW of each noise over the first half of the step. */
  get firstHalves(): Expr[] {
    return this.increments.map((_, r) => {
      const { first, shape } = this.system.noises[r];
      const name = this.system.noises.length > 1 ? `dW${first}_half` : "dW_half";
      const integral = this.integrals.get(name) ?? {
        word: [first],
        variable: variable(name, shape),
        isFirstHalf: true,
      };
      this.integrals.set(name, integral);
      return entry(integral.variable);
    });
  }

  /** Refuses a run unless the condition holds for its parameters and initial state. */
  check(condition: Predicate, failure: string, detail?: Expr): void {
    this.checks.push({ kind: "require", condition, failure, detail });
  }

  /** K = h H_0 + Σ ΔW_r H_r */
  get hamiltonian(): Expr {
    const { system } = this;
    return add(multiply(this.h, system.model.hamiltonian), system.driven(this.increments));
  }

  /** F = h f_0 + Σ ΔW_r f_r, with friction and damping inside f_0. */
  get field(): Expr[] {
    const { system } = this;
    if (system.model.kind !== "hamiltonian") {
      return addVectors(scaleVector(this.h, system.drift), system.noiseField(this.increments));
    }
    return addVectors(system.field(this.hamiltonian), scaleVector(this.h, system.linearDrift));
  }

  /** The rounding in any increment of a state variable is, to leading order, that in F. */
  roundingOf(like: Variable): Expr {
    this.roundings ??= this.field.map(roundingScale(this.system.state));
    return this.roundings[this.system.state.indexOf(like)];
  }

  /**
   * The Y near `start` with Y = start + increment(Y). It is like some of the state variables, unless
   * `scales` says how large it and its rounding are.
   */
  solve(
    like: readonly Variable[],
    stage: string,
    start: Vector,
    increment: (Y: Vector) => Vector,
    scales: Scales = {},
  ) {
    const targets = staged(like, stage);
    const [prelude, increments] = this.nested(() => increment(targets.map(entry)));
    const equations = increments.map((value, k) => ({
      target: targets[k],
      base: start[k],
      increment: value,
      size: scales.sizes?.[k],
      rounding: scales.roundings?.[k] ?? this.roundingOf(like[k]),
      incrementName: `d${like[k].name}`,
    }));
    this.solveAll(equations, { prelude, mayFail: scales.mayFail });
    return targets.map(entry);
  }

  /** Solves Y_i = start + increments[i] for stages that are each like the state. */
  solveStages(
    stages: readonly (readonly Variable[])[],
    start: Vector,
    increments: readonly Vector[],
    solving?: Solving,
  ): void {
    const { system } = this;
    const atStart = system.at(system.time, start);
    const equations = stages.flatMap((stage, i) =>
      stage.map((target, k) => ({
        target,
        base: start[k],
        increment: increments[i][k],
        rounding: atStart(this.roundingOf(system.state[k])),
        incrementName: `d${target.name}`,
      })),
    );
    this.solveAll(equations, solving);
  }

  /** `next` is the new state, as `assign` or `solve` returned it. */
  complete(
    next: Vector,
    sampling: Sampling,
    extras: Partial<Pick<Step, "memory" | "diagnostics">> = {},
  ): SampledStep {
    const { system, h } = this;
    const update = this.finish(next);
    const used = variablesIn([...expressionsOf(update.statements), ...next]);
    const integrals = [...this.integrals.values()]
      .filter((integral) => used.has(integral.variable))
      .sort((a, b) => wordWeight(a.word) - wordWeight(b.word) || compareWords(a.word, b.word));
    const truncation = this.isImplicit || sampling.clipsAlways ? sampling.truncation : "none";
    const { sampler, ...about } = samplerFor(system, h, integrals, { ...sampling, truncation });
    const { parameters, time, state } = system.model;
    return {
      step: {
        ...{ parameters, time, size: h, state, integrals, sampler, update },
        ...{ memory: [], diagnostics: [], checks: this.checks, ...extras },
      },
      ...about,
    };
  }
}
