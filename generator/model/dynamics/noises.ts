/** The noises of a model as weighted sums, and the noises that a vector field stands for. */
import { subscriptsAt } from "../../../runtime/interface/names.js";
import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { add, multiply, sumOf } from "../../algebra/graph/arithmetic.js";
import {
  allSubscripts,
  deposit,
  element,
  generalEntry,
  scatter,
  sumOverEntries,
} from "../../algebra/graph/arrays.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { axesOf, lengthOf, sizeOf } from "../../algebra/graph/indices.js";
import { and, equal, select } from "../../algebra/graph/predicates.js";
import { mentions, postorder, replacement, substitution } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { moveSumInward } from "../../algebra/rewrite/terms.js";
import { genericValues } from "../../algebra/zero-test/zero-test.js";
import type { CoreModel, NoiseSource } from "../core.js";
import { memberOf } from "../expressions/families.js";
import { entryOf } from "./entry-lists.js";
import { isCanonical } from "./structure.js";

/** Beyond this, code with a separate term for each noise is too long to be of use. */
export const MAX_SEPARATE_NOISES = 256;

/** The shape of a noise's increment: [] for one process, and else that of its family. */
export const shapeOfNoise = ({ family }: NoiseSource): number[] =>
  family?.indices.map(lengthOf) ?? [];

/** weight · H_r, or for a family Σ_k weight[k] H_k. */
export function weightedHamiltonian(
  noise: NoiseSource,
  weight: Expr,
  state: readonly Variable[],
): Expr {
  const { hamiltonian, family } = noise;
  if (!family || hamiltonian === ZERO) return multiply(weight, hamiltonian);
  const [index, ...others] = family.indices;
  if (others.length > 0) return sumOverEntries(shapeOfNoise(noise), multiply(weight, hamiltonian));
  return moveSumInward(index, memberOf(index, weight), hamiltonian, mentions(state));
}

/** The number of the next item, after those of the model's noises. */
export const nextItemOf = ({ noises }: CoreModel): number => (noises.at(-1)?.item ?? -1) + 1;

/** For a constant field of a canonical model, the terms of its Hamiltonian: f_q p and −f_p q. */
function linearTerms(model: CoreModel, field: Vector): Expr[] | undefined {
  const { state } = model;
  if (!isCanonical(model) || field.some(mentions(state))) return undefined;
  const pairCount = state.length / 2;
  return field.map((value, k) => {
    const partner = generalEntry(state[(k + pairCount) % state.length]);
    return multiply(constant(k < pairCount ? 1 : -1), value, partner);
  });
}

/** One Wiener process with this vector field. It gets a Hamiltonian, if it is a constant force. */
export function noiseOfField(model: CoreModel, field: Vector, key: string): NoiseSource {
  const item = nextItemOf(model);
  const terms = linearTerms(model, field);
  if (!terms) return { item, hamiltonian: ZERO, added: { field, key } };
  const totals = terms.map((term, k) => sumOverEntries(model.state[k].shape, term));
  return { item, hamiltonian: sumOf(totals) };
}

/** Up to this many entries of an array get a process each, and the others none. */
const MAX_SINGLED_OUT = 16;

/** The subscripts of the entries that are not 0 for all parameters, if they are a few of many. */
function fewEntriesOf(shape: readonly number[], values: readonly Expr[]): number[][] | undefined {
  const samples = values.map((value) => genericValues(value, axesOf(shape)));
  const offsets: number[] = [];
  for (let k = 0; k < sizeOf(shape) && offsets.length <= MAX_SINGLED_OUT; k++) {
    if (samples.some((sample) => sample[k] !== 0)) offsets.push(k);
  }
  if (offsets.length > MAX_SINGLED_OUT || offsets.length === sizeOf(shape)) return undefined;
  return offsets.map((offset) => subscriptsAt(shape, offset));
}

/**
 * A Wiener process for each entry of an array. `field` has that array's coefficients, and is 0 for the
 * other variables, or for all but the other part of a complex array. `support` is 0 in the entries
 * that need no process.
 */
export function noisesOfEntries(
  model: CoreModel,
  shape: readonly number[],
  field: Vector,
  key: string,
  support = field,
): NoiseSource[] {
  const item = nextItemOf(model);
  const terms = linearTerms(model, field);
  const hamiltonian = terms ? sumOf(terms) : ZERO;
  function member(subscripts: readonly number[]): NoiseSource {
    if (terms) return { item, hamiltonian: entryOf(shape, hamiltonian, subscripts) };
    const alone = field.map((value) => {
      const part = deposit(
        [],
        subscripts.map((k) => constant(k)),
        entryOf(shape, value, subscripts),
      );
      return element(scatter(shape, [part]), axesOf(shape));
    });
    return { item, hamiltonian, added: { field: alone, key } };
  }
  const few = shape.length === 0 ? [[]] : fewEntriesOf(shape, support);
  if (few) return few.map(member);
  const family = { indices: axesOf(shape), members: () => allSubscripts(shape).map(member) };
  return [{ item, hamiltonian, family, ...(!terms && { added: { field, key } }) }];
}

/** ∂x[i]/∂y[i], for a general entry x. Undefined if x reads y inside a sum. */
function diagonalDerivative(x: Expr, y: Variable): Expr | undefined {
  const holdsY = mentions([y]);
  const nodes = postorder([x], (node) => !holdsY(node));
  if (nodes.some((node) => node.kind === "scatter")) return undefined;
  const epsilon = variable("ε");
  const axes = axesOf(y.shape);
  const moved = nodes
    .filter((node) => node.kind === "element")
    .map((entry) => {
      const isOwn = and(...axes.map((axis, k) => equal(axis, entry.args[k + 1])));
      return [entry, add(entry, select(isOwn, epsilon, ZERO))] as const;
    });
  const slope = derivativeAlong([[epsilon, ONE]])(replacement(moved)(x));
  return substitution([[epsilon, ZERO]])(slope);
}

/** Σ_k (∂f_k/∂y) f_k for the processes of an array's entries, as a loop. Undefined if there is none. */
export function selfDerivativeOfEntries(
  { family, added }: NoiseSource,
  state: readonly Variable[],
): Expr[] | undefined {
  if (!family || !added) return undefined;
  const { field } = added;
  const moving = [...state.keys()].filter((k) => field[k] !== ZERO);
  const sums: Expr[] = [];
  for (const value of field) {
    const slopes = moving.map((k) => diagonalDerivative(value, state[k]));
    if (!slopes.every((slope) => slope !== undefined)) return undefined;
    sums.push(sumOf(slopes.map((slope, n) => multiply(slope, field[moving[n]]))));
  }
  return sums;
}
