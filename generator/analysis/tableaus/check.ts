/** All the verdicts on a tableau, as they are reported. */
import { describeClass, type ModelClass } from "../../tableaus/classes.js";
import { isSymmetric } from "../../tableaus/symmetry.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { ROUNDING, Verdicts, type Witness } from "../../tableaus/verdicts.js";

type Kind = "strong" | "weak" | "deterministic" | "symplectic" | "pseudoSymplectic";

export interface TableauVerdicts {
  readonly class: string;
  /** 0 means that it does not converge. Without noise there is no strong or weak order. */
  readonly strong?: number;
  readonly weak?: number;
  readonly deterministic: number;
  readonly symplectic: boolean;
  /** Only if it is not symplectic. */
  readonly pseudoSymplectic?: number;
  readonly symmetric: boolean;
  /** The first condition that fails. An order with none is a lower bound. */
  readonly witnesses: Readonly<Partial<Record<Kind, Witness>>>;
  readonly remarks: readonly string[];
}

const THREE_POINT =
  "The strong order is for Gaussian increments. A free run draws three-point ones, and has none.";
const REDUCIBLE =
  "No symplectic defect was found. If some stages are equal, merge them and check again.";

function ordersIn(verdicts: Verdicts, { noises }: ModelClass) {
  return {
    ...(noises > 0 && { strong: verdicts.strong(), weak: verdicts.weak() }),
    deterministic: verdicts.deterministic(),
  };
}

function butForRounding(tableau: Tableau, modelClass: ModelClass): string {
  const verdicts = new Verdicts(tableau, modelClass, true);
  const orders = Object.entries(ordersIn(verdicts, modelClass)).map(
    ([kind, { order }]) => `${kind} order ${order}`,
  );
  const symplectic = `is ${verdicts.symplecticFailure() ? "not " : ""}symplectic`;
  return `The entries look rounded. Up to residuals of ${ROUNDING} it has ${orders.join(", ")}, and ${symplectic}.`;
}

export function verdictsOf(tableau: Tableau, modelClass: ModelClass): TableauVerdicts {
  const verdicts = new Verdicts(tableau, modelClass);
  const failure = verdicts.symplecticFailure();
  const pseudoSymplectic = failure && verdicts.pseudoSymplectic();
  const found = Object.entries({
    ...ordersIn(verdicts, modelClass),
    ...(pseudoSymplectic && { pseudoSymplectic }),
  });
  const witnesses = [
    ...found.map(([kind, { witness }]) => [kind, witness] as const),
    ["symplectic", failure] as const,
  ];
  return {
    class: describeClass(modelClass),
    ...(Object.fromEntries(found.map(([kind, { order }]) => [kind, order])) as {
      deterministic: number;
    }),
    symplectic: !failure,
    symmetric: isSymmetric(tableau, modelClass),
    witnesses: Object.fromEntries(witnesses.filter(([, witness]) => witness)),
    remarks: [
      ...(tableau.isThreePoint ? [THREE_POINT] : []),
      ...(pseudoSymplectic && !pseudoSymplectic.witness ? [REDUCIBLE] : []),
      ...(verdicts.hasMetRounding ? [butForRounding(tableau, modelClass)] : []),
    ],
  };
}
