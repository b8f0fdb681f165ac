/**
 * Charts in two or three variables. P is one variable, y_k. Then Q must grow at unit rate along
 * X = ({y_i, P}, {y_j, P}), so it is a time of flight.
 */
import { positive } from "../../algebra/calculus/antiderivative.js";
import type { Bracket } from "../../algebra/calculus/bracket.js";
import {
  add,
  divide,
  half,
  multiply,
  negate,
  power,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ONE, variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { mentions, substitution } from "../../algebra/graph/traverse.js";
import { applied } from "../../algebra/linear/matrix.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { isolate } from "../../algebra/rewrite/isolate.js";
import { freeOf, simplified } from "../../algebra/rewrite/simplify.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { integral, onBranch, type Candidate } from "./candidate.js";

/** One choice of roles. Two variables have no y_j and no Casimir. */
interface Roles {
  readonly bracket: Bracket;
  readonly test: ZeroTest;
  readonly i: number;
  readonly j?: number;
  readonly k: number;
  readonly casimir?: Expr;
}

/** `inverse` gives y_i and y_j, in terms of y_k. P is y_k, or a function of it. */
function candidate(
  { bracket, i, j, k, casimir }: Roles,
  Q: Expr,
  inverse: (Q: Expr, C: Expr) => Vector | undefined,
  P: Expr = bracket.state[k],
): Candidate {
  const { state } = bracket;
  return {
    coordinates: [Q],
    momenta: [P],
    casimirs: casimir ? [casimir] : [],
    inverse([q], [p], [c = ZERO]) {
      const own = isolate(P, state[k], p);
      const others = own && inverse(q, c)?.map(substitution([[state[k], own]]));
      return others && state.map((_, at) => (at === k ? own : others[[i, j].indexOf(at)]));
    },
  };
}

/** X = M x about a centre, with tr M = 0: a rotation if det M > 0, and else a boost. */
function linearFlow(roles: Roles): Candidate[] {
  const { bracket, test, i, j, k, casimir } = roles;
  if (j === undefined || !casimir) return [];
  const u = [bracket.state[i], bracket.state[j]];
  const X = [i, j].map((row) => bracket.matrix[row][k]);
  const entries = X.flatMap((rate) =>
    [i, j].map((column) => freeOf(bracket.gradient(rate)[column], u, test)),
  );
  if (!entries.every((entry) => entry !== undefined)) return [];
  const [a, b, c, d] = entries;
  const tidy = (x: Expr) => simplified(x, test);
  const determinant = tidy(subtract(multiply(a, d), multiply(b, c)));
  const sign = Math.sign(typicalValues(determinant)[0]);
  if (b === ZERO || !sign || !test.isZero(add(a, d))) return [];

  const rate = onBranch(squareRoot(positive(determinant)));
  const shift = X.map(substitution(pairUp(u, [ZERO, ZERO])));
  const centre = applied(
    [
      [negate(d), b],
      [c, negate(a)],
    ],
    shift,
  ).map((x) => tidy(divide(x, determinant)));
  const [offset, velocity] = [subtract(u[0], centre[0]), divide(X[0], rate)];
  const pointAt = (x: Expr, v: Expr) => [
    add(centre[0], x),
    add(centre[1], divide(subtract(multiply(rate, v), multiply(a, x)), b)),
  ];
  // Right if the Casimir is quadratic in u, which the check of the inverse decides.
  const level = (x: Expr) => substitution(pairUp(u, pointAt(x, ZERO)))(casimir);
  const squared = (C: Expr) =>
    divide(subtract(C, tidy(level(ZERO))), tidy(subtract(level(ONE), level(ZERO))));

  if (sign > 0) {
    // Were a rate that varies with y_k put into Q, then ∂K/∂P would grow as the angle winds up.
    const varies = mentions([bracket.state[k]])(rate);
    const action = varies ? integral(power(rate, -1), bracket.state[k]) : undefined;
    const unit = action ? ONE : rate;
    const inverse = (q: Expr, C: Expr) => {
      const [cos, sin] = (["cos", "sin"] as const).map((name) =>
        multiply(squareRoot(squared(C)), call(name, multiply(unit, q))),
      );
      return pointAt(cos, negate(sin));
    };
    const found = candidate(
      roles,
      divide(call("atan2", negate(velocity), offset), unit),
      inverse,
      action,
    );
    return [{ ...found, isSheared: varies && !action }];
  }
  return [ONE, negate(ONE)].map((sense) => {
    const ray = add(offset, multiply(sense, velocity));
    const side = typicalValues(ray)[0] < 0 ? negate(ONE) : ONE;
    const Q = divide(multiply(sense, call("log", multiply(side, ray))), rate);
    return candidate(roles, Q, (q, C) => {
      const along = multiply(side, call("exp", multiply(sense, rate, q)));
      const across = divide(squared(C), along);
      return pointAt(half(add(along, across)), multiply(sense, half(subtract(along, across))));
    });
  });
}

/** Q = ∫dy_i/B_ik, with y_j eliminated through the Casimir if B_ik holds it and it moves. */
function quadrature(roles: Roles): Candidate[] {
  const { bracket, test, i, j, k, casimir } = roles;
  const [y, other] = [bracket.state[i], j === undefined ? undefined : bracket.state[j]];
  const level: Variable = { ...variable("level"), typical: typicalValues(casimir ?? ZERO) };
  const eliminated = other && casimir && isolate(casimir, other, level);
  const speed = bracket.matrix[i][k];
  const isFrozen = j !== undefined && bracket.matrix[j][k] === ZERO;
  const onLeaf = !other
    ? speed
    : (freeOf(speed, [other], test) ??
      (eliminated && simplified(substitution([[other, eliminated]])(speed), test)) ??
      (isFrozen ? speed : undefined));
  const flight = onLeaf && onLeaf !== ZERO ? integral(power(onLeaf, -1), y) : undefined;
  if (!flight) return [];
  return [
    candidate(roles, substitution([[level, casimir ?? ZERO]])(flight), (q, C) => {
      const first = isolate(flight, y, q);
      if (!first || (other && !eliminated)) return undefined;
      const second = eliminated ? [substitution([[y, first]])(eliminated)] : [];
      return [first, ...second].map(substitution([[level, C]]));
    }),
  ];
}

/** If (B₂₃, B₃₁, B₁₂) is a gradient, its potential is a Casimir. */
export function potentialOf(
  { state, matrix: B, gradient }: Bracket,
  test: ZeroTest,
): Expr | undefined {
  let potential: Expr = ZERO;
  for (const [k, slope] of [B[1][2], B[2][0], B[0][1]].entries()) {
    const rest = freeOf(subtract(slope, gradient(potential)[k]), state.slice(0, k), test);
    const part = rest && integral(rest, state[k]);
    if (!part) return undefined;
    potential = add(potential, part);
  }
  return potential;
}

/** For each choice of P, the charts that the rules give, the best rule first. */
export function timesOfFlight(
  bracket: Bracket,
  casimir: Expr | undefined,
  test: ZeroTest,
): (() => Candidate[])[][] {
  const positions = bracket.state.map((_, k) => k);
  return positions.toReversed().map((k) => {
    const others = positions.filter((at) => at !== k);
    const orders = others.map((i): Roles => ({
      bracket,
      test,
      i,
      j: others.find((at) => at !== i),
      k,
      casimir,
    }));
    return [linearFlow, quadrature].flatMap((rule) => orders.map((roles) => () => rule(roles)));
  });
}
