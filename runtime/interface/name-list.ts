/**
 * Lists of names that are spelled out only on demand. The names of a lattice of a million sites
 * would take ten times the memory of its state, and as long to build as hundreds of its steps.
 */
import { entryCount, entryName, nameInArray } from "./names.js";
import type { Model } from "./scheme.js";

/** The entries of some arrays, row by row, and then further names. It can be posted to a worker. */
interface CompactNames {
  readonly length: number;
  readonly arrays: Model["state"];
  readonly others: readonly string[];
}

export type NameList = readonly string[] | CompactNames;

/** Some consecutive positions in a list. */
export interface Span {
  readonly first: number;
  readonly count: number;
}

/** A shorter list is cheap to spell out. */
export const LONG_LIST = 2 ** 14;

const isCompact = (list: NameList): list is CompactNames => "arrays" in list;

const countOf = (arrays: Model["state"]) =>
  arrays.reduce((count, { shape }) => count + entryCount(shape), 0);

export function* namesIn(list: NameList): Generator<string> {
  if (!isCompact(list)) return yield* list;
  for (const array of list.arrays) {
    const count = entryCount(array.shape);
    for (let offset = 0; offset < count; offset++) yield nameInArray(array, offset);
  }
  yield* list.others;
}

export function spelledOut(list: NameList): readonly string[] {
  return isCompact(list) ? [...namesIn(list)] : list;
}

export function nameAt(list: NameList, position: number): string {
  if (!isCompact(list)) return list[position];
  let offset = position;
  for (const array of list.arrays) {
    if (offset < entryCount(array.shape)) return nameInArray(array, offset);
    offset -= entryCount(array.shape);
  }
  return list.others[offset];
}

/** The list with further names before it. */
export function precededBy(names: readonly string[], list: NameList): NameList {
  if (!isCompact(list)) return [...names, ...list];
  const scalars = names.map((name) => ({ name, shape: [] }));
  return { ...list, length: names.length + list.length, arrays: [...scalars, ...list.arrays] };
}

/** The list with further names after it. */
export function followedBy(list: NameList, names: readonly string[]): NameList {
  if (!isCompact(list)) return list.concat(names);
  return { ...list, length: list.length + names.length, others: list.others.concat(names) };
}

const stateLists = new WeakMap<Model["state"], NameList>();

/** The name of each entry of the state. */
export function stateList({ state }: Pick<Model, "state">): NameList {
  const known = stateLists.get(state);
  if (known) return known;
  const compact = { length: countOf(state), arrays: state, others: [] };
  const list = compact.length < LONG_LIST ? spelledOut(compact) : compact;
  stateLists.set(state, list);
  return list;
}

/** The state, the invariants and the observables, in the order in which engines hold them. */
export function quantityList(model: Model): NameList {
  return followedBy(stateList(model), model.invariants.concat(model.observables));
}

/** Each array's shape and the position of its first entry, by its name. */
type Places = Map<string, { readonly first: number; readonly shape: readonly number[] }>;

const knownPlaces = new WeakMap<Model["state"], Places>();

function placesOf(arrays: Model["state"]): Places {
  const known = knownPlaces.get(arrays);
  if (known) return known;
  const places: Places = new Map();
  let first = 0;
  for (const { name, shape } of arrays) {
    places.set(name, { first, shape });
    first += entryCount(shape);
  }
  knownPlaces.set(arrays, places);
  return places;
}

const SUBSCRIPTS = /\[([1-9]\d*(?:,[1-9]\d*)*)\]/;

/** `psi.re` for `psi[3].re`. */
const arrayNameOf = (entry: string): string => entry.replace(/\[[^\]]*\]/, "");

/** Where an entry `q[2,1]`, a row `q[2]` or a whole variable `q` lies among the entries of these arrays. */
export function spanOf(
  arrays: Model["state"],
  name: string,
): (Span & { readonly isEntry: boolean }) | undefined {
  const places = placesOf(arrays);
  const written = places.has(name) ? undefined : SUBSCRIPTS.exec(name)?.[1];
  const subscripts = written?.split(",").map(Number) ?? [];
  const arrayName = written ? arrayNameOf(name) : name;
  const place = places.get(arrayName);
  if (!place || entryName(arrayName, subscripts) !== name) return undefined;
  const { first, shape } = place;
  if (!subscripts.every((subscript, axis) => subscript <= (shape[axis] ?? 0))) return undefined;
  const isEntry = subscripts.length === shape.length;
  if (written && !isEntry && !name.endsWith("]")) return undefined;
  const row = subscripts.reduce((rows, subscript, axis) => rows * shape[axis] + subscript - 1, 0);
  const count = entryCount(shape.slice(subscripts.length));
  return { first: first + row * count, count, isEntry };
}

/** The position of a name, or −1. */
export function positionOf(list: NameList, name: string): number {
  if (!isCompact(list)) return list.indexOf(name);
  const span = spanOf(list.arrays, name);
  if (span?.isEntry) return span.first;
  const k = list.others.indexOf(name);
  return k < 0 ? k : list.length - list.others.length + k;
}

/** As `positionOf`, for many names. Those that are asked for in the list's order need no search. */
export function finderIn(list: NameList): (name: string) => number {
  let next = 0;
  return (name) => {
    const position = nameAt(list, next) === name ? next : positionOf(list, name);
    next = position + 1;
    return position;
  };
}

/** The positions of the entries of an array, or that of a scalar. */
export function positionsOfArray(list: NameList, name: string): Span | undefined {
  const span = isCompact(list) ? spanOf(list.arrays, name) : undefined;
  if (span) return span;
  const names = isCompact(list) ? list.others : list;
  const rowStart = name.endsWith("]") ? `${name.slice(0, -1)},` : undefined;
  const belongs = (entry: string) =>
    entry === name || (rowStart ? entry.startsWith(rowStart) : arrayNameOf(entry) === name);
  const first = names.findIndex(belongs);
  if (first < 0) return undefined;
  let count = 1;
  while (first + count < names.length && belongs(names[first + count])) count++;
  return { first: list.length - names.length + first, count };
}
