/** A model's data, and the way back from any key in it to a line and column. */
import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type ErrorCode,
  type Node,
  type Scalar,
} from "yaml";
import { InputError, type Fail, type Place } from "../../support/errors.js";
import { standardSpelling } from "../../support/spelling.js";

export type KeyPath = readonly PropertyKey[];

const [DEEPEST, MOST_ALIASES] = [32, 10_000];

function yamlProblem(code: ErrorCode, message: string, text: string, position: number): string {
  if (code === "MULTIPLE_DOCS") return 'A file holds one YAML document. Remove this "---".';
  if (code === "DUPLICATE_KEY" && /^\d,\d/.test(text.slice(position - 2, position + 1)))
    return "A comma ends an entry here. Write a decimal as 1.5, not 1,5.";
  const advice =
    code === "RESOURCE_EXHAUSTION"
      ? `Lists and maps may nest ${DEEPEST} deep.`
      : code === "DUPLICATE_KEY"
        ? "Remove one of the two."
        : "Check the indentation, and quote an expression that holds brackets, commas or colons.";
  return `Not valid YAML: ${message}. ${advice}`;
}

/** Where a character of a scalar's value stands in the file. YAML may have folded its white space. */
function positionIn(text: string, node: Scalar, offset: number): number | undefined {
  const [start, end] = node.range ?? [0, 0];
  const value = String(node.value);
  const first = node.type?.startsWith("BLOCK")
    ? text.indexOf("\n", start)
    : start + Number(node.type !== "PLAIN");
  const wanted = value.slice(0, offset + 1).replace(/\s/g, "");
  let count = 0;
  for (const { 0: character, index } of text.slice(first, end).matchAll(/\S/g)) {
    if (character !== wanted[count++]) return undefined;
    if (count === wanted.length) return first + index + Number(offset >= value.length);
  }
  return undefined;
}

export class Source {
  private constructor(
    readonly file: string,
    readonly data: unknown,
    private readonly yaml?: { root: unknown; text: string; lines: LineCounter },
  ) {
    this.requireShallow(data, []);
  }

  static fromObject(data: unknown, label = "model"): Source {
    return new Source(label, data);
  }

  /** Every scalar stays text, so that a decimal keeps all its digits. */
  static fromText(text: string, file: string): Source {
    const lines = new LineCounter();
    const options = { schema: "failsafe", lineCounter: lines, prettyErrors: false } as const;
    const document = parseDocument(text, { ...options, logLevel: "error", merge: true });
    for (const { message, pos, code } of document.errors) {
      const { line, col } = lines.linePos(pos[0]);
      throw new InputError(yamlProblem(code, message, text, pos[0]), { file, line, column: col });
    }
    try {
      return new Source(file, document.toJS({ maxAliasCount: MOST_ALIASES }), {
        root: document.contents,
        text,
        lines,
      });
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(
        error instanceof ReferenceError && error.message.includes("alias count")
          ? `Its aliases expand to over ${MOST_ALIASES} copies.`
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

  place(path: KeyPath, part: "key" | "value" = "value", offset = 0): Place {
    if (!this.yaml) return { file: [this.file, ...path.map(String)].join(".") };
    const node = this.nodeAt(path, part);
    const start = node?.range?.[0] ?? 0;
    const position = isScalar(node) ? positionIn(this.yaml.text, node, offset) : undefined;
    const { line, col } = this.yaml.lines.linePos(position ?? start);
    return { file: this.file, line, column: col };
  }

  /** The whole number that only a comma parts from a value's first digit, as in [1,5*q]. */
  numberBefore(path: KeyPath): string | undefined {
    const start = this.nodeAt(path, "value")?.range?.[0] ?? 0;
    const around = this.yaml?.text.slice(Math.max(0, start - 40), start + 1) ?? "";
    return /(?<![\p{L}\d_.])(\d+),\d$/u.exec(around)?.[1];
  }

  /** An alias can make a list hold itself. */
  private requireShallow(value: unknown, path: KeyPath): void {
    if (typeof value !== "object" || value === null) return;
    if (path.length > DEEPEST) this.at(path)(`Lists and maps nest more than ${DEEPEST} deep here.`);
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
        child =
          part === "key" && depth === path.length - 1 ? pair?.key : (pair?.value ?? pair?.key);
      }
      if (!isNode(child)) break;
      node = child;
    }
    return isNode(node) ? node : undefined;
  }
}
