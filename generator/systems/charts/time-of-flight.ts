/**
 * Darboux charts in two or three variables. The momentum P is taken to be one of them, y_k. Then
 * {Q, P} = 1 says that Q grows at unit rate along the vector field X = ({y_i, P}, {y_j, P}) of the
 * other two. So Q is the time of flight along X.
 */
import { absoluteOnBranch } from "../../algebra/calculus/antiderivative.js";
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
import { matrixTimesVector } from "../../algebra/linear/matrix.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { isolate } from "../../algebra/rewrite/isolate.js";
import { withoutVariables, simplified } from "../../algebra/rewrite/simplify.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { integral, onInitialBranch, type Candidate } from "./candidate.js";

/** Which variables of the bracket are y_i, y_j and y_k. Two variables have no y_j and no Casimir. */
interface Roles {
  readonly bracket: Bracket;
  readonly test: ZeroTest;
  readonly i: number;
  readonly j?: number;
  readonly k: number;
  readonly casimir?: Expr;
}

/** A way to find charts. It is a function, so that it costs nothing if an earlier rule succeeds. */
export type ChartRule = () => Candidate[];

/** For each choice of P, the rules that may give a chart, the best rule first. */
export function timeOfFlightRules(
  bracket: Bracket,
  casimir: Expr | undefined,
  test: ZeroTest,
): ChartRule[][] {
  const positions = [...bracket.state.keys()];
  return positions.toReversed().map((k) => {
    const others = positions.filter((position) => position !== k);
    const choices = others.map((i): Roles => {
      const j = others.find((position) => position !== i);
      return { bracket, test, i, j, k, casimir };
    });
    return [chartsOfLinearFlow, chartsByQuadrature].flatMap((rule) =>
      choices.map((roles) => () => rule(roles)),
    );
  });
}

/**
 * The candidate with the coordinate Q, and with a momentum that is y_k or a function of it.
 * `solveOthers` gives y_i and y_j, in terms of y_k and of values of Q and the Casimir.
 */
function candidate(
  { bracket: { state }, i, j, k, casimir }: Roles,
  Q: Expr,
  solveOthers: (q: Expr, c: Expr) => Vector | undefined,
  P: Expr = state[k],
): Candidate {
  return {
    coordinates: [Q],
    momenta: [P],
    casimirs: casimir ? [casimir] : [],
    inverse([q], [p], [c = ZERO]) {
      const yk = isolate(P, state[k], p);
      if (!yk) return undefined;
      const others = solveOthers(q, c)?.map(substitution([[state[k], yk]]));
      if (!others) return undefined;
      return state.map((_, position) => (position === k ? yk : others[[i, j].indexOf(position)]));
    },
  };
}

/**
 * A flow X = M (u − centre) of u = (y_i, y_j), with tr M = 0. In the normal coordinates x and v it
 * is dx/ds = ω v, dv/ds = ∓ω x: a rotation if det M > 0, and otherwise a hyperbolic rotation.
 */
interface LinearFlow {
  readonly isRotation: boolean;
  /** √|det M| */
  readonly omega: Expr;
  /** The offset of y_i from the centre. */
  readonly x: Expr;
  /** X_i / ω */
  readonly v: Expr;
  /** The point u that has given normal coordinates. */
  pointAt(x: Expr, v: Expr): Vector;
  /** x² ± v², which the flow conserves, on the level set of the Casimir at the value c. */
  squaredRadius(c: Expr): Expr;
}

function findLinearFlow({ bracket, test, i, j, k, casimir }: Roles): LinearFlow | undefined {
  if (j === undefined || !casimir) return undefined;
  const u = [bracket.state[i], bracket.state[j]];
  const X = [bracket.matrix[i][k], bracket.matrix[j][k]];
  const jacobian = X.flatMap((component) =>
    [i, j].map((column) => withoutVariables(bracket.gradient(component)[column], u, test)),
  );
  if (!jacobian.every((entry) => entry !== undefined)) return undefined;
  const [m11, m12, m21, m22] = jacobian;
  const simplify = (value: Expr) => simplified(value, test);
  const determinant = simplify(subtract(multiply(m11, m22), multiply(m12, m21)));
  const sign = Math.sign(typicalValues(determinant)[0]);
  if (m12 === ZERO || !sign || !test.isZero(add(m11, m22))) return undefined;

  const omega = onInitialBranch(squareRoot(absoluteOnBranch(determinant)));
  // The centre is −M⁻¹ X(0).
  const atOrigin = X.map(substitution(pairUp(u, [ZERO, ZERO])));
  const minusAdjugate = [
    [negate(m22), m12],
    [m21, negate(m11)],
  ];
  const centre = matrixTimesVector(minusAdjugate, atOrigin).map((value) =>
    simplify(divide(value, determinant)),
  );
  const pointAt = (x: Expr, v: Expr) => [
    add(centre[0], x),
    add(centre[1], divide(subtract(multiply(omega, v), multiply(m11, x)), m12)),
  ];
  // This takes the Casimir to be quadratic in u. If it is not, the inverse fails its check.
  const squaredRadius = (c: Expr) => {
    const atCentre = substitution(pairUp(u, pointAt(ZERO, ZERO)))(casimir);
    const atUnitRadius = substitution(pairUp(u, pointAt(ONE, ZERO)))(casimir);
    return divide(subtract(c, simplify(atCentre)), simplify(subtract(atUnitRadius, atCentre)));
  };
  return {
    isRotation: sign > 0,
    omega,
    x: subtract(u[0], centre[0]),
    v: divide(X[0], omega),
    pointAt,
    squaredRadius,
  };
}

