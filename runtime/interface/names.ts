/** The names in results. */
import type { Model } from "./scheme.js";

/** `q`, or `W[1,1]`, `W[1,2]`, … */
export function entryNames({ name, shape }: Model["state"][number]): string[] {
  if (shape.length === 0) return [name];
  const subscripts = shape.reduce<number[][]>(
    (rows, length) => rows.flatMap((row) => Array.from({ length }, (_, k) => [...row, k + 1])),
    [[]],
  );
  return subscripts.map((at) => `${name}[${at.join()}]`);
}

/** On a large lattice, spelling the names costs as much as hundreds of steps. */
const spelled = new WeakMap<Model["state"], readonly string[]>();

export function stateNames({ state }: Pick<Model, "state">): readonly string[] {
  const names = spelled.get(state) ?? state.flatMap(entryNames);
  spelled.set(state, names);
  return names;
}

/** The state, the invariants and the observables, in the order in which engines hold them. */
export function quantityNames(model: Model): string[] {
  return [...stateNames(model), ...model.invariants, ...model.observables];
}

/** Defines own properties, so that a name such as `__proto__` is like any other. */
export function byName<K extends string, T>(names: readonly K[], value: (k: number) => T) {
  return Object.fromEntries(names.map((name, k) => [name, value(k)])) as Record<K, T>;
}
