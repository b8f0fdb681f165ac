/** Instructions as lines of JavaScript. */
import type {
  For,
  Instruction,
  Let,
  Routine,
  Solver,
  Store,
} from "../../kernel/program/program.js";
import { load, read, type Local, type Value } from "../../kernel/program/values.js";
import { allInstructions, allValues } from "../../kernel/program/walk.js";
import { Identifiers } from "./identifiers.js";
import { Spelling } from "./spelling.js";
import { ValuePrinter } from "./values.js";
import { halvesOf, placesOf } from "./words.js";

/** Where lines are being printed. */
export interface Place {
  readonly identifiers: Identifiers;
  /** Temporaries are numbered after this. */
  readonly prefix: string;
}

/** x, if the value is local + x. */
function addendTo(local: Local, value: Value): Value | undefined {
  if (value.kind !== "apply" || value.operator !== "+") return undefined;
  const [first, second] = value.args;
  return first.kind === "local" && first.local === local ? second : undefined;
}

/** Whether a routine returns the number of a failure. */
export function canFail({ body }: Routine): boolean {
  return allInstructions(body).some(
    (item) =>
      item.op === "fail" ||
      item.op === "locate" ||
      (item.op === "newton" && item.solver.failure > 0) ||
      (item.op === "call" && item.canFail),
  );
}

export class StatementPrinter {
  /** How many counting loops stand around the line that is being printed. */
  private openLoops = 0;
  private readonly values: ValuePrinter;

  constructor(private readonly spelling: Spelling) {
    this.values = new ValuePrinter(spelling);
  }

  block(body: readonly Instruction[], place: Place): string[] {
    return body.flatMap((item) => this.lines(item, place));
  }

  private indented(body: readonly Instruction[], identifiers: Identifiers): string[] {
    return this.block(body, { identifiers, prefix: "t" }).map((line) => `  ${line}`);
  }

  private lines(item: Instruction, place: Place): string[] {
    const { spelling, values } = this;
    const { identifiers } = place;
    switch (item.op) {
      case "comment":
        return [`// ${item.text}`];
      case "let":
        return this.declaration(item, place);
      case "set": {
        const name = spelling.name(item.local);
        const addend = addendTo(item.local, item.value);
        if (addend) return [`${name} += ${values.text(addend)};`];
        return [`${name} = ${values.text(item.value)};`];
      }
      case "store":
        return this.store(item);
      case "count":
        return [
          `${spelling.name(item.buffer)}[${values.text(item.value)}]${spelling.assertion} += 1;`,
        ];
      case "clear":
        return [`${spelling.name(item.buffer)}.fill(0);`];
      case "copy":
        return [`${spelling.name(item.buffer)}.set(${spelling.name(item.from)});`];
      case "draw":
        return [`workspace.draw(${spelling.name(item.buffer)});`];
      case "call": {
        const call = `${spelling.name(item.routine)}()`;
        if (!item.canFail) return [`${call};`];
        const failure = identifiers.claim("failure");
        return [`const ${failure} = ${call};`, `if (${failure} !== 0) return ${failure};`];
      }
      case "fail":
        return [`if (${values.text(item.test)}) return ${item.failure};`];
      case "locate":
        return ["if (!workspace.locate()) return -1;"];
      case "newton":
        return [this.newton(item.solver)];
      case "if": {
        const head = `if (${values.text(item.test)}) {`;
        return [head, ...this.indented(item.body, identifiers.inner()), "}"];
      }
      case "do": {
        const body = this.indented(item.body, identifiers.inner());
        return ["do {", ...body, `} while (${values.text(item.test)});`];
      }
      case "for":
        return this.countingLoop(item, identifiers.inner());
    }
  }

  private declaration({ local, value, isMutable }: Let, { identifiers, prefix }: Place): string[] {
    const name = local.name ? identifiers.claim(local.name) : identifiers.numbered(prefix);
    this.spelling.declare(local, name);
    const keyword = isMutable ? "let" : "const";
    if (local.type === "word") return this.wordAssignment(`${keyword} `, read(local), value);
    // TypeScript narrows a boolean, or an entry with a constant subscript, by what is assigned to
    // it. In a loop it cannot then infer the type of what reads that.
    const isFixedEntry = (part: Value) => part.kind === "load" && part.at.kind === "number";
    const isNarrowed =
      local.type === "truth" || (this.openLoops > 0 && allValues(value).some(isFixedEntry));
    const typeName = local.type === "truth" ? "boolean" : "number";
    const type = isNarrowed && this.spelling.isTyped ? `: ${typeName}` : "";
    return [`${keyword} ${name}${type} = ${this.values.text(value)};`];
  }

  private wordAssignment(head: string, target: Value, value: Value): string[] {
    const places = placesOf(target, this.spelling);
    const halves = halvesOf(value, this.spelling);
    return [`${head}${places.low} = ${halves.low};`, `${head}${places.high} = ${halves.high};`];
  }

  private store({ buffer, at, value, adds }: Store): string[] {
    const { spelling, values } = this;
    if (buffer.holdsWords) return this.wordAssignment("", load(buffer, at), value);
    const target = `${spelling.name(buffer)}[${values.text(at)}]`;
    if (!adds) return [`${target} = ${values.text(value)};`];
    if (value.kind === "apply" && value.operator === "neg") {
      return [`${target}${spelling.assertion} -= ${values.text(value.args[0])};`];
    }
    return [`${target}${spelling.assertion} += ${values.text(value)};`];
  }

  /** The test is not printed: it is that of the `if` around this line, or is always true. */
  private newton(solver: Solver): string {
    const { spelling } = this;
    const otherwise =
      solver.failure === 0
        ? `${spelling.name(solver.buffers.unknown)}.fill(NaN)`
        : `return ${solver.failure}`;
    return `if (!${spelling.name(solver)}()) ${otherwise};`;
  }

  private countingLoop({ counter, from, to, body }: For, identifiers: Identifiers): string[] {
    const i = this.spelling.declare(counter, identifiers.claim(counter.name ?? "i"));
    const head = `for (let ${i} = ${this.values.text(from)}; ${i} <= ${this.values.text(to)}; ${i}++) {`;
    this.openLoops++;
    const lines = this.indented(body, identifiers);
    this.openLoops--;
    return [head, ...lines, "}"];
  }
}
