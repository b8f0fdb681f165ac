/** A symmetric composition of the exact flows of the parts. */
import { add, half, multiply } from "../../algebra/graph/arithmetic.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import { isNumber } from "../../algebra/graph/traverse.js";
import { applied, connected, submatrix, upTo } from "../../algebra/linear/matrix.js";
import { addVectors, pairUp, scaleVector, subtractVectors } from "../../algebra/linear/vector.js";
import { fromPrecise, preciseValue, roundToRational } from "../../algebra/numbers/constants.js";
import type { Precise } from "../../algebra/numbers/mathjs.js";
import { inFull } from "../../algebra/print/formulas.js";
import { freeOf } from "../../algebra/rewrite/simplify.js";
import { POISSON_STRUCTURE, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import { EVERY_CASIMIR } from "../../guarantees/invariants.js";
import { ProcedureBuilder } from "../../kernel/language/builder.js";
import { copied } from "../../kernel/language/inline.js";
import type { Procedure } from "../../kernel/language/statements.js";
import type { System } from "../../systems/system.js";
import { ordersOnRandomClock } from "../baselines/common.js";
import { MatrixFunctions } from "../exponential/matrix-functions.js";
import { tripleJumps } from "../framework/compose.js";
import {
  admitting,
  affineStructure,
  frictionless,
  hamiltonian,
  poisson,
  undamped,
} from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { optionalNumber } from "../framework/options.js";
import { termsOfFlows, type Flow } from "../modified/brackets.js";
import { REICH_EULER } from "../shared/references.js";
import { onNumbers, withNumbers } from "../shared/written-out.js";
import { gradientOf, partsOf, type Part } from "./parts.js";

/** From the state to the state after this fraction of a part's flow. */
function flowOf(system: System, { terms }: Part, fraction: Variable): Procedure {
  const { state, current, zeroTest } = system;
  const builder = new ProcedureBuilder(zeroTest);
  const [first, ...others] = terms.map(({ amplitude, direction }) =>
    scaleVector(builder.define("theta", multiply(fraction, amplitude)), direction),
  );
  const field = system.structured(addVectors(first, ...others));
  const N = field.map((rate) =>
    system.gradient(rate).map((slope) => freeOf(slope, state, zeroTest) ?? slope),
  );
  const moving = upTo(state.length).filter((k) => !zeroTest.isZero(field[k]));

  const results = [...current];
  for (const block of connected(moving, (i, j) => N[i][j] !== ZERO)) {
    const [y, rate] = [current, field].map((vector) => block.map((k) => vector[k]));
    const matrix = submatrix(N, block);
    const functions = new MatrixFunctions(builder, matrix);
    const isForced = subtractVectors(rate, applied(matrix, y)).some((x) => !zeroTest.isZero(x));
    const moved = isForced ? addVectors(y, functions.phi()(rate)) : functions.exp()(y);
    const held = builder.assign(
      block.map((k) => state[k]),
      "flow",
      moved,
    );
    block.forEach((k, at) => (results[k] = held[at]));
  }
  return builder.finish(results);
}

/** Each flow, as its part and its fraction of the step. Neighbours of one part are merged. */
function sequenceOf(parts: number, weights: readonly Precise[]): Flow[] {
  const palindrome = [...upTo(parts), ...upTo(parts).reverse()];
  const flows: Flow[] = [];
  for (const weight of weights) {
    for (const part of palindrome) {
      const merged = flows.at(-1)?.part === part ? flows.pop()?.fraction : undefined;
      flows.push({ part, fraction: weight.div(2).plus(merged ?? 0) });
    }
  }
  return flows;
}

function checkPivot(draft: StepDraft, { pivot }: Part): void {
  if (!pivot || isNumber(pivot.margin)) return;
  const fault = `completing the squares divides by ${inFull(pivot.value)}, which at {} is too small`;
  draft.check(
    isPositive(pivot.margin),
    `${fault}. Reorder the state, or choose another method`,
    pivot.value,
  );
}

function splittingStep(system: System, order: number): Derivation {
  const draft = new StepDraft(system);
  const parts = partsOf(system, [draft.h, ...draft.increments]);
  for (const part of parts) checkPivot(draft, part);
  const share = variable("share");
  const flows = parts.map((part) => flowOf(system, part, share));
  const middle = add(system.time, half(draft.h));

  const next = sequenceOf(parts.length, tripleJumps(2, order)).reduce<readonly Expr[]>(
    (y, { part, fraction }, k) => {
      const inputs = pairUp(
        [system.time, share, ...system.state],
        [middle, constant(roundToRational(fromPrecise(fraction))), ...y],
      );
      const { statements, results } = copied(flows[part], inputs, `${k + 1}`);
      draft.include(statements);
      return results;
    },
    system.current,
  );
  return {
    ...draft.complete(next, { order: 1 }),
    order: ordersOnRandomClock(system, order),
    isSymmetric: true,
    modifiedTerms(degree, shares) {
      const weights = shares.flatMap((outer) =>
        tripleJumps(2, order).map((inner) => inner.times(preciseValue(outer))),
      );
      return termsOfFlows(
        system,
        partsOf(system, [ONE]).map(gradientOf),
        sequenceOf(parts.length, weights),
        degree,
      );
    },
    preserves: system.isCanonical ? [SYMPLECTIC_FORM] : [POISSON_STRUCTURE, EVERY_CASIMIR],
  };
}

const splits = admitting((given) => {
  const system = withNumbers(given);
  return partsOf(system, [ONE, ...system.noises.map(() => variable("w"))]);
});

export const liePoissonSplitting = defineMethod({
  id: "lie-poisson-splitting",
  summary: "An explicit composition of exact flows, where B is linear in the state",
  reference: `${REICH_EULER}, Lemmas 4.1 and 4.2`,
  options: {
    order: optionalNumber("2, 4, 6, 8 or 10 (2)", "2, 4, 6, 8 or 10", (x) =>
      [2, 4, 6, 8, 10].includes(x),
    ),
  },
  conditions: [hamiltonian, frictionless, undamped, affineStructure, poisson, splits],
  ignoresChart: true,
  derive: (system, { order = 2 }) => onNumbers(system, (scalar) => splittingStep(scalar, order)),
});
