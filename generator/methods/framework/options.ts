/** The options of methods. Numbers may be written as constant expressions, such as 1/4. */
import { toNumber, type Rational } from "../../algebra/numbers/rational.js";
import { readConstant } from "../../model/expressions/scope.js";
import type { Fail } from "../../support/errors.js";
import { standardSpelling } from "../../support/spelling.js";

export interface Option<T> {
  readonly summary: string;
  /** `written` is undefined if the option was left out. */
  read(written: unknown, fail: Fail): T;
}

export type OptionValues<O> = { readonly [K in keyof O]: O[K] extends Option<infer T> ? T : never };

/** An exact number that passes a test, which `expected` describes. */
export function exact(
  written: unknown,
  fail: Fail,
  expected: string,
  accepts: (value: number) => boolean,
): Rational {
  const isText = typeof written === "string" || typeof written === "number";
  const refuse = () => fail(`Expected ${expected}${isText ? `, not ${written}` : ""}.`);
  const value = isText ? readConstant(written, refuse) : refuse();
  return value.kind === "constant" && accepts(toNumber(value.value)) ? value.value : refuse();
}

export function optionalNumber(
  summary: string,
  expected: string,
  accepts: (value: number) => boolean,
): Option<number | undefined> {
  return {
    summary,
    read: (written, fail) =>
      written === undefined ? undefined : toNumber(exact(written, fail, expected, accepts)),
  };
}

/** An option that the method reads itself, since its faults lie further down. */
export function nested(summary: string): Option<unknown> {
  return { summary, read: (written) => written };
}

export function count(summary: string, least: number, most: number, usual: number): Option<number> {
  const accepts = (value: number) => Number.isInteger(value) && value >= least && value <= most;
  const option = optionalNumber(summary, `a whole number from ${least} to ${most}`, accepts);
  return {
    summary: `${summary} (${usual})`,
    read: (written, fail) => option.read(written, fail) ?? usual,
  };
}

/** One of some words, the first by default. */
export function choice<const T extends string>(summary: string, words: readonly T[]): Option<T> {
  return {
    summary: `${summary} (${words[0]})`,
    read: (written, fail) =>
      words.find((word) => word === standardSpelling(String(written ?? words[0]), words)) ??
      fail(`Expected ${words.slice(0, -1).join(", ")} or ${words.at(-1)}.`),
  };
}

/** YAML scalars reach us as text. */
export function readFlag(written: unknown, fail: Fail): boolean | undefined {
  if (written === undefined) return undefined;
  const text = String(written).toLowerCase();
  return text === "true" || (text === "false" ? false : fail("Expected true or false."));
}

export function flag(summary: string): Option<boolean> {
  return {
    summary: `${summary} (false)`,
    read: (written, fail) => readFlag(written, fail) ?? false,
  };
}

export type Truncation = Rational | "none" | undefined;

export const truncation: Option<Truncation> = {
  summary: "k in the bound √(2 k h max(1, |ln h|)) on the ΔW of an implicit step, or none",
  read: (written, fail) =>
    written === undefined || String(written).toLowerCase() === "none"
      ? written === undefined
        ? undefined
        : "none"
      : exact(written, fail, "a positive number, or none", (value) => value > 0),
};

export const terms = optionalNumber(
  "how many series terms or sub-increments sample the iterated integrals (from h)",
  "a whole number from 1 to 10^8",
  (value) => Number.isInteger(value) && value >= 1 && value <= 1e8,
);
