/** A routine of a vector kernel as a C function. */
import { REQUEST } from "../../../runtime/interface/library.js";
import { vectorised, type VectorLoop } from "../../kernel/lanes/along-arrays.js";
import { IS_ALIVE } from "../../kernel/lanes/masks.js";
import type { For, Instruction, Let, Routine, Solver } from "../../kernel/program/program.js";
import {
  asStored,
  number,
  type Buffer,
  type Local,
  type Value,
} from "../../kernel/program/values.js";
import { allInstructions } from "../../kernel/program/walk.js";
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

  block(body: readonly Instruction[]): string[] {
    return body.flatMap((item) => this.instruction(item));
  }

  private instruction(item: Instruction): string[] {
    const { values } = this;
    switch (item.op) {
      case "comment":
        return [];
      case "let":
        return this.declaration(item);
      case "set":
        return [this.assignment(item.local, item.value)];
      case "store":
        return [this.store(item.buffer, item.at, item.value)];
      case "count":
        return [this.count(item.buffer, item.value)];
      case "call": {
        const leave = item.canFail ? [`if (!${this.inAnyLane(IS_ALIVE)}) return;`] : [];
        return [this.call(item.routine), ...leave];
      }
      case "fail":
        return this.callRuntime(REQUEST.fail, item.failure, item.test);
      case "locate":
        return this.callRuntime(REQUEST.locate, 0, item.test);
      case "newton":
        return this.callRuntime(REQUEST.newton, this.linkage.indexOf(item.solver), item.test);
      case "if":
        return braced(`if (${this.inAnyLane(item.test)})`, this.block(item.body));
      case "do": {
        const body = this.block(item.body);
        return braced("for (;;)", [...body, `if (!${this.inAnyLane(item.test)}) break;`]);
      }
      case "for": {
        const isAlone = values.axis.kind === "none" && !this.linkage.hasPaths;
        const parts = isAlone ? vectorised(item) : undefined;
        return parts ? this.vectorLoop(item, parts) : this.countingLoop(item);
      }
      case "clear":
      case "copy":
      case "draw":
        throw new Error(`A vector kernel has no ${item.op}.`);
    }
  }

  private forEachVector(statement: string): string {
    const { vectors } = this.values;
    return vectors > 1 ? `EACH_OF_${vectors}(${statement});` : `${statement};`;
  }

  private inAnyLane(test: Value): string {
    const { text, isVector } = this.values.code(test);
    return isVector ? `ANY_OF_${this.values.vectors}(${text})` : `(${text})`;
  }

  private declaration({ local, value, isMutable = false }: Let): string[] {
    const { values } = this;
    if (this.linkage.memory.fieldOf(local)) return [this.assignment(local, value)];
    const code = values.code(value);
    const isVector = code.isVector || (isMutable && values.hasVectors);
    const text = isVector ? asVector(code) : code.text;
    const declarator = values.declare(local, isVector);
    if (!isVector || values.vectors === 1) return [`${declarator} = ${text};`];
    return [`${declarator}; ${this.forEachVector(`${values.variable(local).text} = ${text}`)}`];
  }

  private assignment(local: Local, value: Value): string {
    const target = this.values.variable(local);
    const code = this.values.code(value);
    if (!target.isVector) return `${target.text} = ${code.text};`;
    return this.forEachVector(`${target.text} = ${asVector(code)}`);
  }

  private store(buffer: Buffer, at: Value, value: Value): string {
    const { values } = this;
    const code = values.code(value);
    const statement = values.store(buffer, at, code);
    const isOnce =
      values.axis.kind === "paths" ? buffer.isUniform && !code.isVector : !values.hasVectors;
    return isOnce ? `${statement};` : this.forEachVector(statement);
  }

  private count(buffer: Buffer, offset: Value): string {
    const { values } = this;
    const code = values.code(offset);
    if (!values.hasVectors) return `${values.entry(buffer, `(long)${code.text}`)} += 1;`;
    const increment = `${values.entry(buffer, "(long)bins[lane]")}[lane] += 1`;
    return this.forEachVector(`{ const reals bins = ${asVector(code)}; EACH_LANE(${increment}); }`);
  }

  private call(routine: Routine): string {
    const name = this.linkage.nameOf(routine);
    if (!routine.isCold) return `${name}(m);`;
    return this.forEachVector(`${name}(m, ${this.values.axis.kind === "paths" ? "k" : 0})`);
  }

  private callRuntime(request: number, subject: number, test: Value): string[] {
    const mark = this.store(REQUESTS, number(0), asStored(test));
    return braced(`if (${this.inAnyLane(test)})`, [mark, `ask(m, ${request}, ${subject});`]);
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
    return braced("", [
      ...together.block(parts.before),
      ...braced(`for (; ${i} + ${stride} - 1 <= ${last}; ${i} += ${stride})`, [
        ...together.block(parts.inVectors),
        ...inTurn.laneByLane(parts.inOrder),
      ]),
      ...inTurn.laneByLane(parts.after),
    ]);
  }

  private laneByLane(body: readonly Instruction[]): string[] {
    if (body.length === 0) return [];
    const lines = indented(this.block(body)).join("\n");
    return this.forEachVector(`EACH_LANE(\n${lines}\n)`).split("\n");
  }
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
