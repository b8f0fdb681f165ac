/** Splits an expression into tokens, in the spellings that people type and paste. */
import type { Fail } from "../../support/errors.js";

export interface Token {
  readonly kind: "number" | "name" | "operator";
  readonly text: string;
  readonly offset: number;
}

const NAME = String.raw`[\p{L}_$][\p{L}\p{M}\p{Nd}_$₀-₉]*`;
const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?`;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const PATTERN = new RegExp(
  String.raw`(${NUMBER})|(${NAME})|(⁻?[${SUPERSCRIPTS}]+)|(\*\*|\S)`,
  "gu",
);

const OPERATORS = new Map([
  ...[..."+-*/^()[],"].map((sign) => [sign, sign] as const),
  ...Object.entries({ "**": "^", "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/" }),
]);

export function isName(text: string): boolean {
  return new RegExp(`^${NAME}$`, "u").test(text);
}

export function tokenise(text: string, fail: Fail): Token[] {
  const tokens: Token[] = [];
  for (const { 1: number, 2: name, 3: raised, 4: sign, index: offset } of text.matchAll(PATTERN)) {
    const push = (kind: Token["kind"], spelling: string) =>
      tokens.push({ kind, text: spelling, offset });
    if (number) push("number", number.replace("−", "-"));
    else if (name) push("name", name);
    else if (raised) {
      push("operator", "^");
      if (raised.startsWith("⁻")) push("operator", "-");
      push("number", raised.replace("⁻", "").normalize("NFKC"));
    } else {
      const unknown = `${JSON.stringify(sign)} cannot be used in an expression.${sign === "#" ? " Put the comment outside it." : ""}`;
      push("operator", OPERATORS.get(sign) ?? fail(unknown, offset));
    }
  }
  return tokens;
}
