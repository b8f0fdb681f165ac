/**
 * The size budget limits how much the expression graph may grow during one task, such as reading a
 * model or deriving a scheme. It bounds both time and memory.
 */

/** The budget of one task, counted in operands of new nodes. */
const SIZE_BUDGET = 1e7;

/** A node itself costs about as much as this many operands. */
const NODE_COST = 8;

const TOO_LARGE =
  "The formulas grow past a million operations. Lower the order, or write like terms as a sum over indices.";
const TOO_DEEP =
  "The formulas nest too deeply. Split them into definitions, and put each after those that it uses.";

class SizeBudgetExceeded extends Error {}

/** What is left of the running task's budget. Between tasks there is no limit. */
let remaining = Infinity;

/** Charges the running task for one new node, and aborts the task if its budget is used up. */
export function chargeSizeBudget(operandCount: number): void {
  remaining -= NODE_COST + operandCount;
  if (remaining < 0) throw new SizeBudgetExceeded();
}

function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/**
 * Runs a task under the size budget. If the task exceeds the budget or overflows the stack, `refuse`
 * is called with a message for the user. A task that runs inside another shares the outer task's
 * budget and its `refuse`.
 */
export function withinSizeBudget<T>(task: () => T, refuse: (cause: string) => T): T {
  const isNested = remaining < Infinity;
  if (isNested) return task();
  remaining = SIZE_BUDGET;
  try {
    return task();
  } catch (error) {
    // The limit is lifted first, since `refuse` may build expressions too.
    remaining = Infinity;
    if (error instanceof SizeBudgetExceeded) return refuse(TOO_LARGE);
    if (isStackOverflow(error)) return refuse(TOO_DEEP);
    throw error;
  } finally {
    remaining = Infinity;
  }
}
