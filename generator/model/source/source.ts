/** A model's data, and the way back from any key in it to a line and column. */
import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Node,
  type Scalar,
  type YAMLError,
} from "yaml";
import {
  formatPlace,
  InputError,
  type Fail,
  type Locate,
  type Place,
} from "../../support/errors.js";
import { standardSpelling } from "../../support/spelling.js";

/** The keys and list positions that lead to a value, such as `["noise", 0, "for"]`. */
export type KeyPath = readonly PropertyKey[];

/** The items of a list, each with its path. A value that is not a list stands for a list of one. */
export function itemsOf<T>(
  value: T | T[] | undefined,
  path: KeyPath,
): { item: T; path: KeyPath }[] {
  if (Array.isArray(value)) return value.map((item, k) => ({ item, path: [...path, k] }));
  return value === undefined ? [] : [{ item: value, path }];
}

const MAX_DEPTH = 32;
const MAX_ALIAS_COPIES = 10_000;
const MAX_WARNINGS = 10;

function describeYamlError({ code, message, pos: [position] }: YAMLError, text: string): string {
  if (code === "MULTIPLE_DOCS") return 'A file holds one YAML document. Remove this "---".';
  const invalid = `Not valid YAML: ${message}.`;
  if (code === "RESOURCE_EXHAUSTION") {
    return `${invalid} Lists and maps may nest ${MAX_DEPTH} deep.`;
  }
  if (code === "BAD_DQ_ESCAPE") {
    return `${invalid} An expression is not LaTeX, and has no \\. Put a path in single quotes.`;
  }
  if (code === "DUPLICATE_KEY") {
    // { a: 1,5, b: 2,5 } has the key 5 twice.
    const isDecimalComma = /^\d,\d/.test(text.slice(position - 2, position + 1));
    return isDecimalComma
      ? "A comma ends an entry here. Write a decimal as 1.5, not 1,5."
      : `${invalid} Remove one of the two.`;
  }
  return `${invalid} Check the indentation, and quote an expression that holds brackets, commas or colons.`;
}

/** Where a scalar's value starts in the file: after its opening quote, or after the line of its | or >. */
function startOfValue(text: string, node: Scalar): number {
  const [start] = node.range ?? [0];
  if (node.type?.startsWith("BLOCK")) return text.indexOf("\n", start);
  return node.type === "PLAIN" ? start : start + 1;
}

/**
 * Where the character at `offset` in a scalar's value stands in the file. YAML may have folded the
 * white space, so only the other characters are counted. There is no answer after an escape sequence.
 */
function positionIn(text: string, node: Scalar, offset: number): number | undefined {
  const start = startOfValue(text, node);
  const end = node.range?.[1] ?? 0;
  const value = String(node.value);
  const wanted = value.slice(0, offset + 1).replace(/\s/g, "");
  const isPastEnd = offset >= value.length;
  let count = 0;
  for (const match of text.slice(start, end).matchAll(/\S/g)) {
    if (match[0] !== wanted[count]) return undefined;
    count++;
    if (count === wanted.length) return start + match.index + (isPastEnd ? 1 : 0);
  }
  return undefined;
}

/** Parsed but unchecked data, from a YAML file or from an object, that can report its own faults. */
export class Source {
  private readonly doubts = new Set<string>();

  private constructor(
    readonly file: string,
    readonly data: unknown,
    private readonly yaml?: { root: unknown; text: string; lines: LineCounter },
  ) {
    this.requireShallow(data, []);
  }

  /** Faults are placed by their path after the label, as in `model.noise.0`. */
  static fromObject(data: unknown, label = "model"): Source {
    return new Source(label, data);
  }

  /** Parses YAML. Every scalar stays text, so that a decimal keeps all its digits. */
  static fromText(text: string, file: string): Source {
    const lines = new LineCounter();
    const document = parseDocument(text, {
      schema: "failsafe",
      lineCounter: lines,
      prettyErrors: false,
      logLevel: "error",
      merge: true,
    });
    if (document.errors.length > 0) {
      const [error] = document.errors;
      const { line, col } = lines.linePos(error.pos[0]);
      throw new InputError(describeYamlError(error, text), { file, line, column: col });
    }
    try {
      const data: unknown = document.toJS({ maxAliasCount: MAX_ALIAS_COPIES });
      return new Source(file, data, { root: document.contents, text, lines });
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(
        error instanceof ReferenceError && error.message.includes("alias count")
          ? `Its aliases expand to over ${MAX_ALIAS_COPIES} copies.`
          : `Not valid YAML: ${(error as Error).message}.`,
        { file },
      );
    }
  }

  /** Reports faults in the value at `path`. */
  at(path: KeyPath): Fail {
    return (cause, offset) => this.fail(cause, path, "value", offset);
  }

