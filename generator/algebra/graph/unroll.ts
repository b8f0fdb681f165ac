/** Arrays as separate numbers, and sums as their terms. */
import { add, multiply, power } from "./arithmetic.js";
import { element, subscriptsOf } from "./arrays.js";
import { evaluator } from "./evaluate.js";
import { constant, variable, type Expr, type Variable } from "./expression.js";
import { call } from "./functions.js";
import { axesOf, sizeOf } from "./indices.js";

const subscriptsAt = (shape: readonly number[], at: number) =>
  shape.map((length, axis) => 1 + (Math.floor(at / sizeOf(shape.slice(axis + 1))) % length));

export class Unrolling {
  /** One variable for each entry, in stored order. A number stays itself. */
  readonly variables: readonly Variable[];
  private readonly entries = new Map<Variable, Variable[]>();
  private readonly evaluate = evaluator<Expr>({
    variable: (name, at) =>
      this.entries.get(name)?.[at] ?? element(name, subscriptsAt(name.shape, at).map(constant)),
    constant,
    whole: constant,
    plus: add,
    times: multiply,
    power: (exponent) => (base) => power(base, exponent),
    call: (node) => (args) => call(node.name, ...args),
  });

  constructor(given: readonly Variable[]) {
    for (const array of given.filter(({ shape }) => shape.length > 0)) {
      const numbers = subscriptsOf(array.shape).map((at, k) => ({
        ...variable(`${array.name}[${at.join()}]`),
        typical: array.typical?.slice(k, k + 1),
      }));
      this.entries.set(array, numbers);
    }
    this.variables = given.flatMap((name) => this.entries.get(name) ?? name);
  }

  /** x has no free index. */
  readonly of = (x: Expr): Expr => this.evaluate(x)[0];

  /** The entries of an array of this shape, from its general entry. */
  entriesOf(x: Expr, shape: readonly number[]): Expr[] {
    return this.evaluate(x, axesOf(shape));
  }
}
