/** `friction`, which acts on the momenta, and `damping`, which acts on the whole state. */
import { ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import type { Scope } from "../expressions/scope.js";
import { SDE_KINDS, type Input, type Keys, type Section } from "../section.js";
import { expression } from "../source/schema.js";

export const DISSIPATION_KEYS = {
  friction: {
    schema: expression,
    description: "v in the force −v p.",
    kinds: SDE_KINDS,
  },
  damping: {
    schema: expression,
    description: "γ(t) in the drift −γ y.",
    kinds: SDE_KINDS,
  },
} satisfies Keys;

export const dissipationSection: Section<typeof DISSIPATION_KEYS> = {
  read(input, { scope, time, state }) {
    return {
      friction: readRate(input, scope, "friction", [time, ...state]),
      damping: readRate(input, scope, "damping", state),
    };
  },
};

function readRate(
  { file, source }: Input<typeof DISSIPATION_KEYS>,
  scope: Scope,
  key: keyof typeof DISSIPATION_KEYS,
  forbidden: readonly Variable[],
): Expr {
  const text = file[key];
  if (text === undefined) return ZERO;
  const fail = source.at([key]);
  const rate = scope.read(text, fail);
  const used = variablesIn([rate]);
  const culprit = forbidden.find((variable) => used.has(variable));
  return culprit ? fail(`"${key}" cannot depend on "${culprit.name}".`) : rate;
}
