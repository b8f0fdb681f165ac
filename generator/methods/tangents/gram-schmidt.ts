/**
 * Gram–Schmidt, on tangents. The classical form needs no array for each pair of vectors, and run
 * twice it is as accurate as any.
 */
import {
  absolute,
  add,
  half,
  HALF,
  multiply,
  power,
  scale,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { sumOverEntries } from "../../algebra/graph/arrays.js";
import {
  constant,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { equal, greater, indicator, type Predicate } from "../../algebra/graph/predicates.js";
import { scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { fromDecimal, ratio } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";

/** Keeps 0/0 out of a vector that has vanished. */
const TINY = constant(fromDecimal("1e-300"));
/** Less than this share of an entry is its rounding error. */
const ROUNDING = ratio(1, 2 ** 46);

export interface Orthonormalised {
  readonly vector: Vector;
  /** The logarithm of the length of its part that is orthogonal to the vectors before it. */
  readonly logarithm: Expr;
  /** That part was only rounding error, in every entry. */
  readonly isLost: Predicate;
}

/**
 * Each vector has an entry for each of the variables `like`. Lengths and angles are those of its head,
 * which is like the `state`. The rest undergoes the same linear operations.
 */
export function orthonormalise(
  builder: ProcedureBuilder,
  state: readonly Variable[],
  like: readonly Variable[],
  vectors: readonly Vector[],
): Orthonormalised[] {
  const total = (entry: (k: number) => Expr) =>
    sumOf(state.map(({ shape }, k) => sumOverEntries(shape, entry(k))));
  const inner = (u: Vector, v: Vector) => total((k) => multiply(u[k], v[k]));
  const done: Orthonormalised[] = [];

  function orthogonalPart(v: Vector): Vector {
    const basis = done.map(({ vector }) => vector);
    const names = basis.map(() => variable("overlap"));
    const overlaps = builder.assign(
      names,
      `${done.length + 1}`,
      basis.map((u) => inner(u, v)),
    );
    const rest = v.map((entry, k) =>
      subtract(entry, sumOf(basis.map((u, j) => multiply(overlaps[j], u[k])))),
    );
    return builder.assign(like, "orthogonal", rest);
  }

  for (const v of vectors) {
    let w = v;
    // Against a single vector, a second pass gains nothing that matters.
    for (let pass = 0; pass < Math.min(2, done.length); pass++) w = orthogonalPart(w);
    const square = builder.define("square", add(inner(w, w), TINY));
    const factor = builder.define("factor", power(square, HALF.neg()));
    const isLeft = (k: number) => greater(absolute(w[k]), scale(ROUNDING, absolute(v[k])));
    done.push({
      vector: builder.assign(like, "unit", scaleVector(factor, w)),
      logarithm: builder.define("logarithm", half(call("log", square))),
      isLost: equal(
        total((k) => indicator(isLeft(k))),
        ZERO,
      ),
    });
  }
  return done;
}
