import { doubleArithmetic, evaluator, type Evaluator } from "../algebra/graph/evaluate.js";
import type { Expr, Variable } from "../algebra/graph/expression.js";
import { axesOf, sizeOf } from "../algebra/graph/indices.js";
import type { Model } from "../model/model.js";

/** For each variable, the reader of its entries among values that lie one variable after another. */
function readersOf(variables: readonly Variable[], values: ArrayLike<number>) {
  let end = 0;
  return variables.map((variable) => {
    const first = end;
    end += sizeOf(variable.shape);
    return [variable, (entry: number) => values[first + entry]] as const;
  });
}

/** A point of a path, at which any expression of the model can be evaluated. */
export class Sample {
  private readonly evaluate: Evaluator<number>;

  constructor(
    private readonly model: Model,
    private readonly parameters: Float64Array,
    readonly t: number,
    readonly state: Float64Array,
  ) {
    const readers = new Map([
      ...readersOf([model.time], [t]),
      ...readersOf(model.parameters, parameters),
      ...readersOf(model.state, state),
    ]);
    this.evaluate = evaluator(
      doubleArithmetic((variable, entry) => readers.get(variable)?.(entry) ?? NaN),
    );
  }

  /** The entries of an array of this shape, or one number. */
  valuesOf(x: Expr, shape: readonly number[] = []): number[] {
    return this.evaluate(x, axesOf(shape));
  }

  /** The values at all points of some loops, by default those of the expression's free indices. */
  valuesAtIndices(x: Expr, loops = x.indices): number[] {
    return this.evaluate(x, loops);
  }

  movedTo(t: number, state = this.state): Sample {
    return new Sample(this.model, this.parameters, t, state);
  }
}
