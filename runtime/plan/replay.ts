/**
 * A seed gives the same increments whatever the initial time. So a run that takes up the state of
 * another, with the same seed, is driven by the noise that made that state.
 */
import { entryNames, nameInArray } from "../interface/names.js";
import type { Model } from "../interface/scheme.js";

interface Window {
  readonly from?: number;
  readonly until: number;
  /** Only one that the caller gave. A chosen seed is a new one. */
  readonly seed?: number;
  readonly initial?: object;
}

function givesWholeState({ state }: Model, initial: object = {}): boolean {
  const isGiven = (name: string) => (initial as Record<string, unknown>)[name] !== undefined;
  const hasEntries = (variable: Model["state"][number]) =>
    isGiven(nameInArray(variable, 0)) && entryNames(variable).every(isGiven);
  return state.every((variable) => isGiven(variable.name) || hasEntries(variable));
}

/**
 * Whether a run looks like the continuation of another with its seed. A late start is not enough:
 * a run that takes any of its initial values from the model continues nothing.
 */
export function mayReplayNoise(model: Model, { from = 0, until, seed, initial }: Window): boolean {
  const isSeeded = model.noises > 0 && seed !== undefined;
  return isSeeded && from !== 0 && until > from && givesWholeState(model, initial);
}

/** `remedy` says how the caller's kind of run goes on, apart from taking another seed. */
export function replayWarning(seed: number | undefined, remedy: string): string {
  return (
    `The seed ${seed} gives the same increments wherever a run starts. If this run continues ` +
    `one with that seed, it repeats that one's noise. Take another seed, or ${remedy}.`
  );
}

export const REMEDY_FOR_AN_ENSEMBLE = "run the whole span at once";
