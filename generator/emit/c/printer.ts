/** A routine of a vector kernel as a C function. */
import { REQUEST } from "../../../runtime/interface/library.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { vectorised, type VectorLoop } from "../../kernel/lanes/along-arrays.js";
import { IS_ALIVE } from "../../kernel/lanes/masks.js";
import { PACK_SIZE, withPacks, type Pack } from "../../kernel/lanes/packs.js";
import { isAssignment, type Assignment } from "../../kernel/program/access.js";
import type {
  Conditional,
  For,
  Instruction,
  Routine,
  Solver,
} from "../../kernel/program/program.js";
import {
  asStored,
  number,
  type Buffer,
  type Local,
  type Value,
} from "../../kernel/program/values.js";
import { allInstructions, weightOf } from "../../kernel/program/walk.js";
import { REQUESTS } from "../places.js";
import { asVector } from "./operators.js";
import { ValuePrinter, type Axis, type KernelContext, type Variables } from "./values.js";

export interface Linkage extends KernelContext {
  /** How many vectors of paths run side by side, which hides the latency of each. */
  readonly vectors: number;
  nameOf(routine: Routine): string;
  indexOf(solver: Solver): number;
}

/** Around an inner loop, as in a matrix product, so many sums keep the processor busy. */
const VECTORS_AROUND_A_LOOP = 4;

const HEAVIEST_RUN = 30;

interface PrintedAssignment {
  /** Declares the array of a local's vectors. */
  readonly declaration?: string;
  readonly statement: string;
  readonly isForEachVector: boolean;
}

/** Each method returns lines. */
class RoutinePrinter {
  private readonly values: ValuePrinter;

  constructor(
    private readonly linkage: Linkage,
    private readonly variables: Variables,
    axis: Axis,
    vectors = 1,
  ) {
    this.values = new ValuePrinter(linkage, variables, axis, vectors);
  }

  /** Whether this is scalar code for a single path, which is free to use vectors in its own way. */
  private get isAlone(): boolean {
    return this.values.axis.kind === "none" && !this.linkage.hasPaths;
  }

  /**
   * Assignments are printed in runs, which each vector goes through in turn. The processor overlaps a
   * short run with the next vector's, and the values of one vector fit in the registers.
   */
  block(body: readonly Instruction[]): string[] {
    const lines: string[] = [];
    let run: string[] = [];
    let weight = 0;
    const endRun = () => {
      lines.push(...this.forEachVector(run));
      run = [];
      weight = 0;
    };
    for (const item of this.isAlone ? withPacks(body) : body) {
      if (item.op === "pack" || !isAssignment(item)) {
        endRun();
        lines.push(...this.instruction(item));
        continue;
      }
      const { declaration, statement, isForEachVector } = this.assignment(item);
      if (declaration) lines.push(declaration);
      if (isForEachVector) {
        run.push(statement);
        weight += weightOf([item]);
        if (weight > HEAVIEST_RUN) endRun();
        continue;
      }
      // A new scalar owes nothing to the vectors, and so may come before their run.
      if (item.op !== "let" || this.values.vectors === 1) endRun();
      lines.push(statement);
    }
    endRun();
    return lines;
  }

  private instruction(item: Exclude<Instruction, Assignment> | Pack): string[] {
    switch (item.op) {
      case "comment":
        return [];
      case "pack":
        return this.pack(item);
      case "count":
        return this.count(item.buffer, item.value);
      case "call": {
        const leave = item.canFail ? [`if (!${this.inAnyLane(IS_ALIVE)}) return;`] : [];
        return [...this.call(item.routine), ...leave];
      }
      case "fail":
        return this.callRuntime(REQUEST.fail, item.failure, item.test);
      case "locate":
        return this.callRuntime(REQUEST.locate, 0, item.test);
      case "newton":
        return this.callRuntime(REQUEST.newton, this.linkage.indexOf(item.solver), item.test);
      case "if":
        return this.branch(item);
      case "do": {
        const body = this.block(item.body);
        return braced("for (;;)", [...body, `if (!${this.inAnyLane(item.test)}) break;`]);
      }
      case "for": {
        const parts = this.isAlone ? vectorised(item) : undefined;
        return parts ? this.vectorLoop(item, parts) : this.countingLoop(item);
      }
      case "clear":
      case "copy":
      case "draw":
        throw new Error(`A vector kernel has no ${item.op}.`);
    }
  }

