/**
 * Classes of models. A class says which parts of the fields exist, and what each may depend on. The
 * narrower the class, the fewer trees it has, and so the fewer order conditions.
 */
import type { NodeKind, Part } from "../algebra/series/trees.js";
import { timesOf, type Tableau } from "./tableau.js";

/** The equations on which a tableau is judged. */
export interface ModelClass {
  readonly name: string;
  /** The parts of the drift and of the noise fields that are not zero. */
  readonly kinds: readonly NodeKind[];
  /** How many noises there are. `Infinity` stands for any number. */
  readonly noises: number;
  /** Whether the noise fields commute with each other. */
  readonly commutes?: boolean;
  /** Whether the equations are Itô's, and not Stratonovich's. */
  readonly isIto?: boolean;
}

function drift(part: Part, dependencies: NodeKind["dependsOn"]): NodeKind {
  return { isNoise: false, part, dependsOn: dependencies };
}

function noise(part: Part, dependencies: NodeKind["dependsOn"]): NodeKind {
  return { isNoise: true, part, dependsOn: dependencies };
}

const ANYTHING = ["q", "p", "t"] as const;

/** The named classes. `drift("q", ["p"])` says that the drift of q depends on p alone. */
export const CLASSES = {
  general: [drift("q", ANYTHING), drift("p", ANYTHING), noise("q", ANYTHING), noise("p", ANYTHING)],
  additive: [drift("q", ANYTHING), drift("p", ANYTHING), noise("q", ["t"]), noise("p", ["t"])],
  separable: [
    drift("q", ["p", "t"]),
    drift("p", ["q", "t"]),
    noise("q", ["p", "t"]),
    noise("p", ["q", "t"]),
  ],
  kick: [drift("q", ["p"]), drift("p", ["q", "t"]), noise("p", ["q", "t"])],
  "second-order": [
    { ...drift("q", ["p"]), isLinear: true },
    drift("p", ["q", "t"]),
    noise("p", ["t"]),
  ],
} satisfies Record<string, NodeKind[]>;

export type ClassName = keyof typeof CLASSES;

/** The same part of a field, with no dependence on time. */
export function withoutTime(kind: NodeKind): NodeKind {
  return { ...kind, dependsOn: kind.dependsOn.filter((part) => part !== "t") };
}

/** One part of the field of one colour, or undefined if that part is zero throughout the class. */
export function kindOf(
  { kinds }: Pick<ModelClass, "kinds">,
  colour: number,
  part: Part,
): NodeKind | undefined {
  const isNoise = colour > 0;
  return kinds.find((kind) => kind.isNoise === isNoise && kind.part === part);
}

/** Whether one part of the field of one colour may depend on q or p. */
export function dependsOnState(modelClass: ModelClass, colour: number, part: Part): boolean {
  return kindOf(modelClass, colour, part)?.dependsOn.some((variable) => variable !== "t") ?? false;
}

/** Whether the class lets q and p change roles in the field of one colour. */
function treatsPartsAlike(modelClass: ModelClass, colour: number): boolean {
  const q = kindOf(modelClass, colour, "q");
  const p = kindOf(modelClass, colour, "p");
  const areEqual = q?.dependsOn.join() === p?.dependsOn.join() && q?.isLinear === p?.isLinear;
  return areEqual && q?.dependsOn.includes("q") === q?.dependsOn.includes("p");
}

/** Whether the trees must tell q from p. If not, their nodes all have the part q, for both. */
export function distinguishesParts(tableau: Tableau, modelClass: ModelClass): boolean {
  const colours = modelClass.noises === 0 ? [0] : [0, 1];
  return tableau.isPartitioned || !colours.every((colour) => treatsPartsAlike(modelClass, colour));
}

/**
 * Whether a time leaf under this kind of node would only repeat a condition. Stage times that are
 * row sums give it the weights of a drift leaf of q, and of one of p too if the halves are equal.
 */
function isTimeLeafRedundant(tableau: Tableau, modelClass: ModelClass, kind: NodeKind): boolean {
  const hasOwnTimes = timesOf(tableau, kind.isNoise ? 1 : 0).name !== undefined;
  if (hasOwnTimes) return false;
  const allowsDriftLeaf = (part: Part) =>
    kind.dependsOn.includes(part) && kindOf(modelClass, 0, part) !== undefined;
  return allowsDriftLeaf("q") || (!tableau.isPartitioned && allowsDriftLeaf("p"));
}

/** Whether commutation relates some trees, which needs a noise field that reads what another moves. */
export function hasCommutationRelations(modelClass: ModelClass): boolean {
  const noiseKinds = modelClass.kinds.filter(({ isNoise }) => isNoise);
  const isRead = ({ part }: NodeKind) =>
    noiseKinds.some(({ dependsOn }) => dependsOn.includes(part));
  return Boolean(modelClass.commutes) && modelClass.noises > 1 && noiseKinds.some(isRead);
}

/** The kinds of node of a class, less some that would give this tableau the same condition twice. */
export function kindsFor(tableau: Tableau, modelClass: ModelClass): NodeKind[] {
  const hasBothParts = distinguishesParts(tableau, modelClass);
  const kinds = modelClass.kinds.filter(({ part }) => hasBothParts || part === "q");
  // A relation between the parts needs all its terms, whether or not their weights repeat others.
  if (hasBothParts && hasCommutationRelations(modelClass)) return kinds;
  return kinds.map((kind) =>
    isTimeLeafRedundant(tableau, modelClass, kind) ? withoutTime(kind) : kind,
  );
}

function describeNoises({ noises, commutes }: ModelClass): string {
  if (noises === 1) return "1 noise";
  const noun = commutes ? "commuting noises" : "noises";
  if (noises === 0) return `no ${noun}`;
  if (noises === Infinity) return `any number of ${noun}`;
  return `${noises} ${noun}`;
}

/** A class in words, such as `additive, 2 commuting noises, Itô`. */
export function describeClass(modelClass: ModelClass): string {
  const description = `${modelClass.name}, ${describeNoises(modelClass)}`;
  return modelClass.isIto ? `${description}, Itô` : description;
}
