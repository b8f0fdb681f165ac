/** e^N − I and φ(N) for any matrix, by a series for N/2ˢ and s doublings. Nothing is inverted. */
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  power,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { fromEntries, totalOver } from "../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { Dense } from "../../algebra/linear/dense.js";
import { applied, matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import { addVectors } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import type { Forms, Operator } from "./closed-forms.js";

const DEGREE = 17;
const BALANCING_SWEEPS = 8;
const MOST_DOUBLINGS = 1000;
const LARGEST_WRITTEN_OUT = 4;

function operatorOf(dense: Dense, M: Expr): Operator {
  const { size } = dense;
  if (size <= LARGEST_WRITTEN_OUT) {
    return (v) =>
      applied(
        matrixOf(size, (i, j) => dense.at(M, constant(i + 1), constant(j + 1))),
        v,
      );
  }
  return (v) => {
    const image = dense.applied(M, fromEntries([size], v));
    return v.map((_, at) => dense.entryOf(image, constant(at + 1)));
  };
}

/**
 * The norm of D⁻¹ND for a diagonal D that nearly minimises it. D need not be applied: with powers
 * of 2 it would change no rounding, only the number of doublings, each of which loses accuracy.
 */
function balancedNorm(builder: ProcedureBuilder, dense: Dense, N: Expr): Expr {
  const shape = [dense.size];
  const rowSums = (D: Expr) =>
    add(divide(dense.applied(absolute(N), D), D), constant(ratio(1, 16)));
  const [, D] = builder.loop(
    [variable("sweeps"), variable("balance", shape)],
    [ZERO, ONE],
    ([count, now]) => ({
      next: [add(count, ONE), multiply(now, squareRoot(rowSums(now)))],
      goesOn: subtract(constant(BALANCING_SWEEPS - 1), count),
    }),
  );
  return squareRoot(squareRoot(totalOver(shape, power(rowSums(D), 4))));
}

/** `growth` is e^N − I. */
export function exponentials(
  builder: ProcedureBuilder,
  dense: Dense,
  exponent: Expr,
): { growth: Expr; phi: Expr } {
  const { square, unit } = dense;
  const N = builder.define("exponent", exponent, square);
  const needed = call(
    "ceil",
    divide(call("log", balancedNorm(builder, dense, N)), call("log", constant(2))),
  );
  const doublings = builder.define(
    "doublings",
    call("min", constant(MOST_DOUBLINGS), call("max", ZERO, needed)),
  );
  const X = builder.define(
    "scaled",
    multiply(N, call("pow", constant(2), negate(doublings))),
    square,
  );

  // Horner's rule: φ(X) = I + X/2 (I + X/3 (I + …)).
  const [, series] = builder.loop(
    [variable("order"), variable("phi", square)],
    [constant(DEGREE + 1), unit],
    ([k, P]) => ({
      next: [subtract(k, ONE), add(unit, divide(dense.product(X, P), k))],
      goesOn: subtract(k, constant(2)),
    }),
  );
  // With F = e^X − I: φ(2X) = φ(X) + F φ(X)/2, and e^(2X) − I = 2F + F².
  const slots = [variable("left"), variable("phi", square), variable("growth", square)];
  const [, phi, growth] = builder.loop(
    slots,
    [doublings, series, dense.product(X, series)],
    ([left, P, F]) => ({
      next: [
        subtract(left, ONE),
        select(isPositive(left), add(P, half(dense.product(F, P))), P),
        select(isPositive(left), add(scale(ratio(2), F), dense.product(F, F)), F),
      ],
      goesOn: subtract(left, ONE),
    }),
  );
  return { growth, phi };
}

export function bySquaring(builder: ProcedureBuilder, entries: Matrix): Required<Forms> {
  const dense = new Dense(entries.length);
  const { growth, phi } = exponentials(builder, dense, fromEntries(dense.square, entries.flat()));
  return {
    exp: () => (v) => addVectors(v, operatorOf(dense, growth)(v)),
    phi: () => operatorOf(dense, phi),
  };
}
