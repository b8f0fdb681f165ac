/** A step of an isospectral model, with its B and G at any matrix. */
import { add, divide, multiply } from "../../algebra/graph/arithmetic.js";
import { largestOf } from "../../algebra/graph/arrays.js";
import { ONE, variable, type Expr } from "../../algebra/graph/expression.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { Dense } from "../../algebra/linear/dense.js";
import type { Diagnostic } from "../../kernel/language/statements.js";
import { todaGenerator, type Lax, type Toda } from "../../model/sections/lax.js";
import { Objection, type System } from "../../systems/system.js";
import { StepDraft } from "../framework/draft.js";
import type { SampledStep } from "../framework/method.js";

export class LaxDraft extends StepDraft {
  readonly lax: Lax;
  readonly dense: Dense;
  readonly W: Expr;

  constructor(system: System) {
    super(system);
    if (!system.model.lax) throw new Objection('it needs a model with "matrix"');
    this.lax = system.model.lax;
    this.dense = new Dense(system.state[0].shape[0]);
    [this.W] = system.current;
  }

  matrix(name: string, value: Expr): Expr {
    return this.define(name, value, this.dense.square);
  }

  largest(M: Expr): Expr {
    return largestOf(this.system.state, [M]);
  }

  /** G(M), for a symmetric M. */
  functionOf({ G, x, ofMatrix }: Toda, M: Expr): Expr {
    const { dense, system } = this;
    if (ofMatrix) return this.matrix("G", system.at(system.time, [M])(ofMatrix));
    const like = [variable("eigenvectors", dense.square), variable("eigenvalues", [dense.size])];
    const [V, lambda] = this.decompose("eigen", like, M);
    const values = this.define("G_values", substitution([[x, lambda]])(G), [dense.size]);
    this.require(
      isPositive(divide(ONE, add(ONE, largestOf([like[1]], [values])))),
      "G is not finite on the spectrum",
    );
    return this.matrix(
      "G",
      dense.product(multiply(V, dense.entryOf(values, dense.j)), dense.transposed(V)),
    );
  }

  /** B(t, M) */
  generatorAt(t: Expr, M: Expr): Expr {
    const { B, toda } = this.lax;
    if (B) return this.matrix("B", this.system.at(t, [M])(B));
    if (!toda) throw new Error("A model without B has a function G.");
    return this.matrix("B", todaGenerator(this.dense, toda, this.functionOf(toda, M)));
  }

  /** Rounding would take W out of its algebra, where the flow may be unstable. */
  completeIn(end: Expr, diagnostics: readonly Diagnostic[] = []): SampledStep {
    const { dense, lax, system } = this;
    const whole = lax.algebra === "gl" ? end : this.matrix("W_end", end);
    const restored = {
      gl: whole,
      so: dense.skewPart(whole),
      symmetric: dense.symmetricPart(whole),
    };
    return this.complete(
      this.assign(system.state, "next", [restored[lax.algebra]]),
      { order: 1 },
      { diagnostics },
    );
  }
}
