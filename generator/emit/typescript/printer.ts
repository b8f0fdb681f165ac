/**
 * A program as one function, in TypeScript or, without its annotations, in JavaScript. The function
 * takes the runtime's storage, runs the setup, and returns the entries as closures.
 */
import { withShortRoutines } from "../../kernel/passes/split.js";
import {
  routinesOf,
  type Instruction,
  type Program,
  type Routine,
  type Solver,
} from "../../kernel/program/program.js";
import type { Buffer, Local, Value } from "../../kernel/program/values.js";
import {
  allInstructions,
  allValues,
  buffersOf,
  localsReadBy,
  operandsOf,
} from "../../kernel/program/walk.js";
import { render } from "../templates.js";
import { Identifiers } from "./identifiers.js";
import { hasLoops, withRepeatableSetup } from "./reusable.js";
import { Spelling } from "./spelling.js";
import { canFail, StatementPrinter } from "./statements.js";

export interface Signature {
  readonly name: string;
  readonly typed: boolean;
  /** The type of the storage, `Workspace` by default. */
  readonly takes?: string;
  readonly returns?: string;
}

/** The keys by which the emitted interface knows some buffers and routines. Those cannot change. */
const INTERFACE_KEYS = new Map([
  ["carried", "kept"],
  ["resetMomentum", "halt"],
  ["roundingError", "blur"],
]);

const keyOf = ({ name }: Buffer | Routine) => INTERFACE_KEYS.get(name) ?? name;

/** A field of an object, or of a pattern. */
const field = (key: string, value: string) => (key === value ? key : `${key}: ${value}`);

const isRounding = (value: Value) => value.kind === "apply" && value.operator === "round";

export function printProgram(given: Program, signature: Signature): string {
  const program = withShortRoutines(given, { isForV8: true });
  if (!hasLoops(program) && !program.isOftenResized)
    return new ProgramPrinter(program, signature).print();
  const reusable = withRepeatableSetup(program);
  return new ProgramPrinter(reusable.program, signature, reusable.preambles).print();
}

class ProgramPrinter {
  private readonly spelling: Spelling;
  private readonly statements: StatementPrinter;
  private readonly instructions: Instruction[];
  private readonly top: Identifiers;

  constructor(
    private readonly program: Program,
    private readonly signature: Signature,
    /** For a program with a routine `setup`: how each other routine reads what that has computed. */
    private readonly preambles?: ReadonlyMap<Routine, Instruction[]>,
  ) {
    this.spelling = new Spelling(signature.typed);
    this.statements = new StatementPrinter(this.spelling);
    const bodies = [program.setup, ...routinesOf(program).map(({ body }) => body)];
    this.instructions = bodies.flatMap(allInstructions);
    const wanted = this.instructions.flatMap(
      (item) => (item.op === "let" && item.local.name) || [],
    );
    this.top = new Identifiers(new Set(wanted));
  }

  print(): string {
    const { program, spelling } = this;
    const { name, typed, takes = "Workspace", returns } = this.signature;
    for (const routine of routinesOf(program)) this.declare(routine, routine.name);
    for (const solver of program.solvers) this.declare(solver, "newton");
    return render("prepare.ts", {
      name,
      takes: typed && takes,
      returns: typed && returns,
      typed,
      rounds: this.instructions.flatMap(operandsOf).flatMap(allValues).some(isRounding),
      storage: [this.borrowedStorage(), ...this.ownStorage()],
      setup: this.statements.block(program.setup, { identifiers: this.top, prefix: "c" }),
      routines: routinesOf(program).map((routine) => this.routine(routine)),
      solvers: program.solvers.map((solver) => this.solver(solver)),
      exported: program.entries
        .map((entry) => field(keyOf(entry), spelling.name(entry)))
        .join(", "),
    });
  }

  private declare(thing: Local | Buffer | Routine | Solver, name: string): string {
    return this.spelling.declare(thing, this.top.claim(name));
  }

  /** The line that takes what the program needs from the runtime. */
  private borrowedStorage(): string {
    const { program, instructions } = this;
    const readsSize = instructions.flatMap(localsReadBy).includes(program.size);
    const size = readsSize && !this.preambles ? [this.declare(program.size, "h")] : [];
    const called = instructions.flatMap((item) => (item.op === "call" ? [item.routine] : []));
    const externals = [...buffersOf(program), ...new Set(called)]
      .filter(({ isExternal }) => isExternal)
      .map((external) => field(keyOf(external), this.declare(external, external.name)));
    return `const { ${[...size, ...externals.sort()].join(", ")} } = workspace;`;
  }

  /** The lines that make the program's own arrays, and its views of parts of arrays. */
  private ownStorage(): string[] {
    const { spelling } = this;
    const passed = routinesOf(this.program).map(({ argument }) => argument);
    const views = new Map<string, string>();
    const lines: string[] = [];
    for (const buffer of buffersOf(this.program)) {
      if (buffer.isExternal || passed.includes(buffer)) continue;
      const { within, length } = buffer;
      const source = within
        ? `${spelling.name(within.buffer)}.subarray(${within.offset}, ${within.offset + length})`
        : `new Float64Array(${length})`;
      const sameView = views.get(source);
      if (sameView) spelling.declare(buffer, sameView);
      else lines.push(`const ${this.declare(buffer, buffer.name)} = ${source};`);
      if (within) views.set(source, spelling.name(buffer));
    }
    return lines;
  }

  private routine(routine: Routine) {
    const { spelling, statements } = this;
    const { typed } = this.signature;
    const identifiers = this.top.inner();
    const preamble = this.preambles?.get(routine);
    const isSetup = this.preambles !== undefined && !preamble;
    if (isSetup) spelling.declare(this.program.size, "workspace.h");
    const { argument } = routine;
    const parameter = argument && spelling.declare(argument, identifiers.claim(argument.name));

    const lines = [
      ...statements.block(preamble ?? [], { identifiers, prefix: "c" }),
      ...statements.block(routine.body, { identifiers, prefix: isSetup ? "c" : "t" }),
    ];
    const returnsFailure = canFail(routine);
    if (returnsFailure) lines.push("return 0;");
    if (lines.length === 0) lines.push("// This scheme has none.");
    return {
      name: spelling.name(routine),
      summary: routine.summary,
      parameter: parameter && typed ? `${parameter}: Float64Array` : parameter,
      returns: typed && (returnsFailure ? "number" : "void"),
      lines,
    };
  }

  private solver(solver: Solver) {
    const { spelling } = this;
    const literal = (value: unknown) => JSON.stringify(value).replaceAll(",", ", ");
    return {
      name: spelling.name(solver),
      fields: [
        ...Object.entries(solver.buffers).map(([key, buffer]) => field(key, spelling.name(buffer))),
        field("evaluate", spelling.name(solver.routine)),
        ...Object.entries(solver.shape).map(([key, value]) => field(key, literal(value))),
      ],
    };
  }
}
