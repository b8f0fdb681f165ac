/** A program as one function, in TypeScript or, without its annotations, in JavaScript. */
import {
  allInstructions,
  allValues,
  buffersOf,
  operandsOf,
  routinesOf,
  shapeOfSolver,
  type Instruction,
  type Local,
  type Program,
  type Routine,
  type Solver,
  type Value,
} from "../../kernel/program/program.js";
import { render } from "../templates.js";
import { Identifiers } from "./identifiers.js";
import { hasLoops, setupOf } from "./reusable.js";
import { printValue, type Spelling } from "./values.js";

export interface Signature {
  readonly name: string;
  readonly typed: boolean;
  readonly returns?: string;
}

export function printProgram(program: Program, signature: Signature): string {
  if (!hasLoops(program)) return new Printer(program, signature.typed).print(signature);
  const { setup, preambles } = setupOf(program);
  const reusable = {
    ...program,
    setup: [{ op: "call", routine: setup } as const],
    entries: [setup, ...program.entries],
  };
  return new Printer(reusable, signature.typed, preambles).print(signature);
}

class Printer implements Spelling {
  readonly assertion: string;
  private readonly names = new Map<object, string>();
  private readonly instructions: Instruction[];
  private readonly top: Identifiers;

  constructor(
    private readonly program: Program,
    private readonly typed: boolean,
    /** With these, the step size and what follows from it are read anew by `setup`. */
    private readonly preambles?: ReadonlyMap<Routine, Instruction[]>,
  ) {
    this.assertion = typed ? "!" : "";
    const bodies = [program.setup, ...routinesOf(program).map(({ body }) => body)];
    this.instructions = bodies.flatMap(allInstructions);
    const wanted = this.instructions.flatMap(
      (item) => (item.op === "let" && item.local.name) || [],
    );
    this.top = new Identifiers(new Set(wanted));
  }

  name(thing: object): string {
    const name = this.names.get(thing);
    if (name === undefined) throw new Error("Something is used before it is declared.");
    return name;
  }

  print({ name, returns }: Signature): string {
    const { program, typed } = this;
    for (const routine of routinesOf(program)) this.declare(routine, routine.name);
    for (const solver of program.solvers) this.declare(solver, "newton");
    return render("prepare.ts", {
      ...{ name, typed, returns: typed && returns },
      storage: this.storage(),
      setup: this.block(program.setup, this.top, "c"),
      routines: routinesOf(program).map((routine) => this.routine(routine)),
      solvers: program.solvers.map((solver) => this.solver(solver)),
      exported: program.entries.map((routine) => this.name(routine)).join(", "),
    });
  }

  private declare(thing: object, name: string, scope = this.top): string {
    this.names.set(thing, scope.claim(name));
    return this.name(thing);
  }

  private storage(): string[] {
    const { size } = this.program;
    const readsSize = this.instructions
      .flatMap(operandsOf)
      .some((operand) => allValues(operand).some((v) => v.kind === "local" && v.local === size));
    const buffers = buffersOf(this.program);
    const externals = buffers.filter(({ isExternal }) => isExternal);
    const given = [
      ...(readsSize && !this.preambles ? [this.declare(size, "h")] : []),
      ...externals.map((buffer) => this.declare(buffer, buffer.name)).sort(),
    ];

    const lines = [`const { ${given.join(", ")} } = workspace;`];
    const views = new Map<string, string>();
    for (const buffer of buffers.filter(({ isExternal }) => !isExternal)) {
      const { within, length } = buffer;
      const source = within
        ? `${this.name(within.buffer)}.subarray(${within.offset}, ${within.offset + length})`
        : `new Float64Array(${length})`;
      const same = views.get(source);
      if (same) this.names.set(buffer, same);
      else lines.push(`const ${this.declare(buffer, buffer.name)} = ${source};`);
      if (within) views.set(source, this.name(buffer));
    }
    return lines;
  }

