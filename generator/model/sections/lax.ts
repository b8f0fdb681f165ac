/** An isospectral model: dW/dt = [B(W), W]. */
import { gradientIn } from "../../algebra/calculus/gradient.js";
import { add, multiply, negate, sumOf } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import {
  constant,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { atLeast, greater, indicator, less, select } from "../../algebra/graph/predicates.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { Dense } from "../../algebra/linear/dense.js";
import { describeValue } from "../../algebra/print/formulas.js";
import { coefficientsIn, degreeIn, expand } from "../../algebra/rewrite/polynomial.js";
import {
  ASYMMETRY,
  skewnessOf,
  testWithGivenData,
  type Assumption,
} from "../checks/assumptions.js";
import { Entries } from "../expressions/entries.js";
import type { ModelFile, Written } from "../source/schema.js";
import type { Source } from "../source/source.js";
import { readWhole, type Declarations } from "./declarations.js";

export interface Toda {
  /** A function of x alone, apart from parameters. */
  readonly G: Expr;
  readonly x: Variable;
  /** G(W), if G is a polynomial. */
  readonly ofMatrix?: Expr;
  /** The first row of each diagonal block, where the model gives blocks. */
  readonly starts?: readonly number[];
}

export interface Lax {
  readonly algebra: "gl" | "so" | "symmetric";
  /** The general entry of B. There is none where it takes the eigenvalues of W. */
  readonly B?: Expr;
  readonly toda?: Toda;
}

const HIGHEST_DEGREE = 16;

/** upper(M) − lower(M), with the diagonal blocks zero. */
export function todaGenerator(dense: Dense, { starts }: Toda, M: Expr): Expr {
  const blockOf = (at: Expr) =>
    starts ? sumOf(starts.map((start) => indicator(atLeast(at, constant(start))))) : at;
  const row = blockOf(dense.i);
  const column = blockOf(dense.j);
  return select(less(row, column), M, select(greater(row, column), negate(M), ZERO));
}

function readToda(
  source: Source,
  written: { toda: Written; blocks?: unknown },
  { scope, state: [W], parameters }: Declarations,
): Toda {
  const x = variable("x");
  const fail = source.at(["lax", "toda"]);
  const G = scope.read(written.toda, fail, new Map([["x", x]]));
  const stranger = [...variablesIn([G])].find((used) => used !== x && !parameters.includes(used));
  if (stranger) fail(`G is a function of x and the parameters, and cannot use "${stranger.name}".`);

  const dense = new Dense(W.shape[0]);
  const expanded = degreeIn([x])(G) <= HIGHEST_DEGREE ? expand(G, 500) : undefined;
  const coefficients = expanded && coefficientsIn(expanded, x);
  const powers = [dense.unit, entry(W)];
  while (coefficients && powers.length < coefficients.length)
    powers.push(dense.product(powers[powers.length - 1], entry(W)));
  const ofMatrix =
    coefficients && sumOf(coefficients.map((coefficient, k) => multiply(coefficient, powers[k])));
  if (written.blocks === undefined) return { G, x, ofMatrix };

  const failBlocks = source.at(["lax", "blocks"]);
  const sizes = [written.blocks as Written | Written[]]
    .flat()
    .map((text) => readWhole(scope, text, failBlocks));
  if (sizes.some((size) => size < 1) || sizes.reduce((a, b) => a + b, 0) !== dense.size) {
    failBlocks(`The sizes of the blocks must be positive, and add up to ${dense.size}.`);
  }
  return {
    G,
    x,
    ofMatrix,
    starts: sizes.map((_, k) => sizes.slice(0, k).reduce((a, b) => a + b, 1)),
  };
}

function readGenerator(
  source: Source,
  written: NonNullable<ModelFile["lax"]>,
  { scope, state: [W] }: Declarations,
): Expr {
  const B = variable("B", W.shape);
  const entries = new Entries(
    scope,
    [B],
    'the target, which is always called "B"',
    () => undefined,
  );
  if (typeof written !== "object") {
    if (scope.readValue(written, source.at(["lax"])).kind !== "array")
      source.at(["lax"])('"lax" must be a matrix, such as upper(W) - lower(W).');
    entries.add("B", written, () => source.at(["lax"]), source.atKey(["lax"]));
  }
  for (const [key, value] of typeof written === "object" ? Object.entries(written) : []) {
    entries.add(
      key,
      value,
      (...path) => source.at(["lax", key, ...path]),
      source.atKey(["lax", key]),
    );
  }
  return entries.valueOf(B);
}

function requireInAlgebra(
  source: Source,
  { name, shape: [n], typical = [] }: Variable,
  algebra: Lax["algebra"],
): void {
  const sign = algebra === "so" ? -1 : 1;
  const allowed = ASYMMETRY * typical.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const mirror = (at: number) => (at % n) * n + Math.floor(at / n);
  const wrong =
    algebra === "gl"
      ? -1
      : typical.findIndex((x, at) => Math.abs(x - sign * typical[mirror(at)]) > allowed);
  if (wrong < 0) return;
  const shown = (at: number) =>
    `${name}[${Math.floor(at / n) + 1},${(at % n) + 1}] = ${describeValue(typical[at])}`;
  const other = mirror(wrong) === wrong ? "" : ` and ${shown(mirror(wrong))}`;
  source.at(["initial", name])(
    `On "${algebra}" the start must be ${sign < 0 ? "skew-" : ""}symmetric, and here ${shown(wrong)}${other}.`,
  );
}

/** Puts the general matrix of the algebra in place of W. */
export function onAlgebra(W: Variable, algebra: Lax["algebra"]): (x: Expr) => Expr {
  const [dense, any] = [new Dense(W.shape[0]), entry(variable("U", W.shape))];
  return substitution([
    [W, { gl: any, so: dense.skewPart(any), symmetric: dense.symmetricPart(any) }[algebra]],
  ]);
}

export function readLax(
  source: Source,
  file: ModelFile,
  names: Declarations,
  hamiltonian: Expr,
): Lax {
  const { algebra = "gl", lax: written } = file;
  const [W] = names.state;
  const dense = new Dense(W.shape[0]);
  if ((written === undefined) === (file.hamiltonian === undefined)) {
    source.atKey([written === undefined ? "matrix" : "lax"])(
      'Give exactly one of "hamiltonian" and "lax".',
    );
  }
  requireInAlgebra(source, W, algebra);

  if (written === undefined) {
    if (algebra === "symmetric")
      source.atKey(["hamiltonian"])(
        'A Hamiltonian\'s flow does not keep W symmetric. Write "lax", such as { toda: x }.',
      );
    const [E] = gradientIn([W])(hamiltonian);
    return { algebra, B: algebra === "so" ? negate(dense.skewPart(E)) : dense.transposed(E) };
  }
  if (typeof written === "object" && "toda" in written) {
    const { toda: G, blocks, ...others } = written;
    for (const key of Object.keys(others))
      source.atKey(["lax", key])('Beside "toda" there may only be "blocks".');
    if (algebra !== "symmetric")
      source.atKey(["lax", "toda"])('"toda" needs "algebra: symmetric".');
    const toda = readToda(
      source,
      {
        toda: typeof G === "object" ? source.at(["lax", "toda"])("Expected a function of x.") : G,
        blocks,
      },
      names,
    );
    return { algebra, toda, B: toda.ofMatrix && todaGenerator(dense, toda, toda.ofMatrix) };
  }

  const B = readGenerator(source, written, names);
  if (
    algebra !== "gl" &&
    !testWithGivenData(names).isZero(onAlgebra(W, algebra)(add(B, dense.transposed(B))))
  ) {
    source.at(["lax"])(
      `On "${algebra}" B must be skew-symmetric, or W would leave it. This B is not.`,
    );
  }
  return { algebra, B };
}

export function assumptionsOf(
  { algebra, B, toda }: Lax,
  file: ModelFile,
  names: Declarations,
  initial: readonly Expr[],
): Assumption[] {
  if (!B || toda || algebra === "gl" || file.lax === undefined) return [];
  const { shape } = names.state[0];
  return skewnessOf(names, initial, [[B, new Dense(shape[0]).transposed(B)]], shape);
}
