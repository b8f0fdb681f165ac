import { entryName } from "../../../runtime/interface/names.js";
import { add, multiply, power } from "./arithmetic.js";
import { allSubscripts, element } from "./arrays.js";
import { evaluator } from "./evaluate.js";
import { constant, variable, type Expr, type Variable } from "./expression.js";
import { call } from "./functions.js";
import { axesOf, sizeOf } from "./indices.js";

/** The subscripts of the entry that is stored at this offset. */
function subscriptsAt(shape: readonly number[], offset: number): number[] {
  return shape.map((length, axis) => {
    const stride = sizeOf(shape.slice(axis + 1));
    return 1 + (Math.floor(offset / stride) % length);
  });
}

/** A new scalar variable for each entry of an array, in stored order. */
function scalarsFor(array: Variable): Variable[] {
  return allSubscripts(array.shape).map((subscripts, k) => ({
    ...variable(entryName(array.name, subscripts)),
    typical: array.typical?.slice(k, k + 1),
  }));
}

/**
 * Rewrites expressions without loops: some arrays become separate scalars, and sums their terms.
 */
export class Unrolling {
  /** One variable for each entry of the given variables, in stored order. A scalar stays itself. */
  readonly variables: readonly Variable[];
  private readonly scalars = new Map<Variable, Variable[]>();
  /** Unrolling is evaluation, with expressions for numbers. */
  private readonly evaluate = evaluator<Expr>({
    variable: (name, offset) => this.entryAt(name, offset),
    constant,
    whole: constant,
    plus: add,
    times: multiply,
    power: (exponent) => (base) => power(base, exponent),
    call: (node) => (args) => call(node.name, ...args),
  });

  constructor(variables: readonly Variable[]) {
    for (const name of variables) {
      if (name.shape.length > 0) this.scalars.set(name, scalarsFor(name));
    }
    this.variables = variables.flatMap((name) => this.scalars.get(name) ?? name);
  }

  /** Unrolls an expression that has no free index. */
  readonly of = (x: Expr): Expr => this.evaluate(x)[0];

  /** The entries of an array of this shape, from its general entry. */
  entriesOf(x: Expr, shape: readonly number[]): Expr[] {
    return this.evaluate(x, axesOf(shape));
  }

  /** An array that is not unrolled is read at constant subscripts. */
  private entryAt(name: Variable, offset: number): Expr {
    const scalar = this.scalars.get(name)?.[offset];
    return scalar ?? element(name, subscriptsAt(name.shape, offset).map(constant));
  }
}
