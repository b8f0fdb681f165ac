/** The names under which results give a model's quantities. */
import type { Model } from "./scheme.js";

/** The number of entries of an array of this shape, which is 1 for a scalar. */
export function entryCount(shape: readonly number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

/** The name of each entry of a variable, row by row: `q`, or `W[1,1]`, `W[1,2]`, … */
export function entryNames({ name, shape }: Model["state"][number]): string[] {
  if (shape.length === 0) return [name];
  let prefixes: number[][] = [[]];
  for (const length of shape) {
    prefixes = prefixes.flatMap((prefix) => Array.from({ length }, (_, k) => [...prefix, k + 1]));
  }
  return prefixes.map((subscripts) => `${name}[${subscripts.join()}]`);
}

/** On a large lattice, building the names costs as much as hundreds of steps. */
const stateNameCache = new WeakMap<Model["state"], readonly string[]>();

/** The name of each entry of the state. */
export function stateNames({ state }: Pick<Model, "state">): readonly string[] {
  const names = stateNameCache.get(state) ?? state.flatMap(entryNames);
  stateNameCache.set(state, names);
  return names;
}

/** The state, the invariants and the observables, in the order in which engines hold them. */
export function quantityNames(model: Model): string[] {
  return [...stateNames(model), ...model.invariants, ...model.observables];
}

/**
 * An object that has value(k) under the k-th name. The names become own properties, so that one
 * such as `__proto__` is like any other.
 */
export function byName<K extends string, T>(
  names: readonly K[],
  value: (k: number) => T,
): Record<K, T> {
  return Object.fromEntries(names.map((name, k) => [name, value(k)])) as Record<K, T>;
}
