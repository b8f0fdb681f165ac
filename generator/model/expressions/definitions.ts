/** A model's own functions, `u(r): …`, and its definitions with subscripts, `r[i,j]: …`. */
import type { Index } from "../../algebra/graph/expression.js";
import type { Fail } from "../../support/errors.js";
import { splitOutsideBrackets } from "../syntax/syntax.js";
import { isName } from "../syntax/tokens.js";

/** The key of a definition or of a result. */
export interface Head {
  readonly name: string;
  readonly kind: "plain" | "function" | "subscripted";
  /** The names of the arguments or the subscripts. */
  readonly names: readonly string[];
  /** For each subscript, its text if that states a range, as `k = 1:10` does. */
  readonly ranges: readonly (string | undefined)[];
}

/** A text that is read anew for each call, with the head's names bound to the arguments. */
export interface Definition extends Head {
  readonly text: string;
  /** Reports a fault in the text. */
  readonly fail: Fail;
  /** The range of each subscript, stated or found from its uses. */
  indices(): readonly Index[];
}

export function readHead(key: string, fail: Fail): Head {
  const match = /^\s*([^([]*?)\s*(?:\((.*)\)|\[(.*)\])\s*$/s.exec(key) as
    (string | undefined)[] | null;
  if (!match) {
    if (/[([]/.test(key))
      fail(`"${key}" lacks a closing bracket. Inside { }, quote a key that holds a comma.`);
    return { name: key, kind: "plain", names: [], ranges: [] };
  }
  const [, name = "", inParentheses, inBrackets = ""] = match;
  const kind = inParentheses === undefined ? "subscripted" : "function";
  const items = splitOutsideBrackets(inParentheses ?? inBrackets, /,/).filter(
    (item) => item !== ",",
  );
  const statesRange = (item: string) => kind === "subscripted" && item.includes("=");
  const names = items.map((item) => (statesRange(item) ? item.split("=")[0] : item).trim());
  for (const [k, word] of names.entries()) {
    const sample = kind === "function" ? `${name}(x, y)` : `${name}[i], or ${name}[k = 1:10]`;
    if (!isName(word)) fail(`"${word}" is not a name. Write this key as ${sample}.`);
    if (names.indexOf(word) < k) fail(`"${word}" stands twice in "${key}". Choose another name.`);
  }
  return { name, kind, names, ranges: items.map((item) => (statesRange(item) ? item : undefined)) };
}

/** Each call reads a text, so this many take a few seconds. */
const MAX_CALLS = 50_000;

/** The calls of definitions that are being read. It refuses recursion, and growth without bound. */
export class CallStack {
  private readonly open: string[] = [];
  private count = 0;

  get isExhausted(): boolean {
    return this.count > MAX_CALLS;
  }

  /** Runs `read` as if no call were open. */
  apart<T>(read: () => T): T {
    const suspended = this.open.splice(0);
    try {
      return read();
    } finally {
      this.open.push(...suspended);
    }
  }

  enter<T>({ name }: Head, read: () => T, fail: Fail): T {
    if (this.open.includes(name)) {
      const cycle = [...this.open.slice(this.open.indexOf(name)), name].join(" → ");
      fail(
        `"${name}" is defined in terms of itself: ${cycle}. Use sum or prod in place of recursion.`,
      );
    }
    this.count++;
    if (this.isExhausted) {
      fail(
        `The functions expand past the size limit of ${MAX_CALLS} calls. Nest them less, or use a sum.`,
      );
    }
    this.open.push(name);
    try {
      return read();
    } finally {
      this.open.pop();
    }
  }
}
