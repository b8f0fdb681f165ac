/** A model under measurement: its start, its schemes, and the pace of the work. */
import { pause } from "../../../runtime/ensemble/threads.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { finite, whole, type StartOptions } from "../../../runtime/plan/start.js";
import { schemeOf } from "../../load.js";
import { plainRequest, type DerivedScheme } from "../../methods/selection.js";
import type { Model, SchemeRequest } from "../../model/model.js";
import { compileScheme, type CompiledModel } from "../../pipeline.js";
import { InputError } from "../../support/errors.js";
import type { System } from "../../systems/system.js";

export interface Subject {
  readonly scheme: Scheme;
  readonly derived: DerivedScheme;
}

export interface Conditions {
  readonly start?: StartOptions;
  readonly from?: number;
  readonly seed?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (task: string, fraction: number) => void;
}

/** A method and its options, as a model would write them. */
export interface Recipe {
  readonly method: string;
  readonly [option: string]: unknown;
}

const MILLISECONDS_BETWEEN_PAUSES = 50;

export class Study {
  readonly model: Model;
  readonly system: System;
  readonly start: StartOptions;
  readonly from: number;
  readonly seed: number;
  private readonly cooked = new Map<string, Subject | undefined>();
  private pausedAt = 0;

  constructor(
    readonly compiled: CompiledModel,
    private readonly conditions: Conditions = {},
  ) {
    ({ model: this.model, system: this.system } = compiled);
    this.start = conditions.start ?? {};
    this.from = finite(conditions.from ?? 0, '"from"');
    this.seed = whole(conditions.seed ?? 1, '"seed"', 0);
  }

  get isRandom(): boolean {
    return this.system.noiseCount > 0;
  }

  /** What every run of the study is given. */
  get options() {
    return { ...this.start, from: this.from, seed: this.seed };
  }

  subject(request: SchemeRequest): Subject {
    const compiled = compileScheme(this.model, request);
    return { scheme: schemeOf(this.compiled, compiled), derived: compiled.derived };
  }

  /** Nothing if the method does not apply. */
  tryRecipe({ method, ...options }: Recipe): Subject | undefined {
    const key = JSON.stringify([method, options]);
    try {
      if (!this.cooked.has(key))
        this.cooked.set(
          key,
          this.subject({ ...plainRequest(this.system, method, method), options }),
        );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.cooked.set(key, undefined);
    }
    return this.cooked.get(key);
  }

  /** For work that pauses by itself. */
  watch(task: string) {
    const { signal, onProgress } = this.conditions;
    return { signal, onProgress: (fraction: number) => onProgress?.(task, fraction) };
  }

  /** Shows the progress, and rejects once the work is interrupted. */
  async pace(task: string, fraction: number): Promise<void> {
    if (performance.now() - this.pausedAt < MILLISECONDS_BETWEEN_PAUSES) return;
    this.conditions.onProgress?.(task, fraction);
    await pause();
    this.conditions.signal?.throwIfAborted();
    this.pausedAt = performance.now();
  }
}