function chartsOfLinearFlow(roles: Roles): Candidate[] {
  const flow = findLinearFlow(roles);
  if (!flow) return [];
  if (flow.isRotation) return [rotationChart(roles, flow)];
  return [hyperbolicChart(roles, flow, ONE), hyperbolicChart(roles, flow, negate(ONE))];
}

/**
 * Q is the angle divided by ω. But if ω varies with y_k, then ∂K/∂P would grow with each turn. So,
 * where the integral is known, Q is the angle itself and P is the action ∫dy_k/ω.
 */
function rotationChart(roles: Roles, flow: LinearFlow): Candidate {
  const yk = roles.bracket.state[roles.k];
  const omegaVaries = mentions([yk])(flow.omega);
  const action = omegaVaries ? integral(power(flow.omega, -1), yk) : undefined;
  const anglePerUnit = action ? ONE : flow.omega;
  const Q = divide(call("atan2", negate(flow.v), flow.x), anglePerUnit);
  const solveOthers = (q: Expr, c: Expr) => {
    const radius = squareRoot(flow.squaredRadius(c));
    const angle = multiply(anglePerUnit, q);
    const x = multiply(radius, call("cos", angle));
    const v = negate(multiply(radius, call("sin", angle)));
    return flow.pointAt(x, v);
  };
  return { ...candidate(roles, Q, solveOthers, action), isSheared: omegaVaries && !action };
}

/** For σ = ±1, the eigencoordinate x + σv grows as exp(σωs). So Q = σ log|x + σv| / ω. */
function hyperbolicChart(roles: Roles, flow: LinearFlow, sigma: Expr): Candidate {
  const eigencoordinate = add(flow.x, multiply(sigma, flow.v));
  const initialSign = typicalValues(eigencoordinate)[0] < 0 ? negate(ONE) : ONE;
  const logarithm = call("log", multiply(initialSign, eigencoordinate));
  const Q = divide(multiply(sigma, logarithm), flow.omega);
  return candidate(roles, Q, (q, c) => {
    // These are x + σv and x − σv, whose product is x² − v².
    const plus = multiply(initialSign, call("exp", multiply(sigma, flow.omega, q)));
    const minus = divide(flow.squaredRadius(c), plus);
    return flow.pointAt(half(add(plus, minus)), multiply(sigma, half(subtract(plus, minus))));
  });
}

/** Q = ∫dy_i/B_ik, taken along a level set of the Casimir. */
function chartsByQuadrature(roles: Roles): Candidate[] {
  const { bracket, i, j, casimir } = roles;
  const yi = bracket.state[i];
  const yj = j === undefined ? undefined : bracket.state[j];
  const level: Variable = { ...variable("level"), typical: typicalValues(casimir ?? ZERO) };
  const yjOnLevel = yj && casimir && isolate(casimir, yj, level);
  const speed = speedAlongFlow(roles, yjOnLevel);
  if (!speed || speed === ZERO) return [];
  const flightTime = integral(power(speed, -1), yi);
  if (!flightTime) return [];

  const Q = substitution([[level, casimir ?? ZERO]])(flightTime);
  const solveOthers = (q: Expr, c: Expr) => {
    const yiAtQ = isolate(flightTime, yi, q);
    if (!yiAtQ || (yj && !yjOnLevel)) return undefined;
    const solved = yjOnLevel ? [yiAtQ, substitution([[yi, yiAtQ]])(yjOnLevel)] : [yiAtQ];
    return solved.map(substitution([[level, c]]));
  };
  return [candidate(roles, Q, solveOthers)];
}

/** B_ik, written so that y_i is the only variable in it that the flow changes, if it can be. */
function speedAlongFlow({ bracket, test, i, j, k }: Roles, yjOnLevel?: Expr): Expr | undefined {
  const speed = bracket.matrix[i][k];
  if (j === undefined) return speed;
  const yj = bracket.state[j];
  const withoutYj = withoutVariables(speed, [yj], test);
  if (withoutYj) return withoutYj;
  if (yjOnLevel) return simplified(substitution([[yj, yjOnLevel]])(speed), test);
  const isYjConstant = bracket.matrix[j][k] === ZERO;
  return isYjConstant ? speed : undefined;
}

/** In three variables, if (B₂₃, B₃₁, B₁₂) is a gradient, then its potential is a Casimir. */
export function casimirFromPotential(
  { state, matrix: B, gradient }: Bracket,
  test: ZeroTest,
): Expr | undefined {
  let potential: Expr = ZERO;
  for (const [k, derivative] of [B[1][2], B[2][0], B[0][1]].entries()) {
    // What the potential so far leaves of this derivative must be free of the earlier variables.
    const remainder = withoutVariables(
      subtract(derivative, gradient(potential)[k]),
      state.slice(0, k),
      test,
    );
    const term = remainder && integral(remainder, state[k]);
    if (!term) return undefined;
    potential = add(potential, term);
  }
  return potential;
}