  private routine(routine: Routine) {
    const canFail = allInstructions(routine.body).some(
      (item) => item.op === "fail" || (item.op === "newton" && item.solver.failure > 0),
    );
    const scope = this.top.inner();
    const preamble = this.preambles?.get(routine);
    if (this.preambles && !preamble) this.names.set(this.program.size, "workspace.h");
    const lines = [
      ...this.block(preamble ?? [], scope, "c"),
      ...this.block(routine.body, scope, this.preambles && !preamble ? "c" : "t"),
    ];
    return {
      name: this.name(routine),
      summary: routine.summary,
      returns: this.typed && (canFail ? "number" : "void"),
      lines: canFail
        ? [...lines, "return 0;"]
        : lines.length > 0
          ? lines
          : ["// This scheme has none."],
    };
  }

  private solver(solver: Solver) {
    const { buffers, routine } = solver;
    const fields = [
      ...Object.entries(buffers).map(([key, buffer]) => [key, this.name(buffer)]),
      ["evaluate", this.name(routine)],
      ...Object.entries(shapeOfSolver(solver)).map(([key, value]) => [
        key,
        Array.isArray(value) ? `[${value.join(", ")}]` : JSON.stringify(value),
      ]),
    ];
    return {
      name: this.name(solver),
      fields: fields.map(([key, value]) => (key === value ? key : `${key}: ${value}`)),
    };
  }

  /** Temporaries are numbered after `prefix`. */
  private block(body: readonly Instruction[], scope: Identifiers, prefix: string): string[] {
    const value = (operand: Value) => printValue(operand, this);
    const nested = (inner: readonly Instruction[], innerScope = scope.inner()) =>
      this.block(inner, innerScope, "t").map((line) => `  ${line}`);
    const declare = (local: Local) => {
      if (local.name) return this.declare(local, local.name, scope);
      this.names.set(local, scope.numbered(prefix));
      return this.name(local);
    };

    return body.flatMap((item): string | string[] => {
      switch (item.op) {
        case "note":
          return `// ${item.text}`;
        case "let":
          return `${item.isMutable ? "let" : "const"} ${declare(item.local)} = ${value(item.value)};`;
        case "set": {
          const added = addendTo(item.local, item.value);
          return `${this.name(item.local)} ${added ? "+=" : "="} ${value(added ?? item.value)};`;
        }
        case "store": {
          const target = `${this.name(item.buffer)}[${value(item.at)}]`;
          if (!item.adds) return `${target} = ${value(item.value)};`;
          const negated =
            item.value.kind === "apply" && item.value.operator === "neg" && item.value.args[0];
          return `${target}${this.assertion} ${negated ? "-=" : "+="} ${value(negated || item.value)};`;
        }
        case "clear":
          return `${this.name(item.buffer)}.fill(0);`;
        case "copy":
          return `${this.name(item.buffer)}.set(${this.name(item.from)});`;
        case "draw":
          return `workspace.draw(${this.name(item.buffer)});`;
        case "call":
          return `${this.name(item.routine)}();`;
        case "fail":
          return `if (${value(item.test)}) return ${item.failure};`;
        case "newton": {
          const { failure, buffers } = item.solver;
          const otherwise =
            failure === 0 ? `${this.name(buffers.unknown)}.fill(NaN)` : `return ${failure}`;
          return `if (!${this.name(item.solver)}()) ${otherwise};`;
        }
        case "if":
          return [`if (${value(item.test)}) {`, ...nested(item.body), "}"];
        case "do":
          return ["do {", ...nested(item.body), `} while (${value(item.test)});`];
        case "for": {
          const inner = scope.inner();
          const i = this.declare(item.counter, item.counter.name ?? "i", inner);
          const head = `for (let ${i} = ${value(item.from)}; ${i} <= ${value(item.to)}; ${i}++) {`;
          return [head, ...nested(item.body, inner), "}"];
        }
      }
    });
  }
}

/** x, if the value is local + x. */
function addendTo(local: Local, value: Value): Value | undefined {
  if (value.kind !== "apply" || value.operator !== "+") return undefined;
  const [first, second] = value.args;
  return first.kind === "local" && first.local === local ? second : undefined;
}
