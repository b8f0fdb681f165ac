import { InvalidArgumentError } from "commander";
import { typicalValues } from "../algebra/graph/evaluate.js";
import { readConstant } from "../model/expressions/scope.js";
import { InputError } from "../support/errors.js";

/** A number, or a constant expression such as 2^-8 or 20*pi. */
export function numberFrom(text: string, fail: (cause: string) => never): number {
  const [value] = typicalValues(readConstant(text, fail));
  return Number.isFinite(value) ? value : fail("It is not a finite real number.");
}

export function parseNumber(text: string): number {
  return numberFrom(text, (cause) => {
    throw new InvalidArgumentError(`Expected a number. ${cause}`);
  });
}

const HIGHEST_DEGREE = 8;

export function parseDegree(text: string): number {
  const degree = parseNumber(text);
  if (Number.isInteger(degree) && degree >= 0 && degree <= HIGHEST_DEGREE) return degree;
  throw new InvalidArgumentError(`Expected a whole number from 0 to ${HIGHEST_DEGREE}.`);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The two sides of `--set name=value`. */
export function splitSetting(
  setting: string,
  flag: string,
  form: string,
): [name: string, value: string] {
  const [, name, value] = /^([^=]*)=(.*)$/s.exec(setting) ?? [];
  if (value === undefined) throw new InputError(`${flag} ${setting}: Write ${form}.`);
  return [name.replace(/\s/g, ""), value];
}

export function parseShard(text: string): [index: number, count: number] {
  const [index, count] = (/^\s*(\d{1,9})\s*\/\s*(\d{1,9})\s*$/.exec(text) ?? [])
    .slice(1)
    .map(Number);
  if (index >= 1 && index <= count) return [index, count];
  throw new InvalidArgumentError("Expected I/N, such as 2/8, with I from 1 to N.");
}
