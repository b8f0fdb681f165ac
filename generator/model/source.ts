/** A model's data, and the way back from any key in it to a line and column. */
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Node } from "yaml";
import { InputError, type Fail, type Place } from "./errors.js";
import { spelt } from "./spelling.js";

export type KeyPath = readonly PropertyKey[];

const [DEEPEST, MOST_ALIASES] = [32, 10_000];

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
      const advice =
        code === "RESOURCE_EXHAUSTION"
          ? `Lists and maps may nest ${DEEPEST} deep.`
          : code === "DUPLICATE_KEY"
            ? "Remove one of the two."
            : "Check the indentation, and quote an expression that holds brackets, commas or colons.";
      throw new InputError(`Not valid YAML: ${message}. ${advice}`, { file, line, column: col });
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
    // An offset holds only where the text stands in the file as it is.
    const text = isScalar(node) ? String(node.value) : undefined;
    const shift = text === undefined ? -1 : [0, 1].findIndex((k) => this.holds(text, start + k));
    const { line, col } = this.yaml.lines.linePos(shift < 0 ? start : start + shift + offset);
    return { file: this.file, line, column: col };
  }

  /** An alias can make a list hold itself. */
  private requireShallow(value: unknown, path: KeyPath): void {
    if (typeof value !== "object" || value === null) return;
    if (path.length > DEEPEST) this.at(path)(`Lists and maps nest more than ${DEEPEST} deep here.`);
    for (const [key, item] of Object.entries(value)) {
      if (typeof item === "object") this.requireShallow(item, [...path, key]);
    }
  }

  private holds(text: string, position: number): boolean {
    return this.yaml?.text.startsWith(text, position) ?? false;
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
        const pair = node.items[keys.indexOf(spelt(String(key), keys))];
        child =
          part === "key" && depth === path.length - 1 ? pair?.key : (pair?.value ?? pair?.key);
      }
      if (!isNode(child)) break;
      node = child;
    }
    return isNode(node) ? node : undefined;
  }
}
