/** Counts the floating-point operations of a step, for the header of its file and to size its work. */
import { isOneOf, PREDICATES } from "../../algebra/graph/function-names.js";
import { bandwidthOf } from "../solves/coupling.js";
import type { Instruction, Program, Solver } from "./program.js";
import type { Local, Operator, Value } from "./values.js";

/** Numbers of operations, by kind. */
export interface Operations {
  additions: number;
  multiplications: number;
  divisions: number;
  /** Square roots and calls of the mathematical library. */
  functions: number;
}

export interface OperationCount {
  /** What a step does once. */
  readonly step: Operations;
  /** In addition, for each sweep of an implicit step. */
  readonly sweep?: Operations;
  /** A rough total for the equations that go straight to Newton's method. */
  readonly roots: number;
}

const FREE_OPERATORS = [...PREDICATES, "select", "neg", "abs", "max", "min"];

/** Rough figures for Newton's method: its iterations, and its overhead for each entry of the band. */
const TYPICAL_NEWTON_ITERATIONS = 6;
const COST_OF_A_MATRIX_ENTRY = 40;

function kindOf(operator: Operator): keyof Operations | undefined {
  if (isOneOf(["+", "-", "floor", "round"], operator)) return "additions";
  if (operator === "*") return "multiplications";
  if (operator === "/") return "divisions";
  return isOneOf(FREE_OPERATORS, operator) ? undefined : "functions";
}

function noOperations(): Operations {
  return { additions: 0, multiplications: 0, divisions: 0, functions: 0 };
}

/** The number of operations of all kinds. */
export function totalOf(counts: Operations = noOperations()): number {
  return counts.additions + counts.multiplications + counts.divisions + counts.functions;
}

/** The floating-point work of a step, without its noise. The step is the program's first entry. */
export function countOperations(program: Program): OperationCount {
  const counter = new OperationCounter();
  const step = counter.count(program.entries[0].body);
  let roots = 0;
  for (const { shape, routine } of program.solvers) {
    if (shape.form) roots += costOfSolve(shape, totalOf(counter.count(routine.body)));
  }
  const { sweep } = counter;
  return { step, roots: Math.round(roots), ...(totalOf(sweep) > 0 && { sweep }) };
}

/** The runtime evaluates the residual for each diagonal of the matrix, and for each iteration. */
function costOfSolve(shape: Solver["shape"], costOfResidual: number): number {
  const size = shape.lengths.reduce((a, b) => a + b);
  const isRootFinding = shape.form === "root";
  const bandwidth = isRootFinding ? bandwidthOf(size, shape) : size;
  const evaluations = Math.min(size, 2 * bandwidth + 1) + TYPICAL_NEWTON_ITERATIONS;
  const costPerEntry = isRootFinding ? bandwidth + COST_OF_A_MATRIX_ENTRY : 1;
  return evaluations * costOfResidual + size * bandwidth * costPerEntry;
}

class OperationCounter {
  /** One iteration of each do-while loop that has been met. */
  readonly sweep = noOperations();
  /** The mean value of each loop counter, which stands for it in the bounds of inner loops. */
  private readonly meanCounters = new Map<Local, number>();

  /** The operations of a body, apart from those in its do-while loops. */
  count(body: readonly Instruction[]): Operations {
    const counts = noOperations();
    this.addBlock(body, 1, counts);
    return counts;
  }

  private addBlock(body: readonly Instruction[], times: number, counts: Operations): void {
    for (const item of body) this.addInstruction(item, times, counts);
  }

  private addInstruction(item: Instruction, times: number, counts: Operations): void {
    switch (item.op) {
      case "let":
      case "set":
        this.addValue(item.value, times, counts);
        break;
      case "store":
        this.addValue(item.value, times, counts);
        if (item.adds) counts.additions += Math.round(times);
        break;
      case "for": {
        const from = this.meanOf(item.from);
        const to = this.meanOf(item.to);
        this.meanCounters.set(item.counter, (from + to) / 2);
        this.addBlock(item.body, times * Math.max(0, to - from + 1), counts);
        break;
      }
      case "do":
        this.addBlock(item.body, times, this.sweep);
        break;
      case "if":
        // In a step, only the Newton fallback needs no mask, and it seldom runs.
        if (!item.needsNoMask) this.addBlock(item.body, times, counts);
        break;
      case "call":
        this.addBlock(item.routine.body, times, counts);
    }
  }

  private addValue(value: Value, times: number, counts: Operations): void {
    if (value.kind !== "apply") return;
    const kind = kindOf(value.operator);
    if (kind) counts[kind] += Math.round(times);
    for (const arg of value.args) this.addValue(arg, times, counts);
  }

  /** An estimate of a loop bound. What is known only at run time counts as 0. */
  private meanOf(bound: Value): number {
    if (bound.kind === "number") return bound.value;
    if (bound.kind === "local") return this.meanCounters.get(bound.local) ?? 0;
    if (bound.kind !== "apply") return 0;
    const [a, b] = bound.args.map((arg) => this.meanOf(arg));
    if (bound.operator === "+") return a + b;
    if (bound.operator === "-") return a - b;
    return bound.operator === "*" ? a * b : a;
  }
}
