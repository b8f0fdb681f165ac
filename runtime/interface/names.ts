/** The names under which results give a model's quantities. */
import type { Model } from "./scheme.js";

/** The number of entries of an array of this shape, which is 1 for a scalar. */
export function entryCount(shape: readonly number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

/** `q`, `q[3]` or `W[1,2]`. The subscripts go inside a longer name, as in `psi[3].re` and `dq[3]/dw`. */
export function entryName(name: string, subscripts: readonly (number | string)[]): string {
  if (subscripts.length === 0) return name;
  const point = name.search(/[./]/);
  const end = point < 0 ? name.length : point;
  return `${name.slice(0, end)}[${subscripts.join()}]${name.slice(end)}`;
}

/** Its subscripts start at 1, or at `first`. */
type NamedArray = Model["state"][number] & { first?: readonly number[] };

/** The subscripts of the entry at this offset in an array, row by row from 0. */
export function subscriptsAt(
  shape: readonly number[],
  offset: number,
  first?: readonly number[],
): number[] {
  const subscripts = [...shape];
  let rest = offset;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    subscripts[axis] = (first?.[axis] ?? 1) + (rest % shape[axis]);
    rest = Math.floor(rest / shape[axis]);
  }
  return subscripts;
}

export function nameInArray({ name, shape, first }: NamedArray, offset: number): string {
  return entryName(name, subscriptsAt(shape, offset, first));
}

/** The name of each entry of an array, row by row. */
export function entryNames(array: NamedArray): string[] {
  return Array.from({ length: entryCount(array.shape) }, (_, k) => nameInArray(array, k));
}

/** On a large lattice, building the names costs as much as hundreds of steps. */
const stateNameCache = new WeakMap<Model["state"], readonly string[]>();

/** The name of each entry of the state. A run uses `stateList`, which need not spell them out. */
export function stateNames({ state }: Pick<Model, "state">): readonly string[] {
  const names = stateNameCache.get(state) ?? state.flatMap(entryNames);
  stateNameCache.set(state, names);
  return names;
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
