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

/** The name of each entry of an array, row by row. Its subscripts start at 1, or at `first`. */
export function entryNames(
  array: Model["state"][number] & { first?: readonly number[] },
): string[] {
  const { name, shape, first } = array;
  let prefixes: number[][] = [[]];
  for (const [axis, length] of shape.entries()) {
    const start = first?.[axis] ?? 1;
    prefixes = prefixes.flatMap((prefix) =>
      Array.from({ length }, (_, k) => [...prefix, start + k]),
    );
  }
  return prefixes.map((subscripts) => entryName(name, subscripts));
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

/** The names of the entries of a whole variable `q`, or of its row `q[2]`. */
export function entriesUnder(name: string, { state }: Pick<Model, "state">): string[] | undefined {
  const variable = state.find((other) => other.name === name);
  if (variable) return entryNames(variable);
  const start = name.replace(/\]$/, ",");
  const entries =
    start === name ? [] : stateNames({ state }).filter((entry) => entry.startsWith(start));
  return entries.length > 0 ? entries : undefined;
}
