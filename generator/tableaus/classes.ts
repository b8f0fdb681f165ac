/** A class of models says which parts of the fields exist, and what each may depend on. */
import { Grammar, type NodeKind, type Part } from "../algebra/series/trees.js";
import type { Tableau } from "./tableau.js";

export interface ModelClass {
  readonly name: string;
  readonly kinds: readonly NodeKind[];
  /** It may be infinite. */
  readonly noises: number;
  readonly commutes?: boolean;
  readonly isIto?: boolean;
}

const drift = (part: Part, ...reads: NodeKind["reads"]): NodeKind => ({
  isNoise: false,
  part,
  reads,
});
const noise = (part: Part, ...reads: NodeKind["reads"]): NodeKind => ({
  isNoise: true,
  part,
  reads,
});
const ANY_DRIFT = [drift("q", "q", "p", "t"), drift("p", "q", "p", "t")];

export const CLASSES = {
  general: [...ANY_DRIFT, noise("q", "q", "p", "t"), noise("p", "q", "p", "t")],
  additive: [...ANY_DRIFT, noise("q", "t"), noise("p", "t")],
  separable: [
    drift("q", "p", "t"),
    drift("p", "q", "t"),
    noise("q", "p", "t"),
    noise("p", "q", "t"),
  ],
  kick: [drift("q", "p"), drift("p", "q", "t"), noise("p", "q", "t")],
  "second-order": [{ ...drift("q", "p"), isLinear: true }, drift("p", "q", "t"), noise("p", "t")],
} satisfies Record<string, NodeKind[]>;

export type ClassName = keyof typeof CLASSES;

export function withoutTime(kinds: readonly NodeKind[]): NodeKind[] {
  return kinds.map((kind) => ({ ...kind, reads: kind.reads.filter((part) => part !== "t") }));
}

export function kindOf(
  { kinds }: Pick<ModelClass, "kinds">,
  colour: number,
  part: Part,
): NodeKind | undefined {
  return kinds.find((kind) => kind.isNoise === colour > 0 && kind.part === part);
}

export const readsState = (kind?: NodeKind): boolean =>
  kind?.reads.some((part) => part !== "t") ?? false;

/** Whether trees need not tell q from p. One part, q, then stands for both. */
export function isUndivided(tableau: Tableau, modelClass: ModelClass): boolean {
  const isEven = (colour: number) => {
    const [q, p] = (["q", "p"] as const).map((part) => kindOf(modelClass, colour, part));
    const isAlike = `${q?.reads}/${q?.isLinear}` === `${p?.reads}/${p?.isLinear}`;
    return isAlike && q?.reads.includes("q") === q?.reads.includes("p");
  };
  return !tableau.isPartitioned && isEven(0) && (modelClass.noises === 0 || isEven(1));
}

/** The trees that can tell something of this tableau. */
export function grammarFor(tableau: Tableau, modelClass: ModelClass): Grammar {
  const { kinds, noises } = modelClass;
  const distinct = isUndivided(tableau, modelClass)
    ? kinds.filter(({ part }) => part === "q")
    : kinds;
  // Where the times are row sums, the leaf t has the weights of a drift leaf.
  const pruned = distinct.map((kind) => {
    const times = kind.isNoise ? tableau.noiseC : tableau.c;
    const hasTwin = (part: Part) => kind.reads.includes(part) && kindOf(modelClass, 0, part);
    const isRedundant = !times.name && (hasTwin("q") || (!tableau.isPartitioned && hasTwin("p")));
    return isRedundant ? withoutTime([kind])[0] : kind;
  });
  return new Grammar(pruned, noises);
}

export function describeClass({ name, noises, commutes, isIto }: ModelClass): string {
  const plural = `${commutes ? "commuting " : ""}noises`;
  const count =
    noises === 1
      ? "1 noise"
      : `${noises === Infinity ? "any number of" : noises || "no"} ${plural}`;
  return [name, count, ...(isIto ? ["Itô"] : [])].join(", ");
}
