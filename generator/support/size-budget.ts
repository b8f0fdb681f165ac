/** How much the graph may grow during one piece of work. It bounds both time and memory. */

class TooLarge extends Error {}

/** A node costs about as much as eight operands. */
const [COST_OF_A_NODE, ALLOWANCE] = [8, 1e7];
let left = Infinity;

export function spend(operands: number): void {
  if ((left -= COST_OF_A_NODE + operands) < 0) throw new TooLarge();
}

/** Work inside other work shares its allowance. `refuse` is told of work that is too large or too deep. */
export function withinAllowance<T>(work: () => T, refuse: (cause: string) => T): T {
  if (left < Infinity) return work();
  left = ALLOWANCE;
  try {
    return work();
  } catch (error) {
    left = Infinity;
    if (error instanceof TooLarge)
      return refuse(
        "The formulas grow past a million operations. Lower the order, or write like terms as a sum over indices.",
      );
    if (error instanceof RangeError && error.message.includes("call stack"))
      return refuse(
        "The formulas nest too deeply. Split them into definitions, and put each after those that it uses.",
      );
    throw error;
  } finally {
    left = Infinity;
  }
}
