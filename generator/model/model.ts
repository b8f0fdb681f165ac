import type { Expr, Index, Variable } from "../algebra/graph/expression.js";
import type { Matrix } from "../algebra/linear/matrix.js";
import type { Fail, Locate } from "../support/errors.js";
import type { Assumption } from "./checks/assumptions.js";
import type { ModelKind } from "./checks/classes.js";
import type { Scope } from "./expressions/scope.js";
import type { Data } from "./sections/data.js";
import type { Lax } from "./sections/lax.js";
import type { Problem } from "./sections/problem.js";
import type { ModelFile, Written } from "./source/schema.js";

/** One Wiener process, or one for each value of a family's index. */
export interface NoiseSource {
  readonly hamiltonian: Expr;
  /** In a linear-gradient model, its own matrix in place of B. */
  readonly structure?: Matrix;
  /** The position of its item under `noise`. */
  readonly item: number;
  readonly family?: { readonly index: Index; members(): NoiseSource[] };
  /** For one member of a family: the index's name, and its value. */
  readonly member?: readonly [name: string, value: Expr];
}

/** One function that is to vanish, or a family of them. */
export interface Constraint {
  /** As it was written. */
  readonly label: string;
  /** For a family, with its index free. */
  readonly value: Expr;
  readonly index?: Index;
  readonly fail: Fail;
}

export interface SchemeRequest {
  readonly name: string;
  readonly method: string;
  readonly options: Readonly<Record<string, unknown>>;
  /** Reports a fault in the scheme, or under one of its keys. */
  readonly at: Locate;
}

export interface Quantity {
  readonly name: string;
  readonly value: Expr;
}

/** One of a chart's variables, with its value as a function of the state. */
export interface ChartVariable {
  readonly variable: Variable;
  readonly value: Expr;
}

/** Variables in which a Poisson model is canonical, with the Casimirs as parameters. */
export interface Chart {
  readonly coordinates: readonly ChartVariable[];
  readonly momenta: readonly ChartVariable[];
  readonly casimirs: readonly ChartVariable[];
  /** The state, in the chart's variables. */
  readonly inverse?: readonly Expr[];
}

/** A model that has been read and checked. Each parameter's typical value is its default. */
export interface Model {
  readonly name: string;
  readonly file: string;
  readonly written: ModelFile;
  readonly kind: ModelKind;
  /** Gives the model's names their meanings, in the options of a scheme. */
  readonly scope: Scope;
  /** An expression in an option, in terms of `state`. */
  read(text: Written, fail: Fail): Expr;
  /** Reports a fault under a key of the file. */
  readonly at: Locate;
  readonly time: Variable;
  /** The numbers, and then the variables of `data`. */
  readonly parameters: readonly Variable[];
  readonly data: readonly Data[];
  /** For a canonical model, the coordinates and then their momenta. */
  readonly state: readonly Variable[];
  /** The state as results name it. Where there is a `structure`, `state` has its arrays written out. */
  readonly declaredState: readonly Variable[];
  /** B(y). A canonical model has none. */
  readonly structure?: Matrix;
  /** A, in a linear-gradient model, whose other matrices need not be skew. */
  readonly linear?: Matrix;
  readonly casimirs: readonly Quantity[];
  readonly chart?: Chart;
  readonly assumptions: readonly Assumption[];
  readonly lax?: Lax;
  readonly problem?: Problem;
  /** 0 in a model that has none. */
  readonly hamiltonian: Expr;
  readonly noises: readonly NoiseSource[];
  readonly constraints: readonly Constraint[];
  readonly projectsInitial: boolean;
  readonly friction: Expr;
  readonly damping: Expr;
  /** The energy if there is one, then the Casimirs, then the declared invariants. */
  readonly invariants: readonly Quantity[];
  readonly observables: readonly Quantity[];
  readonly initial: readonly Expr[];
  readonly schemes: readonly SchemeRequest[];
  readonly warnings: readonly string[];
}
