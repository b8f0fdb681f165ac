/** A path's past: the values of `initial(f)` and `integral(f)`, each held by a variable of its own. */
import { arrayLayoutOf, deposit, element, scatter } from "../../algebra/graph/arrays.js";
import { variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";

/** `initial(f)` or `integral(f)`: a value that a path carries beside its state. */
export interface PastValue {
  readonly variable: Variable;
  /** In terms of the initial time and state. */
  readonly start: Expr;
  /** The integrand of an integral. */
  readonly rate?: Expr;
}

type Kind = "initial" | "integral";

export class History {
  /** A value comes after those that it is written with. */
  private readonly values: PastValue[] = [];
  private readonly known = new Map<string, PastValue>();

  /** The expression that stands for initial(f) or integral(f). It is an array over the free indices of f. */
  valueOf(kind: Kind, f: Expr): Expr {
    const { shape, subscripts } = arrayLayoutOf(f.indices);
    const whole = shape.length === 0 ? f : scatter(shape, [deposit(f.indices, subscripts, f)]);
    const key = `${kind} ${whole.id}`;
    const entry = shape.length === 0 ? f : element(whole, axesOf(shape));
    const value = this.known.get(key) ?? this.add(kind, shape, entry);
    this.known.set(key, value);
    return element(value.variable, subscripts);
  }

  get isEmpty(): boolean {
    return this.values.length === 0;
  }

  isIn(x: Expr): boolean {
    return !this.isEmpty && this.usedBy([x]).length > 0;
  }

  /** The values that some expressions need, directly or through each other. */
  usedBy(expressions: readonly Expr[]): PastValue[] {
    const used = variablesIn(expressions);
    for (const { variable, rate } of this.values.toReversed()) {
      if (!rate || !used.has(variable)) continue;
      for (const inner of variablesIn([rate])) used.add(inner);
    }
    return this.values.filter(({ variable }) => used.has(variable));
  }

  private add(kind: Kind, shape: readonly number[], f: Expr): PastValue {
    const atStart = substitution(this.values.map(({ variable, start }) => [variable, start]));
    const held = variable(`${kind}${this.values.length + 1}`, shape);
    const value =
      kind === "initial"
        ? { variable: held, start: atStart(f) }
        : { variable: held, start: ZERO, rate: f };
    this.values.push(value);
    return value;
  }
}
