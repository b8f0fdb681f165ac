/**
 * Splits G = Σ w_r H_r into parts for the Lie–Poisson splitting. The gradient of each part is
 * constant along the part's own flow. As B is affine in the state, that flow is then linear.
 *
 * The variables fall into blocks that no Hamiltonian couples. A block whose variables all commute
 * (B_ij = 0) is one part. On any other block each H_r must be quadratic, and is split by completing
 * squares. The order of the parts is that of the state, and affects the numbers that a step gives.
 */
import { absolute, divide, multiply, scale, sumOf } from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { atMost, type Predicate } from "../../algebra/graph/predicates.js";
import { isConstantExpression, mentions, substitution } from "../../algebra/graph/traverse.js";
import {
  connectedComponents,
  identity,
  matrixOf,
  upTo,
  type Matrix,
} from "../../algebra/linear/matrix.js";
import {
  addVectors,
  dot,
  multiplyVectors,
  scaleVector,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { asFraction } from "../../algebra/rewrite/polynomial.js";
import { withoutVariables, simplified } from "../../algebra/rewrite/simplify.js";
import { arbitraryHamiltonian } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";

/** The entry of M by which completing a square divides. */
export interface Pivot {
  readonly value: Expr;
  /** A condition on the parameters, which a run may set. */
  readonly isLargeEnough: Predicate;
}

/** A part of G, given by its gradient. */
export interface Part {
  /** The gradient is Σ amplitude · direction. Only the amplitudes depend on the state. */
  readonly terms: readonly { readonly amplitude: Expr; readonly direction: Vector }[];
  /** For a completed square of several variables. */
  readonly pivot?: Pivot;
}

/** Σ amplitude · direction */
export function gradientOf({ terms }: Part): Vector {
  const [first, ...others] = terms.map(({ amplitude, direction }) =>
    scaleVector(amplitude, direction),
  );
  return addVectors(first, ...others);
}

/** The positions in the state of some variables that the Hamiltonians couple. */
type Block = readonly number[];

/** How many times larger than M a completed square may be. Where M is definite, none is larger. */
const MAX_GROWTH = ratio(100);

function cannotSplit({ state }: System, block: Block, reason: string): Objection {
  const names = block.map((k) => state[k].name).join(", ");
  return new Objection(
    `the Hamiltonians couple ${names} and ${reason}, so they do not split. Try m-orthogonal with "freeze: gradient"`,
  );
}

/** M and c such that H = ½ yᵀMy + c·y in the variables y of the block. */
function quadraticForm(system: System, block: Block, H: Expr): { M: Matrix; c: Vector } {
  const { state, zeroTest, gradient } = system;
  const gradientOfH = gradient(H);
  const M = matrixOf(block.length, (i, j) => {
    const entry = withoutVariables(gradient(gradientOfH[block[i]])[block[j]], state, zeroTest);
    if (!entry) throw cannotSplit(system, block, "are not quadratic in them");
    return entry;
  });
  const atOrigin = substitution(block.map((k) => [state[k], ZERO]));
  const c = block.map((k) => simplified(atOrigin(gradientOfH[k]), zeroTest));
  return { M, c };
}

/** The square (v·y)²/(2v_k), whose gradient is (v·y) l with l = v/v_k. */
interface Square {
  readonly v: Vector;
  readonly l: Vector;
  readonly pivot?: Pivot;
}

/** The square whose v is column k of M. `norm` is that of M before any square was taken out. */
function squareOfColumn(system: System, block: Block, v: Vector, k: number, norm: Expr): Square {
  const { name } = system.state[block[k]];
  const mentionsTime = mentions([system.time]);
  if (v[k] === ZERO) throw cannotSplit(system, block, `have no square of ${name} to complete`);

  const l = v.map((x) => simplified(divide(x, v[k]), system.zeroTest));
  const hasDenominator = l.some((x) => !isConstantExpression(asFraction(x)[1]));
  if (hasDenominator && l.some(mentionsTime)) {
    throw cannotSplit(system, block, `the square of ${name} has a pivot that depends on t`);
  }

  // A small pivot gives squares that are much larger than their sum, and so a large splitting error.
  const size = sumOf(multiplyVectors(v, l).map(absolute));
  const isLargeEnough = atMost(size, scale(MAX_GROWTH, norm));
  if (mentionsTime(isLargeEnough)) return { v, l };
  const [holdsAtDefaults] = typicalValues(isLargeEnough);
  if (!holdsAtDefaults) {
    throw cannotSplit(system, block, `have too small a square of ${name} to complete`);
  }
  const hasSeveralVariables = v.filter((x) => x !== ZERO).length > 1;
  return hasSeveralVariables ? { v, l, pivot: { value: v[k], isLargeEnough } } : { v, l };
}

/** ½ yᵀMy as a sum of squares, by symmetric elimination in the order of the state. */
function completeSquares(system: System, block: Block, M: Matrix): Square[] {
  const norm = sumOf(M.flat().map(absolute));
  const squares: Square[] = [];
  let remainder = M;
  for (const k of block.keys()) {
    const v = remainder.map((row) => row[k]);
    if (v.every((x) => x === ZERO)) continue;
    const square = squareOfColumn(system, block, v, k, norm);
    squares.push(square);
    remainder = remainder.map((row, i) =>
      subtractVectors(row, scaleVector(v[i], square.l)).map((x) => simplified(x, system.zeroTest)),
    );
  }
  return squares;
}

/** The parts of weight · H on a block: its completed squares, and then its linear term. */
function quadraticParts(system: System, block: Block, H: Expr, weight: Expr): Part[] {
  const { state } = system;
  const padded = (v: Vector) => state.map((_, k) => v[block.indexOf(k)] ?? ZERO);
  const { M, c } = quadraticForm(system, block, H);
  const parts = completeSquares(system, block, M).map(({ v, l, pivot }): Part => ({
    terms: [{ amplitude: multiply(weight, dot(padded(v), state)), direction: padded(l) }],
    pivot,
  }));
  if (c.some((x) => x !== ZERO)) {
    parts.push({ terms: [{ amplitude: weight, direction: padded(c) }] });
  }
  return parts;
}

/**
 * The parts of G, or an objection. `weights` has one entry for H_0 and one for each noise.
 * The system must have no arrays and no families of noises.
 */
export function partsOf(system: System, weights: Vector): Part[] {
  const { state, zeroTest, model } = system;
  const hamiltonians = [
    model.hamiltonian,
    ...system.noises.map((noise) => noise.weightedHamiltonian(ONE)),
  ];
  const unitVectors = identity(state.length);
  const columnsOfB = unitVectors.map((unit) => system.applyStructure(unit));

  const anyGradient = system.gradient(arbitraryHamiltonian(system));
  const dependsOn = state.map((y) => zeroTest.dependenceOn([y]));
  const gradientOfG = system.gradient(dot(weights, hamiltonians));
  const blocks = connectedComponents(upTo(state.length), (i, j) => dependsOn[j](anyGradient[i]));

  return blocks.flatMap((block) => {
    const commutes = block.every((i) => block.every((j) => zeroTest.isZero(columnsOfB[j][i])));
    if (!commutes) {
      return hamiltonians.flatMap((H, r) => quadraticParts(system, block, H, weights[r]));
    }
    const terms = block
      .filter((k) => !zeroTest.isZero(gradientOfG[k]))
      .map((k) => ({ amplitude: gradientOfG[k], direction: unitVectors[k] }));
    return terms.length > 0 ? [{ terms }] : [];
  });
}
