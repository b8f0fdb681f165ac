import { isOneOf, PREDICATES } from "../../algebra/graph/function-names.js";
import { widthOf } from "../solves/coupling.js";
import type { Instruction, Program } from "./program.js";
import type { Operator, Value } from "./values.js";

export interface Operations {
  additions: number;
  multiplications: number;
  divisions: number;
  functions: number;
}

export interface OperationCount {
  readonly step: Operations;
  /** In addition, for each sweep of an implicit step. */
  readonly sweep?: Operations;
  /** A rough total for the equations that go straight to Newton's method. */
  readonly roots: number;
}

/** What an operator counts as. Decisions, signs and sizes are taken to be free. */
function kindOf(operator: Operator): keyof Operations | undefined {
  if (operator === "+" || operator === "-") return "additions";
  if (operator === "*") return "multiplications";
  if (operator === "/") return "divisions";
  const isFree = isOneOf([...PREDICATES, "select", "neg", "abs", "max", "min"], operator);
  return isFree ? undefined : "functions";
}

const [UPDATES, COST_OF_AN_ENTRY] = [6, 40];

const none = (): Operations => ({ additions: 0, multiplications: 0, divisions: 0, functions: 0 });

export const totalOf = (counts?: Operations): number =>
  Object.values<number>({ ...counts }).reduce((a, b) => a + b, 0);

/** The floating-point work of a step, without its noise. */
export function countOperations(program: Program): OperationCount {
  const [step, sweep] = [none(), none()];
  /** A loop whose bounds follow an outer one counts with that one at its middle. */
  const middles = new Map<object, number>();

  function mean(value: Value): number {
    if (value.kind === "number") return value.value;
    if (value.kind === "local") return middles.get(value.local) ?? 0;
    if (value.kind !== "apply") return 0;
    const [a, b] = value.args.map(mean);
    if (value.operator === "+") return a + b;
    if (value.operator === "-") return a - b;
    return value.operator === "*" ? a * b : a;
  }

  function count(value: Value, turns: number, into: Operations): void {
    if (value.kind !== "apply") return;
    const kind = kindOf(value.operator);
    if (kind) into[kind] += Math.round(turns);
    for (const arg of value.args) count(arg, turns, into);
  }

  function visit(body: readonly Instruction[], turns: number, into: Operations): void {
    for (const item of body) {
      if (item.op === "for") {
        const [from, to] = [item.from, item.to].map(mean);
        middles.set(item.counter, (from + to) / 2);
        visit(item.body, turns * Math.max(0, to - from + 1), into);
      } else if (item.op === "do") visit(item.body, turns, sweep);
      else if (item.op === "if" && !item.needsNoMask) visit(item.body, turns, into);
      else if (item.op === "call") visit(item.routine.body, turns, into);
      else if ("value" in item) count(item.value, turns, into);
      if (item.op === "store" && item.adds) into.additions += Math.round(turns);
    }
  }

  visit(program.entries[0].body, 1, step);
  const roots = program.solvers
    .filter(({ shape }) => shape.form)
    .reduce((sum, solver) => {
      const residual = none();
      visit(solver.routine.body, 1, residual);
      const size = solver.shape.lengths.reduce((a, b) => a + b);
      const width = solver.shape.form === "root" ? widthOf(size, solver.shape) : size;
      const evaluations = Math.min(size, 2 * width + 1) + UPDATES;
      return (
        sum +
        evaluations * totalOf(residual) +
        size * width * (solver.shape.form === "root" ? width + COST_OF_AN_ENTRY : 1)
      );
    }, 0);
  return { step, roots: Math.round(roots), ...(totalOf(sweep) > 0 && { sweep }) };
}
