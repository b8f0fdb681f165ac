/**
 * The Toda lattice, and its step by the classical Runge–Kutta method. The method `toda-rk4` and
 * `eigen` both take this step.
 *
 * For a symmetric tridiagonal matrix with the diagonal a and the couplings b beside it, the flow is
 *
 *     ȧ_k = C_k − C_(k−1),    Ċ_k = 2 C_k (a_(k+1) − a_k),    with C_k = 2 b_k².
 *
 * The step works on u_k, which is C_k divided by its starting value, so that a tiny coupling does not
 * underflow when it is squared. Deift, Nanda and Tomei (§4) work on C and the partial sums of a.
 * Runge–Kutta methods commute with linear changes of variables, so the step is theirs.
 */
import {
  absolute,
  add,
  half,
  multiply,
  negate,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { deposit, element, maximumNorm, scatter, tabulate } from "../../algebra/graph/arrays.js";
import { ONE, variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { equal, isPositive, not, select } from "../../algebra/graph/predicates.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";

/** The general entries of the n diagonal entries, and of the n − 1 couplings. */
export interface Lattice {
  readonly a: Expr;
  readonly b: Expr;
}

/** One step for ẏ = field(y), where y is like the variables of `like`. */
function classicalRungeKutta(
  builder: ProcedureBuilder,
  like: readonly Variable[],
  field: (y: Vector) => Vector,
  start: Vector,
  h: Expr,
): Vector {
  const y = builder.assign(like, "start", start);
  function slopeAt(stage: number, length: Expr, slope: Vector): Vector {
    const point = builder.assign(like, `${stage}`, addVectors(y, scaleVector(length, slope)));
    return builder.assign(like, `slope${stage}`, field(point));
  }
  const k1 = builder.assign(like, "slope1", field(y));
  const k2 = slopeAt(2, half(h), k1);
  const k3 = slopeAt(3, half(h), k2);
  const k4 = slopeAt(4, h, k3);
  const sixth = scale(ratio(1, 6), h);
  const third = scale(ratio(1, 3), h);
  const end = addVectors(
    y,
    scaleVector(sixth, k1),
    scaleVector(third, k2),
    scaleVector(third, k3),
    scaleVector(sixth, k4),
  );
  return builder.assign(like, "end", end);
}

/** The lattice of n ≥ 2 sites after a step of h. A coupling keeps its sign, and one that is 0 stays 0. */
export function todaStep(
  builder: ProcedureBuilder,
  n: number,
  { a: diagonal, b }: Lattice,
  h: Expr,
): Lattice {
  const aVariable = variable("a", [n]);
  const uVariable = variable("u", [n - 1]);
  const [k] = axesOf([n - 1]);
  const kPlusOne = add(k, ONE);

  function field([a, u]: Vector): Vector {
    const C = scale(ratio(2), multiply(b, b, u));
    const aRates = scatter([n], [deposit([k], [k], C), deposit([k], [kPlusOne], negate(C))]);
    const sites = tabulate([n], a);
    const gap = subtract(element(sites, [kPlusOne]), element(sites, [k]));
    return [element(aRates, axesOf([n])), scale(ratio(2), multiply(u, gap))];
  }
  const [a, u] = classicalRungeKutta(builder, [aVariable, uVariable], field, [diagonal, ONE], h);

  // A NaN passes this test. The caller reports it, as a state that is not finite.
  const negativePart = select(equal(b, ZERO), ZERO, call("max", negate(u), ZERO));
  builder.require(
    not(isPositive(maximumNorm([uVariable], [negativePart]))),
    "the square of a coupling became negative; try a shorter step",
  );
  return { a, b: multiply(b, squareRoot(absolute(u))) };
}
