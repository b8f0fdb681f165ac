/**
 * Replaces the calls of elementary functions by their arithmetic, which vectors can do. That is
 * written in line, or where it would be too much to compile, once in a routine. The bits are the same.
 */
import { elementaryOf, signOf, type Elementary } from "../library/elementary/functions.js";
import { Block, written } from "../program/block.js";
import { routinesOf, type Instruction, type Program, type Routine } from "../program/program.js";
import { apply, load, read, type Buffer, type Local, type Value } from "../program/values.js";
import { weightOf, withBodies, withOperands } from "../program/walk.js";

/**
 * The most weight that functions written in line may add outside loops, to one routine and to all.
 * A sine weighs about 250. Beyond some dozens, calls run as fast, and compile much faster.
 */
const BUDGET_OF_A_ROUTINE = 12_000;
const BUDGET_OF_ALL_ROUTINES = 40_000;
/** Loops have a budget of their own, as a call would keep a loop from running along its array in vectors. */
const BUDGET_OF_ALL_LOOPS = 40_000;
/** The setup runs once, and is compiled for one vector. */
const BUDGET_OF_THE_SETUP = 100_000;

/** Writes what computes a function of these arguments, and returns its results. */
type Expansion = (block: Block, code: Elementary, args: readonly Value[]) => Value[];

interface Expansions {
  readonly outsideLoops: Expansion;
  readonly inLoops: Expansion;
}

class Rewriting {
  /** The sine and the cosine are computed together, so both are remembered for each argument. */
  private readonly angles = new Map<Local, Value[]>();

  constructor(
    private readonly block: Block,
    private readonly expansions: Expansions,
  ) {}

  write(body: readonly Instruction[]): void {
    for (const item of body) {
      this.block.emit(this.instruction(item));
      const mayChangeAnAngle = item.op === "set" || "body" in item;
      if (mayChangeAnAngle) this.angles.clear();
    }
  }

  private instruction(item: Instruction): Instruction {
    if (item.op === "do") {
      // The test is evaluated at the end of each turn, so its arithmetic belongs to the body.
      const inner = new Rewriting(new Block(), this.expansions);
      inner.write(item.body);
      return { ...item, test: inner.value(item.test), body: inner.block.instructions };
    }
    const rewritten = withOperands(item, (value) => this.value(value));
    if (!("body" in rewritten)) return rewritten;
    const { outsideLoops, inLoops } = this.expansions;
    const expand = item.op === "for" ? inLoops : outsideLoops;
    return { ...rewritten, body: expanded(rewritten.body, expand, inLoops) };
  }

  private value(value: Value): Value {
    if (value.kind !== "apply") return value;
    const args = value.args.map((arg) => this.value(arg));
    if (value.operator === "sign") return signOf(this.block.define(args[0]));
    const code = elementaryOf(value.operator);
    if (!code) return apply(value.operator, ...args);
    return this.resultsOf(code, args)[code.operators.indexOf(value.operator)];
  }

  private resultsOf(code: Elementary, args: readonly Value[]): Value[] {
    const expand = this.expansions.outsideLoops;
    const [angle] = args;
    if (code.operators.length === 1 || angle.kind !== "local")
      return expand(this.block, code, args);
    const results = this.angles.get(angle.local) ?? expand(this.block, code, args);
    this.angles.set(angle.local, results);
    return results;
  }
}

function expanded(
  body: readonly Instruction[],
  outsideLoops: Expansion,
  inLoops = outsideLoops,
): Instruction[] {
  return written((block) => new Rewriting(block, { outsideLoops, inLoops }).write(body));
}

const inLine: Expansion = (block, code, args) => {
  const locals = args.map((arg) => block.define(arg));
  return code
    .write(block, locals)
    .map((result) => (result.kind === "local" ? result : block.define(result)));
};

/** The routines of the functions, each written when it is first called. */
class OutOfLine {
  readonly routines = new Map<string, Routine>();
  /** Holds the arguments of a call, and then its results. */
  private readonly operands: Buffer = { name: "operands", length: 2, isUniform: false };

  /** A cold routine works on one vector, so what it calls is cold too. */
  calledFrom({ isCold = false }: Routine): Expansion {
    return (block, code, args) => {
      args.forEach((arg, k) => block.store(this.operands, k, arg));
      block.emit({ op: "call", routine: this.routineOf(code, args.length, isCold) });
      return code.operators.map((_, k) => block.define(load(this.operands, k)));
    };
  }

  private routineOf(code: Elementary, arity: number, isCold: boolean): Routine {
    const name = `${code.operators.join("_")}_${isCold ? "cold" : "hot"}`;
    const known = this.routines.get(name);
    if (known) return known;
    const body = written((block) => {
      const args = Array.from({ length: arity }, (_, k) => load(this.operands, k));
      inLine(block, code, args).forEach((result, k) => block.store(this.operands, k, result));
    });
    const summary = `Replaces the \`operands\` by their ${code.operators.join(" and ")}.`;
    const routine = { name, summary, body, isCold };
    this.routines.set(name, routine);
    return routine;
  }
}

const weights = new Map<Elementary, number>();

function weightOfCode(code: Elementary): number {
  const x = read({});
  const weight = weights.get(code) ?? weightOf(written((block) => inLine(block, code, [x, x])));
  weights.set(code, weight);
  return weight;
}

/** The weight that the functions would add, if they were written in line. */
type Need = Record<keyof Expansions, number>;

function needOf(body: readonly Instruction[]): Need {
  const need = { outsideLoops: 0, inLoops: 0 };
  function counting(place: keyof Need): Expansion {
    return (_, code, [x]) => {
      need[place] += weightOfCode(code);
      return code.operators.map(() => x);
    };
  }
  expanded(body, counting("outsideLoops"), counting("inLoops"));
  return need;
}

/** The routines that get their functions in line: those that need least, while the budget lasts. */
function routinesToInline(needs: ReadonlyMap<Routine, Need>): Set<Routine> {
  const chosen = new Set<Routine>();
  const leastFirst = [...needs].toSorted(([, a], [, b]) => a.outsideLoops - b.outsideLoops);
  let total = 0;
  for (const [routine, { outsideLoops }] of leastFirst) {
    total += outsideLoops;
    if (outsideLoops > BUDGET_OF_A_ROUTINE || total > BUDGET_OF_ALL_ROUTINES) break;
    chosen.add(routine);
  }
  return chosen;
}

/** A setup is uniform, and cannot use the routines. With hundreds of functions, it is left to `Math`. */
function expandedSetup({ setup }: Program): readonly Instruction[] {
  const { outsideLoops, inLoops } = needOf(setup);
  return outsideLoops + inLoops <= BUDGET_OF_THE_SETUP ? expanded(setup, inLine) : setup;
}

/** The program must have its masks already. */
export function withOwnElementary(program: Program): Program {
  const needs = new Map(routinesOf(program).map((routine) => [routine, needOf(routine.body)]));
  const needOfLoops = [...needs.values()].reduce((sum, { inLoops }) => sum + inLoops, 0);
  const inlined = routinesToInline(needs);
  const outOfLine = new OutOfLine();
  const rewritten = withBodies(program, (routine) => {
    const byCall = outOfLine.calledFrom(routine);
    const outsideLoops = inlined.has(routine) ? inLine : byCall;
    const inLoops = needOfLoops <= BUDGET_OF_ALL_LOOPS ? inLine : byCall;
    return expanded(routine.body, outsideLoops, inLoops);
  });
  return {
    ...rewritten,
    setup: expandedSetup(program),
    helpers: [...rewritten.helpers, ...outOfLine.routines.values()],
  };
}
