import type { Expr, Index, Variable } from "../algebra/expression.js";
import type { Locate } from "./errors.js";
import type { ModelFile } from "./schema.js";

/** One Wiener process, or one for each value of a family's index. */
export interface NoiseSource {
  readonly hamiltonian: Expr;
  readonly family?: { readonly index: Index; members(): Expr[] };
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

/** A model that has been read and checked. Each parameter's typical value is its default. */
export interface Model {
  readonly name: string;
  readonly file: string;
  readonly written: ModelFile;
  readonly time: Variable;
  readonly parameters: readonly Variable[];
  /** For a canonical model, the coordinates and then their momenta. */
  readonly state: readonly Variable[];
  /** The rows of B(y), over the entries of the state. A canonical model has none. */
  readonly structure?: readonly (readonly Expr[])[];
  readonly hamiltonian: Expr;
  readonly noises: readonly NoiseSource[];
  readonly friction: Expr;
  readonly damping: Expr;
  /** The energy, then the Casimirs, then the declared invariants. */
  readonly invariants: readonly Quantity[];
  readonly observables: readonly Quantity[];
  readonly initial: readonly Expr[];
  readonly schemes: readonly SchemeRequest[];
  readonly warnings: readonly string[];
}