  private forEachVector(lines: readonly string[]): string[] {
    const { vectors } = this.values;
    return vectors > 1 ? inMacro(`EACH_OF_${vectors}`, lines) : [...lines];
  }

  private inAnyLane(test: Value): string {
    const { text, isVector } = this.values.code(test);
    return isVector ? `ANY_OF_${this.values.vectors}(${text})` : `(${text})`;
  }

  private branch(item: Conditional): string[] {
    const { test, body } = item;
    const isCold = (inner: Instruction) => inner.op === "call" && inner.routine.isCold;
    const onlyCalls =
      body.some(isCold) && body.every((inner) => isCold(inner) || inner.op === "store");
    const head = `if (${this.inAnyLane(test)})`;
    if (!onlyCalls || this.values.vectors === 1) return braced(head, this.block(body));
    // A cold routine is slow, so it runs only for the vectors that need it.
    const forOne = new RoutinePrinter(this.linkage, this.variables, this.values.axis).branch(item);
    return braced(head, this.forEachVector(forOne));
  }

  private assignment(item: Assignment): PrintedAssignment {
    const { values } = this;
    const code = values.code(item.value);
    if (item.op === "store") {
      const isShared = values.axis.kind === "paths" && item.buffer.isUniform && !code.isVector;
      const statement = `${values.store(item.buffer, item.at, code)};`;
      return { statement, isForEachVector: values.hasVectors && !isShared };
    }
    const isNew = item.op === "let" && !this.linkage.memory.fieldOf(item.local);
    const isNewVector = code.isVector || (isNew && item.isMutable === true && values.hasVectors);
    const declarator = isNew ? values.declare(item.local, isNewVector) : undefined;
    const { text, isVector } = values.variable(item.local);
    const value = isVector ? asVector(code) : code.text;
    if (declarator && isVector && values.vectors > 1) {
      return {
        declaration: `${declarator};`,
        statement: `${text} = ${value};`,
        isForEachVector: true,
      };
    }
    return { statement: `${declarator ?? text} = ${value};`, isForEachVector: isVector };
  }

  private count(buffer: Buffer, offset: Value): string[] {
    const { values } = this;
    const code = values.code(offset);
    if (!values.hasVectors) return [`${values.entry(buffer, `(long)${code.text}`)} += 1;`];
    const increment = `${values.entry(buffer, "(long)bins[lane]")}[lane] += 1`;
    return this.forEachVector([
      `{ const reals bins = ${asVector(code)}; EACH_LANE(${increment}); }`,
    ]);
  }

  private call(routine: Routine): string[] {
    const name = this.linkage.nameOf(routine);
    if (!routine.isCold) return [`${name}(m);`];
    return this.forEachVector([`${name}(m, ${this.values.axis.kind === "paths" ? "k" : 0});`]);
  }

  private callRuntime(request: number, subject: number, test: Value): string[] {
    const mark = this.block([
      { op: "store", buffer: REQUESTS, at: number(0), value: asStored(test) },
    ]);
    return braced(`if (${this.inAnyLane(test)})`, [...mark, `ask(m, ${request}, ${subject});`]);
  }

  private countingLoop({ counter, from, to, toIsReal, body }: For): string[] {
    const { values } = this;
    const first = values.whole(from);
    const last = toIsReal ? this.realBound(to) : values.whole(to);
    const declarator = values.declare(counter, false);
    const i = values.variable(counter).text;
    const head = `for (${declarator} = ${first}, ${i}_last = ${last}; ${i} <= ${i}_last; ${i}++)`;
    return braced(head, this.block(body));
  }

