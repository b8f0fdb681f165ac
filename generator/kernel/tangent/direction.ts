import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { variablesIn, type Bindings } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import type { Assign, Statement } from "../language/statements.js";

/** The statements that compute some tangents, once the original statements have run. */
export interface TangentStatements {
  /** These come first. They hold no tangent, and serve every direction. */
  readonly shared: readonly Statement[];
  /** Those of each direction. */
  readonly own: readonly (readonly Statement[])[];
}

/** One direction of differentiation: the tangent of each variable that is not constant along it. */
export class Direction {
  private readonly tangents: Map<Variable, Expr>;
  private readonly declared: Set<Variable>;

  constructor(
    /** Ends the names of the variables that hold tangents. */
    private readonly suffix: string,
    seeds: Bindings = [],
    private readonly parent?: Direction,
  ) {
    this.tangents = new Map(seeds);
    this.declared = parent?.declared ?? new Set();
  }

  /** A direction that starts as this one. What it learns, it keeps to itself. */
  child(seeds: Bindings = []): Direction {
    return new Direction(this.suffix, seeds, this);
  }

  /** For an array, the general entry. */
  tangentOf(y: Variable): Expr {
    return this.tangents.get(y) ?? this.parent?.tangentOf(y) ?? ZERO;
  }

  /** The derivatives of some expressions along this direction. */
  of(values: Vector): Expr[] {
    const moving = [...variablesIn(values)].filter((y) => this.tangentOf(y) !== ZERO);
    const derivative = derivativeAlong(moving.map((y) => [y, this.tangentOf(y)]));
    return values.map((value) => derivative(value));
  }

  /** Makes a variable for the tangent of y. */
  declare(y: Variable): Variable {
    const tangent = variable(`${y.name}_${this.suffix}`, y.shape);
    this.tangents.set(y, generalEntry(tangent));
    this.declared.add(tangent);
    return tangent;
  }

  /** Whether `declare` made this variable, here or in a parent or a child. */
  isTangent(y: Variable): boolean {
    return this.declared.has(y);
  }

  /** The statement that gives these variables these tangents. A tangent of 0 needs no variable. */
  assign(variables: readonly Variable[], tangents: Vector): Assign {
    const moving = pairUp(variables, tangents).filter(([, tangent]) => tangent !== ZERO);
    return {
      kind: "assign",
      targets: moving.map(([y]) => this.declare(y)),
      values: moving.map(([, tangent]) => tangent),
    };
  }
}
