import { InvalidArgumentError } from "commander";
import { typicalValues } from "../algebra/evaluate.js";
import { readConstant } from "../model/scope.js";

/** A number, or a constant expression such as 2^-8 or 20*pi. */
export function numberFrom(text: string, fail: (cause: string) => never): number {
  const [value] = typicalValues(
    readConstant(text, (cause) => fail(cause.replace(/ Declare.*/, ""))),
  );
  return Number.isFinite(value) ? value : fail("It is not a finite real number.");
}

export function parseNumber(text: string): number {
  return numberFrom(text, (cause) => {
    throw new InvalidArgumentError(`Expected a number. ${cause}`);
  });
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
