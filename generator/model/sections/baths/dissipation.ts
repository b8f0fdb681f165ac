/**
 * `friction`, which acts on the momenta; `relaxation`, which acts through the structure matrix; and
 * `damping`, which acts on the whole state. `temperature` adds the noise that balances the first two.
 */
import { gradientIn } from "../../../algebra/calculus/gradient.js";
import { ZERO, type Expr, type Variable } from "../../../algebra/graph/expression.js";
import { mentions, variablesIn } from "../../../algebra/graph/traverse.js";
import { scaleVector } from "../../../algebra/linear/vector.js";
import type { Fail } from "../../../support/errors.js";
import { structureTimes } from "../../dynamics/structure.js";
import { SDE_KINDS, type Input, type Keys, type ModelDraft, type Section } from "../../section.js";
import { expression, valueOrMap } from "../../source/schema.js";
import { readForMomenta, timesMomenta } from "../../values/momenta.js";

export const DISSIPATION_KEYS = {
  friction: {
    schema: valueOrMap,
    description: "Γ in the force −Γ p: a number, a value for each momentum, or a matrix.",
    kinds: SDE_KINDS,
  },
  relaxation: {
    schema: expression,
    description: "α in the drift −α B Bᵀ∇H, which keeps the Casimirs.",
    kinds: ["hamiltonian"],
  },
  damping: {
    schema: expression,
    description: "γ(t) in the drift −γ y.",
    kinds: SDE_KINDS,
  },
} satisfies Keys;

type Dissipation = Input<typeof DISSIPATION_KEYS>;

/** Refuses a key's values if they hold one of these variables. */
export function refuseVariables(
  key: string,
  values: readonly Expr[],
  forbidden: readonly Variable[],
  fail: Fail,
): void {
  const used = variablesIn(values);
  const culprit = forbidden.find((variable) => used.has(variable));
  if (culprit)
    fail(
      `"${key}" cannot depend on "${culprit.name}". Write such a term under "drift" or "diffusion".`,
    );
}

function readRate(
  { file, source }: Dissipation,
  model: ModelDraft,
  key: "damping" | "relaxation",
): Expr {
  const text = file[key];
  if (text === undefined) return ZERO;
  const rate = model.scope.read(text, source.at([key]));
  refuseVariables(key, [rate], model.state, source.at([key]));
  return rate;
}

function readFriction({ file, source }: Dissipation, model: ModelDraft): Partial<ModelDraft> {
  if (file.friction === undefined) return {};
  const { time, state, coordinates } = model;
  const operator = readForMomenta(model, source, "friction", file.friction);
  const momenta = state.slice(coordinates.length);
  refuseVariables("friction", operator.formulas, momenta, source.at(["friction"]));

  const { diagonal } = operator;
  const isUniform = diagonal?.every((rate) => rate === diagonal[0] && rate.indices.length === 0);
  if (diagonal && isUniform && !mentions([time, ...state])(diagonal[0])) {
    return { frictionOperator: operator, friction: diagonal[0] };
  }
  const generalFriction = { rates: diagonal, force: timesMomenta(operator, momenta) };
  return { frictionOperator: operator, generalFriction };
}

export const dissipationSection: Section<typeof DISSIPATION_KEYS> = {
  read(input, model) {
    const relaxation = readRate(input, model, "relaxation");
    const addedDrifts = [...model.addedDrifts];
    if (relaxation !== ZERO) {
      // −B Bᵀ is B B, as B is skew.
      const field = structureTimes(model, gradientIn(model.state)(model.hamiltonian));
      addedDrifts.push({
        key: "relaxation",
        field: scaleVector(relaxation, structureTimes(model, field)),
      });
    }
    return {
      ...readFriction(input, model),
      relaxation,
      addedDrifts,
      damping: readRate(input, model, "damping"),
    };
  },
};
