/** Means over s from 0 to 1, by quadrature. */
import {
  absolute,
  add,
  half,
  linearCombination,
  multiply,
  negate,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { totalOver } from "../../algebra/graph/arrays.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { fromPrecise, roundToRational } from "../../algebra/numbers/constants.js";
import type { Precise } from "../../algebra/numbers/mathjs.js";
import { quadratureRule, type QuadratureName } from "../../algebra/numbers/quadrature.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { staged, type ProcedureBuilder } from "../../kernel/language/builder.js";

type Integrand = (s: Expr) => Vector;

export function meanByRule(name: QuadratureName, points: number, f: Integrand): Expr[] {
  const { nodes, weights } = quadratureRule(name, points);
  const number = (x: Precise) => roundToRational(fromPrecise(x));
  const [values, sizes] = [nodes.map((s) => f(constant(number(s)))), weights.map(number)];
  return values[0].map((_, k) => linearCombination(values.map((value, j) => [sizes[j], value[k]])));
}

const POINTS = 6;
const MOST_PANELS = 1000;
const TOLERANCE = ratio(1, 2 ** 48);

/**
 * The mean to round-off, or else NaN. Panels are halved until Gauss's rule agrees with Lobatto's,
 * which errs on the other side and sees a jump at the very end. `rounding` is that of f, over ε.
 */
export function adaptiveMean(
  builder: ProcedureBuilder,
  like: readonly Variable[],
  f: Integrand,
  rounding: Integrand,
): Expr[] {
  const slots = [
    ...["reached", "width", "panels"].map((name) => variable(name)),
    ...staged(like, "mean"),
  ];
  const start = [ZERO, ONE, ZERO, ...like.map(() => ZERO)];
  const [, width, , ...means] = builder.loop(slots, start, ([reached, width, panels, ...sums]) => {
    const inPanel = (s: Expr) => add(reached, multiply(width, s));
    const [gauss, lobatto] = (["gauss", "lobatto"] as const).map((name, extra) =>
      builder.assign(
        like,
        name,
        meanByRule(name, POINTS + extra, (s) => f(inPanel(s))),
      ),
    );
    const excesses = rounding(inPanel(half(ONE))).map((floor, k) => {
      const error = multiply(width, absolute(subtract(gauss[k], lobatto[k])));
      return totalOver(
        like[k].shape,
        subtract(error, scale(TOLERANCE, add(absolute(gauss[k]), floor))),
      );
    });
    const isCoarse = builder.define(
      "isCoarse",
      excesses.reduce((sofar, excess) => select(isPositive(excess), ONE, sofar), ZERO),
    );
    const taken = builder.define("taken", select(isPositive(isCoarse), ZERO, width));
    const end = add(reached, taken);
    const nextWidth = select(
      isPositive(isCoarse),
      half(width),
      call("min", add(width, width), subtract(ONE, end)),
    );
    // This blend cancels the leading errors of the two rules.
    const blend = (k: number) =>
      linearCombination([
        [ratio(POINTS + 1, 2 * POINTS + 1), gauss[k]],
        [ratio(POINTS, 2 * POINTS + 1), lobatto[k]],
      ]);
    return {
      next: [
        end,
        nextWidth,
        add(panels, ONE),
        ...sums.map((sum, k) => add(sum, multiply(taken, blend(k)))),
      ],
      goesOn: select(isPositive(subtract(constant(MOST_PANELS), panels)), nextWidth, ZERO),
    };
  });
  return means.map((mean) => add(mean, squareRoot(negate(width))));
}
