/** `matrix`, `algebra` and `lax`: an isospectral model, dW/dt = [B(W), W]. */
import { z } from "zod";
import { gradientIn } from "../../algebra/calculus/gradient.js";
import { add, multiply, negate, sumOf } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { DenseAlgebra } from "../../algebra/linear/dense.js";
import { describeValue } from "../../algebra/print/formulas.js";
import { coefficientsIn, degreeIn, expand } from "../../algebra/rewrite/polynomial.js";
import {
  skewnessAssumptions,
  SYMMETRY_TOLERANCE,
  zeroTestWithGivenData,
} from "../checks/assumptions.js";
import type { Lax, Toda } from "../core.js";
import type { Scope } from "../expressions/scope.js";
import { firstVariableOutside } from "../expressions/variables.js";
import { restrictToAlgebra, todaGenerator } from "../lax.js";
import { isArray } from "../operations/array-values.js";
import type { Keys, ModelDraft, Section } from "../section.js";
import {
  expression,
  expressionOrList,
  type List,
  type WrittenExpression,
} from "../source/schema.js";
import type { Source } from "../source/source.js";
import { Entries } from "../values/entries.js";
import { declareVariable } from "./variables.js";

type Algebra = Lax["algebra"];

/** The map under `lax`: either entry patterns, or `toda` and `blocks`. */
type LaxMap = Readonly<Record<string, WrittenExpression | List>>;

export const ISOSPECTRAL_KEYS = {
  matrix: {
    schema: z.string("Expected a square matrix, such as W[1:n, 1:n]. Quote it inside [ ] or { }"),
    description: "The state of an isospectral model, such as W[1:n, 1:n].",
    kinds: ["isospectral"],
  },
  algebra: {
    schema: z.enum(["gl", "so", "symmetric"], "Expected gl, so or symmetric"),
    description: "The matrices among which W stays.",
    kinds: ["isospectral"],
  },
  lax: {
    schema: z.union(
      [expression, z.record(z.string(), expressionOrList)],
      "Expected a matrix expression, entry patterns, or { toda: x }",
    ),
    description: "B(W): an array expression, entry patterns, or { toda: x }.",
    kinds: ["isospectral"],
    innerKeys: ["toda", "blocks"],
  },
} satisfies Keys;

/** A larger polynomial G is treated as any other function: through the eigenvalues of W. */
const MAX_TODA_DEGREE = 16;
const MAX_TODA_TERMS = 500;

export const isospectralSection: Section<typeof ISOSPECTRAL_KEYS> = {
  declare({ file, source }, { scope }) {
    if (file.matrix === undefined) return {};
    const fail = source.at(["matrix"]);
    const W = declareVariable(scope, file.matrix, fail);
    const isSquare = W.shape.length === 2 && W.shape[0] === W.shape[1];
    return isSquare ? { state: [W] } : fail("Expected a square matrix, such as W[1:n, 1:n].");
  },

  read({ file, source, has }, model) {
    if (model.kind !== "isospectral") return {};
    const { algebra = "gl", lax: written } = file;
    if (has("lax") === has("hamiltonian")) {
      source.atKey([has("lax") ? "lax" : "matrix"])('Give exactly one of "hamiltonian" and "lax".');
    }
    requireStartInAlgebra(source, model.state[0], algebra);

    if (written === undefined) return { lax: laxOfHamiltonian(source, algebra, model) };
    if (typeof written === "object" && "toda" in written) {
      return { lax: readToda(source, written, algebra, model) };
    }
    return readGeneralLax(source, written, algebra, model);
  },
};

function requireStartInAlgebra(source: Source, W: Variable, algebra: Algebra): void {
  if (algebra === "gl") return;
  const { name, shape, typical: start = [] } = W;
  const [n] = shape;
  const sign = algebra === "so" ? -1 : 1;
  const tolerance =
    SYMMETRY_TOLERANCE * start.reduce((largest, x) => Math.max(largest, Math.abs(x)), 0);
  const transposed = (at: number) => (at % n) * n + Math.floor(at / n);
  const wrong = start.findIndex((x, at) => Math.abs(x - sign * start[transposed(at)]) > tolerance);
  if (wrong < 0) return;

  const describeEntry = (at: number) =>
    `${name}[${Math.floor(at / n) + 1},${(at % n) + 1}] = ${describeValue(start[at])}`;
  const positions = transposed(wrong) === wrong ? [wrong] : [wrong, transposed(wrong)];
  const symmetry = algebra === "so" ? "skew-symmetric" : "symmetric";
  source.at(["initial", name])(
    `On "${algebra}" the start must be ${symmetry}, and here ${positions.map(describeEntry).join(" and ")}.`,
  );
}

/** The Lie–Poisson flow of H has B = ∇Hᵀ, where the gradient is taken within the algebra. */
function laxOfHamiltonian(source: Source, algebra: Algebra, model: ModelDraft): Lax {
  if (algebra === "symmetric") {
    source.atKey(["hamiltonian"])(
      'A Hamiltonian\'s flow does not keep W symmetric. Write "lax", such as { toda: x }.',
    );
  }
  const [W] = model.state;
  const dense = new DenseAlgebra(W.shape[0]);
  const [gradient] = gradientIn([W])(model.hamiltonian);
  const B = algebra === "so" ? negate(dense.skewPart(gradient)) : dense.transpose(gradient);
  return { algebra, B };
}