  /** All lanes agree on it. */
  private realBound(bound: Value): string {
    const { text, isVector } = this.values.code(bound);
    return `whole_part(${isVector ? `IN_FIRST_LANE(${text})` : text})`;
  }

  /** Whole vectors of iterations, and then the rest one by one. */
  private vectorLoop(loop: For, parts: VectorLoop): string[] {
    const { values } = this;
    const { counter, from, to, body } = loop;
    const start = `${values.whole(from)}`;
    const last = values.whole(to);
    const declarator = values.declare(counter, false);
    const i = values.variable(counter).text;
    const hasInnerLoop = allInstructions(body).some(({ op }) => op === "for");
    const counts = hasInnerLoop ? [VECTORS_AROUND_A_LOOP, 1] : [1];
    return braced("", [
      `${declarator} = ${start};`,
      ...counts.flatMap((vectors) => this.strips(counter, last, parts, vectors)),
      ...braced(`for (; ${i} <= ${last}; ${i}++)`, this.block(body)),
    ]);
  }

  /** Runs iterations in strips of so many vectors, for as long as a whole strip is left. */
  private strips(counter: Local, last: string, parts: VectorLoop, vectors: number): string[] {
    const { linkage } = this;
    const variables = new Map(this.variables);
    const axis = { kind: "iterations", counter } as const;
    const together = new RoutinePrinter(linkage, variables, axis, vectors);
    const inTurn = new RoutinePrinter(linkage, variables, { ...axis, isLaneByLane: true }, vectors);
    const i = this.values.variable(counter).text;
    const stride = vectors > 1 ? `${vectors} * WIDTH` : "WIDTH";
    const before = together.block(parts.before);
    const strip = together.block(parts.inVectors);
    const { guarded } = parts;
    const rest = [...together.block(guarded?.inVectors ?? []), ...inTurn.laneByLane(parts.inOrder)];
    strip.push(...(guarded ? braced(`if (${together.inAnyLane(guarded.test)})`, rest) : rest));
    return braced("", [
      ...before,
      ...braced(`for (; ${i} + ${stride} - 1 <= ${last}; ${i} += ${stride})`, strip),
      ...inTurn.laneByLane(parts.after),
    ]);
  }

  private pack({ operator, results, operands }: Pack): string[] {
    const { values } = this;
    const name = `pack${this.variables.size}`;
    // The lanes that are left over repeat the first.
    const list = (position: number) =>
      upTo(PACK_SIZE).map((k) => values.code((operands[k] ?? operands[0])[position]).text);
    const lists = operands[0].map(
      (_, position) => `(const double[]){${list(position).join(", ")}}`,
    );
    return [
      `const Eight ${name} = ${operator === "/" ? "quotients" : "roots"}(${lists.join(", ")});`,
      ...results.map((local, k) => `${values.declare(local, false)} = LANE_OF(${name}, ${k});`),
    ];
  }

  private laneByLane(body: readonly Instruction[]): string[] {
    return this.forEachVector(inMacro("EACH_LANE", this.block(body)));
  }
}

function inMacro(name: string, lines: readonly string[]): string[] {
  if (lines.length < 2) return lines.map((line) => `${name}(${line});`);
  return [`${name}(`, ...indented(lines), ");"];
}

const indented = (lines: readonly string[]) => lines.map((line) => `  ${line}`);

function braced(head: string, body: readonly string[]): string[] {
  return [`${head} {`.trimStart(), ...indented(body), "}"];
}

/** The body of a routine. A cold one works on the vector k alone. */
export function printBody({ body, isCold }: Routine, linkage: Linkage, isSetup = false): string {
  const axis: Axis = { kind: linkage.hasPaths && !isSetup ? "paths" : "none" };
  const vectors = axis.kind === "paths" && !isCold ? linkage.vectors : 1;
  return indented(new RoutinePrinter(linkage, new Map(), axis, vectors).block(body)).join("\n");
}
