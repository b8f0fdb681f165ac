/** Splits Σ w_r H_r into parts whose gradients are constant along their own flows, which are then linear. */
import {
  absolute,
  add,
  divide,
  multiply,
  scale,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isNumber, mentions, substitution } from "../../algebra/graph/traverse.js";
import { connected, identity, matrixOf, upTo, type Matrix } from "../../algebra/linear/matrix.js";
import { addVectors, dot, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { fromDecimal, ratio } from "../../algebra/numbers/rational.js";
import { asFraction } from "../../algebra/rewrite/polynomial.js";
import { freeOf, simplified } from "../../algebra/rewrite/simplify.js";
import { arbitraryHamiltonian } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";

/** The gradient of a part is Σ amplitude · direction, where only the amplitudes hold the state. */
export interface Part {
  readonly terms: readonly { readonly amplitude: Expr; readonly direction: Vector }[];
  /** For a square that was completed: its pivot, and a margin that is positive if that is large enough. */
  readonly pivot?: { readonly value: Expr; readonly margin: Expr };
}

export function gradientOf({ terms }: Part): Vector {
  const [first, ...others] = terms.map(({ amplitude, direction }) =>
    scaleVector(amplitude, direction),
  );
  return addVectors(first, ...others);
}

/** How much larger than M a completed square may be. Where M is definite, none is larger. */
const GROWTH = ratio(100);

function refusal({ state }: System, block: readonly number[], fault: string): Objection {
  const names = block.map((k) => state[k].name).join(", ");
  return new Objection(
    `the Hamiltonians couple ${names} and ${fault}, so they do not split. Try m-orthogonal with "freeze: gradient"`,
  );
}

/** ½ yᵀMy + c·y on a block, as completed squares and then the linear term. */
function squares(system: System, block: readonly number[], H: Expr, weight: Expr): Part[] {
  const { state, zeroTest, gradient } = system;
  const slopes = gradient(H);
  let M: Matrix = matrixOf(block.length, (i, j) => {
    const entry = freeOf(gradient(slopes[block[i]])[block[j]], state, zeroTest);
    if (!entry) throw refusal(system, block, "are not quadratic in them");
    return entry;
  });
  const norm = sumOf(M.flat().map(absolute));
  const widened = (v: Vector) => state.map((_, k) => v[block.indexOf(k)] ?? ZERO);
  const parts = block.flatMap((at, k): Part[] => {
    const v = M.map((row) => row[k]);
    if (v.every((x) => x === ZERO)) return [];
    if (v[k] === ZERO)
      throw refusal(system, block, `have no square of ${state[at].name} to complete`);
    const unit = v.map((x) => simplified(divide(x, v[k]), zeroTest));
    const divides = unit.some((x) => !isNumber(asFraction(x)[1]));
    const excess = sumOf(v.map((x, i) => absolute(multiply(x, unit[i]))));
    const margin = add(subtract(scale(GROWTH, norm), excess), constant(fromDecimal("1e-300")));
    const isTimed = mentions([system.time]);
    if (divides && unit.some(isTimed)) {
      throw refusal(system, block, `the square of ${state[at].name} has a pivot that depends on t`);
    }
    if (!isTimed(margin) && !(typicalValues(margin)[0] > 0)) {
      throw refusal(system, block, `have too small a square of ${state[at].name} to complete`);
    }
    const pivot =
      v.filter((x) => x !== ZERO).length > 1 && !isTimed(margin)
        ? { value: v[k], margin }
        : undefined;
    M = M.map((row, i) =>
      row.map((x, j) => simplified(subtract(x, multiply(v[i], unit[j])), zeroTest)),
    );
    return [
      {
        terms: [{ amplitude: multiply(weight, dot(widened(v), state)), direction: widened(unit) }],
        pivot,
      },
    ];
  });
  const atOrigin = substitution(block.map((k) => [state[k], ZERO]));
  const c = block.map((k) => simplified(atOrigin(slopes[k]), zeroTest));
  return c.every((x) => x === ZERO)
    ? parts
    : [...parts, { terms: [{ amplitude: weight, direction: widened(c) }] }];
}

/** `weights` has one entry for H_0 and one for each noise. The state has no arrays, nor the noises families. */
export function partsOf(system: System, weights: Vector): Part[] {
  const { state, zeroTest, model } = system;
  const hamiltonians = [model.hamiltonian, ...system.noises.map((noise) => noise.driven(ONE))];
  const units = identity(state.length);
  const columns = units.map((unit) => system.structured(unit));
  const slopes = system.gradient(arbitraryHamiltonian(system));
  const dependences = state.map((y) => zeroTest.dependenceOn([y]));
  const total = system.gradient(dot(weights, hamiltonians));

  return connected(upTo(state.length), (i, j) => dependences[j](slopes[i])).flatMap((block) => {
    const commutes = block.every((i) => block.every((j) => zeroTest.isZero(columns[j][i])));
    if (!commutes) return hamiltonians.flatMap((H, r) => squares(system, block, H, weights[r]));
    const terms = block
      .filter((k) => !zeroTest.isZero(total[k]))
      .map((k) => ({ amplitude: total[k], direction: units[k] }));
    return terms.length > 0 ? [{ terms }] : [];
  });
}
