/**
 * Checks of the values of options. Each returns the value as a number, or throws an `OptionError`
 * whose message starts with the `label`.
 */
import { OptionError } from "../errors.js";
import { nameAt, type NameList } from "../interface/name-list.js";

export function requireFinite(value: unknown, label: string): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new OptionError(`${label} must be a finite number, not ${String(value)}.`);
}

export function requirePositive(value: unknown, label: string): number {
  const number = requireFinite(value, label);
  if (number > 0) return number;
  throw new OptionError(`${label} must be positive, not ${number}.`);
}

export function requireWholeNumber(value: unknown, label: string, least: number): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  const isTooLarge = typeof value === "number" && value > Number.MAX_SAFE_INTEGER;
  const range = isTooLarge ? `${least} to ${Number.MAX_SAFE_INTEGER}` : least;
  throw new OptionError(`${label} must be a whole number from ${range}, not ${String(value)}.`);
}

/** The entries of an option that gives values by name. A function or a `Map` has none, and is refused. */
export function entriesOfOption(value: unknown, label: string): [string, unknown][] {
  if (value === undefined) return [];
  if (typeof value !== "object" || value === null || value instanceof Map) {
    throw new OptionError(`${label} must be a plain object of values by name, such as { q: 1 }.`);
  }
  return Object.entries(value).filter(([, item]) => item !== undefined);
}

const MAX_LISTED_NAMES = 12;

export function unknownNameError(name: string, kind: string, known: NameList): OptionError {
  const length = Math.min(known.length, MAX_LISTED_NAMES);
  const listed = Array.from({ length }, (_, k) => nameAt(known, k));
  if (known.length > MAX_LISTED_NAMES) listed.push("…");
  const advice = known.length === 0 ? "It has none." : `It has ${listed.join(", ")}.`;
  return new OptionError(`The model has no ${kind} "${name}". ${advice}`);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return typeof value === "object" && value !== null && "length" in value;
}