/** `lax: { toda: G(x), blocks: [sizes] }` */
function readToda(source: Source, written: LaxMap, algebra: Algebra, model: ModelDraft): Lax {
  const { scope, state, parameters } = model;
  const { toda: text, blocks, ...others } = written;
  for (const key of Object.keys(others)) {
    source.atKey(["lax", key])('Beside "toda" there may only be "blocks".');
  }
  if (algebra !== "symmetric") source.atKey(["lax", "toda"])('"toda" needs "algebra: symmetric".');

  const fail = source.at(["lax", "toda"]);
  if (typeof text === "object") return fail("Expected a function of x.");
  const x = variable("x");
  const G = scope.read(text, fail, new Map([["x", x]]));
  const forbidden = firstVariableOutside([x, ...parameters], G);
  if (forbidden) {
    fail(`G is a function of x and the parameters, and cannot use "${forbidden.name}".`);
  }

  const [W] = state;
  const dense = new DenseAlgebra(W.shape[0]);
  const ofMatrix = matrixPolynomial(dense, G, x, generalEntry(W));
  const starts =
    blocks === undefined ? undefined : readBlockStarts(source, scope, blocks, dense.size);
  const toda: Toda = { G, x, ofMatrix, blockStarts: starts };
  return { algebra, toda, B: ofMatrix && todaGenerator(dense, toda, ofMatrix) };
}

/** G(W) = Σ c_k Wᵏ, if G(x) is a polynomial Σ c_k xᵏ. */
function matrixPolynomial(dense: DenseAlgebra, G: Expr, x: Variable, W: Expr): Expr | undefined {
  const expanded = degreeIn([x])(G) <= MAX_TODA_DEGREE ? expand(G, MAX_TODA_TERMS) : undefined;
  const coefficients = expanded && coefficientsIn(expanded, x);
  if (!coefficients) return undefined;
  const powers = [dense.identity, W];
  for (let k = 2; k < coefficients.length; k++) powers.push(dense.product(powers[k - 1], W));
  return sumOf(coefficients.map((coefficient, k) => multiply(coefficient, powers[k])));
}

/** From the sizes of the diagonal blocks of an n×n matrix to their first rows. */
function readBlockStarts(
  source: Source,
  scope: Scope,
  written: WrittenExpression | List,
  n: number,
): number[] {
  const path = ["lax", "blocks"];
  const fail = source.at(path);
  const items = [written].flat();
  const rows = items.filter((item) => typeof item === "object");
  if (rows.some((row) => row.length !== 1)) {
    fail("Expected one list of the blocks' sizes, such as [2, 1], and not a list for each block.");
  }
  const sizes = items.flat().map((size) => scope.readInteger(size, fail));
  if (rows.length > 0) {
    const reading = `[${sizes.join(", ")}]`;
    source.warn(
      `"blocks" is read as the sizes ${reading}, and not as the rows of each block. Write the sizes as one list.`,
      path,
    );
  }
  const starts: number[] = [];
  let rowCount = 0;
  for (const size of sizes) {
    starts.push(rowCount + 1);
    rowCount += size;
  }
  if (sizes.some((size) => size < 1) || rowCount !== n) {
    fail(`The sizes of the blocks must be positive, and add up to ${n}.`);
  }
  return starts;
}

/** A generator that the model gives by a formula. W stays in a smaller algebra only if B is skew. */
function readGeneralLax(
  source: Source,
  written: WrittenExpression | LaxMap,
  algebra: Algebra,
  model: ModelDraft,
): Partial<ModelDraft> {
  const [W] = model.state;
  const B = readGenerator(source, written, model.scope, W.shape);
  const lax = { algebra, B };
  if (algebra === "gl") return { lax };

  const transposed = new DenseAlgebra(W.shape[0]).transpose(B);
  if (!zeroTestWithGivenData(model).isZero(restrictToAlgebra(W, algebra)(add(B, transposed)))) {
    source.at(["lax"])(
      `On "${algebra}" B must be skew-symmetric, or W would leave it. This B is not.`,
    );
  }
  const assumptions = skewnessAssumptions(model, [[B, transposed]], W.shape);
  return { lax, assumptions: [...model.assumptions, ...assumptions] };
}

/** The general entry of B, from a matrix expression or from entry patterns. */
function readGenerator(
  source: Source,
  written: WrittenExpression | LaxMap,
  scope: Scope,
  shape: readonly number[],
): Expr {
  const B = variable("B", shape);
  const allowAnything = () => undefined;
  const entries = new Entries(scope, [B], 'the target, which is always called "B"', allowAnything);
  if (typeof written === "object") {
    for (const [key, value] of Object.entries(written)) {
      entries.add(key, value, source.under(["lax", key]), source.atKey(["lax", key]));
    }
  } else {
    const fail = source.at(["lax"]);
    if (!isArray(scope.readValue(written, fail))) {
      fail('"lax" must be a matrix, such as upper(W) - lower(W).');
    }
    entries.add("B", written, () => fail, source.atKey(["lax"]));
  }
  return entries.valueOf(B);
}
