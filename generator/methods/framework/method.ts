import type { Expr, Variable } from "../../algebra/graph/expression.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { Word } from "../../algebra/series/words.js";
import { CONFORMAL_SYMPLECTICITY, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee, MeasuredScheme } from "../../guarantees/guarantee.js";
import type { Procedure, Step } from "../../kernel/language/statements.js";
import type { Chart, SchemeRequest } from "../../model/model.js";
import type { Locate } from "../../support/errors.js";
import { hasFriction } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import type { ClassName } from "../../tableaus/classes.js";
import type { Tableau } from "../../tableaus/tableau.js";
import type { Option, OptionValues } from "./options.js";

/** A model with noise has a strong and a weak order; one without has an ODE order. */
export interface Orders {
  readonly strong?: number;
  readonly weak?: number;
  readonly ode?: number;
}

/** A step, with the way in which a free run samples its integrals. */
export interface SampledStep {
  readonly step: Step;
  readonly sampling: string;
  readonly shortestAssuredStep?: number;
}

export interface Optimiser {
  /** From the state and the memory, to the numbers that `minimize` reads. */
  readonly assessment: Procedure;
  readonly reported: readonly Variable[];
  /** The state and the memory, with the momentum 0. */
  readonly atRest: Vector;
  /** Times ε, the rounding error of the objective. */
  readonly rounding: Expr;
  /** It has what the safeguard needs: a fixed momentum, and the default mass. */
  readonly canChooseStep: boolean;
}

/** A method, worked out for one system. */
export interface Derivation extends SampledStep {
  readonly order: Orders;
  readonly preserves: readonly Guarantee[];
  /** Without noise, a step of −h undoes a step of h. */
  readonly isSymmetric?: boolean;
  /** Its error grows as a step gets shorter than those before it. */
  readonly needsEqualSteps?: boolean;
  readonly warnings?: readonly string[];
  /** The non-zero G_w of a generating function. */
  readonly coefficients?: () => { word: Word; value: Expr }[];
  /** What a reader of the coefficients needs to know. */
  readonly remark?: string;
  /** H_1…H_(degree + 1) of the modified Hamiltonian, for sub-steps with these shares of h. */
  modifiedTerms?(degree: number, shares: readonly Expr[]): Procedure;
  /** Those terms, where a scheme asks for them. */
  readonly modified?: Procedure;
  /** What `minimize` needs of an optimiser. */
  readonly optimiser?: Optimiser;
  /** The variables in which the step works. */
  readonly chart?: Chart;
  /** The Casimirs that the method found for itself. */
  readonly casimirs?: () => Expr[];
}

/** What a derivation's guarantees are measured on. */
export function measuredScheme(system: System, { casimirs, chart }: Derivation): MeasuredScheme {
  return {
    system,
    foundCasimirs: () => casimirs?.() ?? chart?.casimirs.map(({ value }) => value) ?? [],
  };
}

/** Derives a scheme that is written in an option of another. */
export type DeriveInner = (system: System, request: Omit<SchemeRequest, "name">) => Derivation;

type Options = Readonly<Record<string, Option<unknown>>>;

export interface Method<O extends Options = Options> {
  readonly id: string;
  readonly summary: string;
  readonly reference: string;
  readonly options: O;
  /** Each returns the reason why the method does not apply, if it does not. */
  readonly conditions: readonly ((system: System) => string | false)[];
  /** It is for this class, or takes this feature. Every other method refuses constraints and optimisation. */
  readonly takes?: "constraints" | "isospectral" | "optimisation";
  /** It works in the model's own variables, even where a declared chart would make it symplectic. */
  readonly ignoresChart?: true;
  /** `at` reports a fault in an option. */
  derive(
    system: System,
    options: OptionValues<O>,
    at: Locate,
    deriveInner: DeriveInner,
  ): Derivation;
  /** Options that depend on the others, such as the parameters of a user's tableau. */
  moreOptions?(written: Readonly<Record<string, unknown>>): Options;
  /** For `darboux tableau`: the method's tableau, and the class that it is meant for. */
  readonly className?: ClassName;
  tableau?(options: OptionValues<O>, at: Locate, isSymbolic?: boolean): Tableau;
}

export function defineMethod<O extends Options>(method: Method<O>): Method {
  return method;
}

export function ordersFor(system: System, { ode, ...stochastic }: Orders): Orders {
  return system.noiseCount === 0 ? { ode } : stochastic;
}

/** With friction v, a step of such a method shrinks dq∧dp by exactly e^(−vh). */
export function symplecticity(system: System): Guarantee {
  return hasFriction(system) ? CONFORMAL_SYMPLECTICITY : SYMPLECTIC_FORM;
}
