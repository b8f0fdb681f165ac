/**
 * The parts of a result that give values by name, such as `state` and `mean`. A long one is built
 * when it is first read, since it takes many times the memory of its values. It is then a plain object, so it
 * can be spread, cloned and written as JSON, which a `Proxy` could not.
 */
import { OptionError } from "../errors.js";
import {
  finderIn,
  LONG_LIST,
  namesIn,
  positionsOfArray,
  spelledOut,
  type NameList,
} from "./name-list.js";
import { byName } from "./names.js";

/** What a record holds, in a form that needs no object with a key for each entry. */
export interface NamedValues<T> {
  readonly names: NameList;
  readonly valueAt: (position: number) => T;
}

interface Deferred extends NamedValues<unknown> {
  /** Empty until it is first read. */
  readonly record: object;
}

/** By the getter that builds each. */
const deferred = new WeakMap<object, Deferred>();

/** The objects that have such a getter. */
const holders = new WeakSet<object>();

const ORDINARY = { enumerable: true, writable: true, configurable: true };

/** An object with one key, whose record gets the properties that `describe` gives when it is first read. */
export function deferredUnder<K extends string, T>(
  key: K,
  entries: NamedValues<T>,
  describe = (k: number): PropertyDescriptor => ({ ...ORDINARY, value: entries.valueAt(k) }),
): Record<K, Record<string, T>> {
  const record = {};
  let isBuilt = false;
  function get(): object {
    if (isBuilt) return record;
    let k = 0;
    for (const name of namesIn(entries.names)) Object.defineProperty(record, name, describe(k++));
    isBuilt = true;
    return record;
  }
  function set(this: object, value: unknown): void {
    Object.defineProperty(this, key, { ...ORDINARY, value });
  }
  const holder = Object.defineProperty({}, key, { get, set, enumerable: true, configurable: true });
  deferred.set(get, { ...entries, record });
  holders.add(holder);
  return holder as Record<K, Record<string, T>>;
}

/** `{ [key]: byName(names, valueAt) }`, which is deferred if it is long. Add to it with `joined`. */
export function recordUnder<K extends string, T>(
  key: K,
  names: NameList,
  valueAt: (position: number) => T,
): Record<K, Record<string, T>> {
  if (names.length >= LONG_LIST) return deferredUnder(key, { names, valueAt });
  const holder = {} as Record<K, Record<string, T>>;
  holder[key] = byName(spelledOut(names), valueAt);
  return holder;
}

type Joined<Parts> = Parts extends [infer First, ...infer Rest] ? First & Joined<Rest> : unknown;

/** As `Object.assign`, which would build the deferred records of the parts. */
export function addTo<Whole extends object, Parts extends object[]>(
  whole: Whole,
  ...parts: Parts
): Whole & Joined<Parts> {
  for (const part of parts) {
    if (holders.has(part)) {
      Object.defineProperties(whole, Object.getOwnPropertyDescriptors(part));
      holders.add(whole);
    } else {
      Object.assign(whole, part);
    }
  }
  return whole as Whole & Joined<Parts>;
}

/** As `{ ...a, ...b }`, but a deferred record stays so. */
export const joined = <Parts extends object[]>(...parts: Parts): Joined<Parts> =>
  addTo({}, ...parts);

/** The entries of `holder[key]`, if that is a deferred record. */
export function deferredAt(holder: object, key: string): Deferred | undefined {
  if (!holders.has(holder)) return undefined;
  const { get }: { get?: object } = Object.getOwnPropertyDescriptor(holder, key) ?? {};
  return get && deferred.get(get);
}

/** An object that has a record of numbers under the key K. */
type Holder<K extends string> = { readonly [key in K]?: Readonly<Record<string, number>> };

/** The very object `holder[key]`, which may not have its entries yet. */
export function identityAt<K extends string>(holder: Record<K, object>, key: K): object {
  return deferredAt(holder, key)?.record ?? holder[key];
}

/** The entries of `holder[key]`, without building it. */
export function entriesAt<K extends string>(
  holder: NoInfer<Holder<K>>,
  key: K,
): NamedValues<number> {
  const entries = deferredAt(holder, key);
  if (entries) return entries as NamedValues<number>;
  const record: Readonly<Record<string, number>> = holder[key] ?? {};
  const names = Object.keys(record);
  return { names, valueAt: (position) => record[names[position]] };
}

/** A function from a name to `holder[key][name]`, which does not build the record. */
export function readerAt<K extends string>(
  holder: NoInfer<Holder<K>>,
  key: K,
): (name: string) => number {
  if (!deferredAt(holder, key)) return (name) => holder[key]?.[name] ?? NaN;
  const { names, valueAt } = entriesAt(holder, key);
  const find = finderIn(names);
  return (name) => {
    const position = find(name);
    return position < 0 ? NaN : valueAt(position);
  };
}

/**
 * A copy of the entries of an array, row by row, from a result's `state` or from another of its
 * parts, such as `"mean"`. The name may also be that of a row, an entry or a scalar. On a large model
 * this is far cheaper than reading `result.state`.
 */
export function arrayOf(result: Holder<"state">, name: string): Float64Array;
export function arrayOf<K extends string>(
  result: NoInfer<Holder<K>>,
  name: string,
  part: K,
): Float64Array;
export function arrayOf(result: Holder<string>, name: string, part = "state"): Float64Array {
  if (!(part in result)) {
    throw new OptionError(`The result has no "${part}". It has ${Object.keys(result).join(", ")}.`);
  }
  const { names, valueAt } = entriesAt(result, part);
  const span = positionsOfArray(names, name);
  if (!span) throw new OptionError(`The result's "${part}" has no "${name}".`);
  return new Float64Array(span.count).map((_, k) => valueAt(span.first + k));
}
