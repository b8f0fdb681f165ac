/** Methods for Toda flows, where B = upper(G(W)) − lower(G(W)). */
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { deposit, element, largestOf, scatter, tabulate } from "../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { atMost, isPositive, not, select } from "../../algebra/graph/predicates.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { ALGEBRA, BAND, SPECTRUM, TRACE } from "../../guarantees/matrices.js";
import type { Toda } from "../../model/sections/lax.js";
import { Objection, type System } from "../../systems/system.js";
import { exponentials } from "../exponential/squaring.js";
import { defineMethod } from "../framework/method.js";
import { DEIFT_NANDA_TOMEI } from "../shared/references.js";
import { LaxDraft } from "./draft.js";

const MOST_PIECES = 1e6;

function todaOf({ model }: System): Toda {
  const toda = model.lax?.toda;
  if (!toda || toda.starts) throw new Objection('it needs "lax: { toda: G }", without blocks');
  return toda;
}

const distanceFromDiagonal = ({ dense }: LaxDraft) => absolute(subtract(dense.i, dense.j));

const bandOf = (draft: LaxDraft) =>
  draft.largest(select(isPositive(absolute(draft.W)), distanceFromDiagonal(draft), ZERO));

export const qrFlow = defineMethod({
  id: "qr-flow",
  takes: "isospectral",
  summary: "The exact Toda flow: QᵀWQ, where exp(h G(W)) = QR",
  reference: `${DEIFT_NANDA_TOMEI}, §3`,
  options: {},
  conditions: [(system) => !todaOf(system)],
  derive(system) {
    const draft = new LaxDraft(system);
    const { dense, W, h } = draft;
    const G = draft.functionOf(todaOf(system), W);
    const mean = divide(
      dense.summed((k) => dense.at(G, k, k)),
      constant(dense.size),
    );
    const exponent = draft.matrix("exponent", multiply(h, subtract(G, multiply(mean, dense.unit))));

    // A wider exponent would lose the small directions of its exponential.
    const radius = largestOf([{ shape: [dense.size] }], [dense.applied(absolute(exponent), ONE)]);
    const pieces = draft.define("pieces", call("max", ONE, call("ceil", half(radius))));
    draft.require(
      isPositive(subtract(constant(MOST_PIECES), pieces)),
      "h G(W) is so large that the step needs over a million pieces; try a shorter step",
    );
    const { growth } = exponentials(draft, dense, divide(exponent, pieces));

    const slots = [
      variable("left"),
      variable("W", dense.square),
      variable("exponential", dense.square),
    ];
    const [, end] = draft.loop(slots, [pieces, W, add(dense.unit, growth)], ([left, now, E]) => {
      const [Q] = draft.decompose("qr", [variable("Q", dense.square)], E);
      const turned = (M: Expr) => dense.product(dense.transposed(Q), dense.product(M, Q));
      return { next: [subtract(left, ONE), turned(now), turned(E)], goesOn: subtract(left, ONE) };
    });
    // Outside the band there is only rounding, which the flow could amplify.
    return {
      ...draft.completeIn(
        select(isPositive(subtract(distanceFromDiagonal(draft), bandOf(draft))), ZERO, end),
      ),
      order: {},
      preserves: [SPECTRUM, ALGEBRA, BAND],
    };
  },
});

function lattice(system: System): string | false {
  const { G, x } = todaOf(system);
  const [{ shape, typical = [] }] = system.state;
  const [n] = shape;
  if (G !== x) return 'it needs "lax: { toda: x }"';
  const isTridiagonal = typical.every(
    (value, at) => value === 0 || Math.abs(Math.floor(at / n) - (at % n)) <= 1,
  );
  return n < 2 ? "it needs two rows" : !isTridiagonal && "it needs a tridiagonal start";
}

/**
 * With C_k = 2 b_k² u_k for the old couplings b, the lattice is ȧ_k = C_k − C_(k−1) and
 * u̇_k = 2 u_k (a_(k+1) − a_k). Runge–Kutta steps commute with that scaling, in which no b underflows.
 */
export const todaRk4 = defineMethod({
  id: "toda-rk4",
  takes: "isospectral",
  summary: "The classical Runge–Kutta method on the Toda lattice; it does not keep the spectrum",
  reference: `${DEIFT_NANDA_TOMEI}, §4`,
  options: {},
  conditions: [lattice],
  derive(system) {
    const draft = new LaxDraft(system);
    const { dense, W, h } = draft;
    const { i, j, size: n } = dense;
    draft.check(atMost(bandOf(draft), ONE), "it needs a tridiagonal start");
    const like = [variable("a", [n]), variable("u", [n - 1])];
    const [k] = axesOf([n - 1]);
    const after = add(k, ONE);
    const b = dense.at(W, k, after);
    const slope = ([a, u]: Vector): Vector => {
      const C = scale(ratio(2), multiply(b, b, u));
      return [
        element(scatter([n], [deposit([k], [k], C), deposit([k], [after], negate(C))]), [i]),
        scale(ratio(2), multiply(u, subtract(dense.entryOf(a, after), dense.entryOf(a, k)))),
      ];
    };

    const start = draft.assign(like, "start", [dense.at(W, i, i), ONE]);
    const slopes = [draft.assign(like, "slope1", slope(start))];
    for (const [at, length] of [half(h), half(h), h].entries()) {
      const stage = draft.assign(
        like,
        `${at + 2}`,
        addVectors(start, scaleVector(length, slopes[at])),
      );
      slopes.push(draft.assign(like, `slope${at + 2}`, slope(stage)));
    }
    const changes = [6, 3, 3, 6].map((part, at) =>
      scaleVector(scale(ratio(1, part), h), slopes[at]),
    );
    const [a, u] = draft.assign(like, "end", addVectors(start, ...changes));
    const deficit = select(isPositive(absolute(b)), call("max", negate(u), ZERO), ZERO);
    draft.require(
      not(isPositive(largestOf([like[1]], [deficit]))),
      "the square of a coupling became negative; try a shorter step",
    );

    const coupling = element(tabulate([n - 1], multiply(b, squareRoot(absolute(u)))), [k]);
    const entries = [
      deposit([i], [i, i], a),
      deposit([k], [k, after], coupling),
      deposit([k], [after, k], coupling),
    ];
    return {
      ...draft.complete(
        draft.assign(system.state, "next", [element(scatter(dense.square, entries), [i, j])]),
        { order: 1 },
      ),
      order: { ode: 4 },
      preserves: [TRACE, ALGEBRA, BAND],
    };
  },
});
