/** Splits an expression into tokens, in the spellings that people type and paste. */
import type { Fail } from "../../support/errors.js";

export interface Token {
  /** Brackets and commas count as operators. */
  readonly kind: "number" | "name" | "operator";
  /** In its standard spelling: `^` for `**`, and `*` for `·`. */
  readonly text: string;
  /** Where the token starts in the expression's text. */
  readonly offset: number;
}

const NAME = String.raw`[\p{L}_$][\p{L}\p{M}\p{Nd}_$₀-₉]*`;
const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?`;
const SUPERSCRIPT = "⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+";
const SIGN = String.raw`\*\*|\.[*/^]|[<>=!]=|\S`;

const TOKEN = new RegExp(`(${NUMBER})|(${NAME})|(${SUPERSCRIPT})|(${SIGN})`, "gu");
const WHOLE_NAME = new RegExp(`^${NAME}$`, "u");

export const COMPARISON_SIGNS = ["<", "<=", ">", ">=", "==", "!="] as const;

/** The standard spelling of each sign that is allowed. */
const OPERATORS = new Map([
  ...[..."+-*/^()[],", ".*", "./", ".^", ...COMPARISON_SIGNS].map((sign) => [sign, sign] as const),
  ...Object.entries({ "≤": "<=", "≥": ">=", "≠": "!=" }),
  ...Object.entries({ "**": "^", "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/" }),
]);

/** Whether a text is one name, such as `q`, `θ` or `ω_0`. */
export function isName(text: string): boolean {
  return WHOLE_NAME.test(text);
}

/** Refuses a key that should be a name, and is not. */
export function requireName(text: string, fail: Fail): void {
  if (!isName(text)) fail(`"${text}" is not a name. Use letters, digits and _.`);
}

/** A number with Fortran's exponent, such as `1d-3`, if one starts here. It is not one token. */
export function fortranNumberAt(
  text: string,
  offset: number,
): { written: string; standard: string } | undefined {
  const pattern = /(?:\d+\.?\d*|\.\d+)d(?:[-+−]\d+(?![\d.])|\d+(?![\p{L}\d_]))/iuy;
  pattern.lastIndex = offset;
  const written = pattern.exec(text)?.[0];
  return written ? { written, standard: written.replace(/d/i, "e") } : undefined;
}

/** The tokens of a text. A superscript gives those of a power: `q⁻¹` is `q`, `^`, `-` and `1`. */
export function tokenise(text: string, fail: Fail): Token[] {
  const tokens: Token[] = [];
  for (const match of text.matchAll(TOKEN)) {
    const [, number, name, superscript, sign] = match;
    const offset = match.index;
    if (number) {
      tokens.push({ kind: "number", text: number.replace("−", "-"), offset });
    } else if (name) {
      tokens.push({ kind: "name", text: name, offset });
    } else if (superscript) {
      tokens.push({ kind: "operator", text: "^", offset });
      if (superscript.startsWith("⁻")) tokens.push({ kind: "operator", text: "-", offset });
      tokens.push({ kind: "number", text: superscript.replace("⁻", "").normalize("NFKC"), offset });
    } else {
      const operator =
        OPERATORS.get(sign) ?? fail(forbiddenSignMessage(sign, text, offset), offset);
      tokens.push({ kind: "operator", text: operator, offset });
    }
  }
  return tokens;
}

const NOT_LATEX = String.raw`An expression is not LaTeX: write \frac{a}{b} as a/b, \sin x as sin(x), x^{2} as x^2, and \omega_{0} as omega_0.`;

/** What to write in place of a sign that other notations have. */
const SIGN_ADVICE = new Map(
  Object.entries({
    "#": "Put the comment outside it.",
    "\\": NOT_LATEX,
    "{": NOT_LATEX,
    "}": NOT_LATEX,
    "|": 'Write |x| as abs(x) or norm(x), and join conditions with "or".',
    "&": 'Join conditions with "and".',
    "!": 'Write n! as prod(k, k, 1, n), and "not" before a condition.',
    "=": "To compare two values, write ==.",
    "?": "Write a choice as if(condition, a, b).",
    "%": "Write mod(a, b).",
    ":": "A row is q[i]. For another part of an array, list its entries, or use subscripts.",
    "√": "Write sqrt(x).",
    "@": "Write a matrix product with *.",
    "'": "Write a transpose as transpose(A), and a derivative as diff(f, x).",
    ";": "Write a matrix as a list of rows, such as [[1, 2], [3, 4]].",
  }),
);

function forbiddenSignMessage(sign: string, text: string, offset: number): string {
  const advice = sign === "." ? adviceAboutPoint(text, offset) : SIGN_ADVICE.get(sign);
  return `${JSON.stringify(sign)} cannot be used in an expression.${advice ? ` ${advice}` : ""}`;
}

/** For MATLAB's `.+` and `...`, Julia's `sin.(x)`, and a module's name, as in `np.sin`. */
function adviceAboutPoint(text: string, offset: number): string | undefined {
  const after = text.slice(offset + 1);
  if (after.startsWith("..")) return "A formula goes on to the next line without it.";
  if (/^[-+(]/.test(after)) return `Write ${after[0]} without the point. It acts on each entry.`;
  if (/^(re|im|real|imag)\b/.test(after)) return "Write the parts of z as re(z) and im(z).";
  if (/^(T\b|')/.test(after)) return "Write a transpose as transpose(A).";
  const module = /\b(np|numpy|jnp|math|sp|sympy|scipy|torch|Base)$/i.exec(text.slice(0, offset));
  const path = /^(?:\w+\.)*(?=(\w+))/.exec(after);
  if (!module || !path) return undefined;
  return `Write ${path[1].toLowerCase()}, without "${module[0]}.${path[0]}".`;
}
