/** Decides the kind of a model from its keys, and refuses the keys that belong to another kind. */
import type { ModelKind } from "../core.js";
import { KEYS } from "../registry.js";
import type { Input, Key } from "../section.js";
import { hasOwnMatrix } from "../sections/baths/noise.js";

type KeyName = keyof typeof KEYS;

/** Of several misplaced keys, these are reported first. Any others follow in the registry's order. */
const REPORTED_FIRST: readonly KeyName[] = [
  "inequalities",
  "metric",
  "group",
  "state",
  "structure",
  "linear",
  "noise",
  "friction",
  "damping",
  "casimirs",
  "chart",
  "projectInitial",
];

const KEYS_IN_REPORT_ORDER = new Map<string, Key>([
  ...REPORTED_FIRST.map((name) => [name, KEYS[name]] as const),
  ...Object.entries(KEYS),
]);

/** Returns the model's kind, if the `kinds` of all its keys allow that. */
export function checkKind(input: Input<typeof KEYS>): ModelKind {
  const kind = kindOf(input);
  for (const [name, { kinds }] of KEYS_IN_REPORT_ORDER) {
    if (!kinds || kinds.includes(kind) || !input.has(name)) continue;
    input.source.atKey([name])(misplacedKeyMessage(name, kinds, kind));
  }
  return kind;
}

function kindOf(input: Input<typeof KEYS>): ModelKind {
  if (input.has("minimize")) return "optimisation";
  if (input.has("matrix")) return "isospectral";
  return input.has("linear") || hasOwnMatrix(input) ? "linear-gradient" : "hamiltonian";
}

function misplacedKeyMessage(key: string, allowed: readonly ModelKind[], kind: ModelKind): string {
  if (kind === "optimisation") return `A model with "minimize" takes no "${key}". Remove it.`;
  if (allowed.every((other) => other === "optimisation")) {
    return `"${key}" belongs to a model with "minimize".`;
  }
  if (kind === "isospectral") return `A model with "matrix" takes no "${key}". Remove it.`;
  if (allowed.includes("isospectral")) {
    return `"${key}" belongs to a model with "matrix", such as W[1:n, 1:n].`;
  }
  return `A ${kind} model takes no "${key}". Remove it.`;
}