  /** Reports faults in the last key of `path`. */
  atKey(path: KeyPath): Fail {
    return (cause, offset) => this.fail(cause, path, "key", offset);
  }

  /** Reports faults in the values under `path`, each by its own path from there. */
  under(path: KeyPath): Locate {
    return (...rest) => this.at([...path, ...rest]);
  }

  /** Warns that a key or a value may not be read as it was meant. */
  warn(cause: string, path: KeyPath, part: "key" | "value" = "value", offset = 0): void {
    if (this.doubts.size > MAX_WARNINGS) return;
    const isLast = this.doubts.size === MAX_WARNINGS;
    const text = isLast ? "This may be misread too. No more such places are listed." : cause;
    this.doubts.add(`${formatPlace(this.place(path, part, offset))}: ${text}`);
  }

  /** Each starts with its place. */
  get warnings(): string[] {
    return [...this.doubts];
  }

  /** The text at `path`, with a line break again wherever YAML has folded one into a space. */
  withLineBreaks(path: KeyPath, text: string): string {
    const node = this.nodeAt(path, "value");
    if (!this.yaml || !isScalar(node) || !node.range) return text;
    const end = node.range[1] - (node.type?.startsWith("QUOTE") ? 1 : 0);
    const inFile = this.yaml.text.slice(startOfValue(this.yaml.text, node), end);
    const innerGap = /(?<=\S)\s+(?=\S)/g;
    const gaps = inFile.match(innerGap) ?? [];
    // The gaps differ only where an escape sequence makes or removes one.
    if (gaps.length !== text.match(innerGap)?.length) return text;
    let count = 0;
    return text.replace(innerGap, (gap) =>
      gaps[count++].includes("\n") ? `\n${gap.slice(1)}` : gap,
    );
  }

  /** Whether the value at `path` stands without quotes in a list that is written with [ ]. */
  isBareItemInBrackets(path: KeyPath): boolean {
    const list = this.nodeAt(path.slice(0, -1), "value");
    const item = this.nodeAt(path, "value");
    return isSeq(list) && list.flow === true && isScalar(item) && item.type === "PLAIN";
  }

  /** Whether the value at `path` stands in quotes. In a model that is an object, any text does. */
  isQuoted(path: KeyPath, value: unknown): boolean {
    if (!this.yaml) return typeof value === "string";
    const node = this.nodeAt(path, "value");
    return isScalar(node) && node.type !== "PLAIN";
  }

  /** The line and column of a key or a value, or of the character at `offset` in its text. */
  place(path: KeyPath, part: "key" | "value" = "value", offset = 0): Place {
    if (!this.yaml) return { file: [this.file, ...path.map(String)].join(".") };
    const node = this.nodeAt(path, part);
    const start = node?.range?.[0] ?? 0;
    const position = isScalar(node) ? positionIn(this.yaml.text, node, offset) : undefined;
    const { line, col } = this.yaml.lines.linePos(position ?? start);
    return { file: this.file, line, column: col };
  }

  /** For a value that starts with a digit, a whole number that only a comma parts from it: 1 in [1,5*q]. */
  digitsBeforeComma(path: KeyPath): string | undefined {
    const start = this.nodeAt(path, "value")?.range?.[0] ?? 0;
    const around = this.yaml?.text.slice(Math.max(0, start - 40), start + 1) ?? "";
    return /(?<![\p{L}\d_.])(\d+),\d$/u.exec(around)?.[1];
  }

  /** Bounds the depth of the data, which is infinite if an alias makes a list hold itself. */
  private requireShallow(value: unknown, path: KeyPath): void {
    if (typeof value !== "object" || value === null) return;
    if (path.length > MAX_DEPTH) {
      this.at(path)(`Lists and maps nest more than ${MAX_DEPTH} deep here.`);
    }
    for (const [key, item] of Object.entries(value)) {
      if (typeof item === "object") this.requireShallow(item, [...path, key]);
    }
  }

  private fail(cause: string, path: KeyPath, part: "key" | "value", offset?: number): never {
    throw new InputError(cause, this.place(path, part, offset));
  }

  /** The node at the path, or else the nearest that exists above it. */
  private nodeAt(path: KeyPath, part: "key" | "value"): Node | undefined {
    let node = this.yaml?.root;
    for (const [depth, key] of path.entries()) {
      let child: unknown;
      if (isSeq(node)) child = node.items[Number(key)];
      if (isMap(node)) {
        const keys = node.items.map((item) => (isScalar(item.key) ? String(item.key.value) : ""));
        const pair = node.items[keys.indexOf(standardSpelling(String(key), keys))];
        const wantsKey = part === "key" && depth === path.length - 1;
        child = wantsKey ? pair?.key : (pair?.value ?? pair?.key);
      }
      if (!isNode(child)) break;
      node = child;
    }
    return isNode(node) ? node : undefined;
  }
}
