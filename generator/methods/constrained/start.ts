/** The nearest consistent start: q* = q − G(q*)ᵀν with g(q*) = 0, and then the tangent momentum. */
import { add, negate, scale, subtract } from "../../algebra/graph/arithmetic.js";
import { entry, largestOf } from "../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Variable } from "../../algebra/graph/expression.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { pairUp, subtractVectors, type Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { staged } from "../../kernel/language/builder.js";
import type { Procedure, Statement } from "../../kernel/language/statements.js";
import { lengthOfAll } from "../../kernel/schedule/scope.js";
import { roundingsOf } from "../../kernel/solves/roots.js";
import type { Manifold } from "../../systems/manifold.js";
import type { System } from "../../systems/system.js";
import { conditionsOf, ConstrainedDraft, NO_ROOT, updatesOf } from "./engine.js";

/** With more, Newton's matrix for a constraint such as |q|² = 1 would be large and full. */
const MOST_COORDINATES_SOLVED_FOR = 200;
const MOST_TURNS = 200;

/** Lets the runtime test the matrix of a linear map of the multipliers. */
export function regularityTest(manifold: Manifold, map: (lambda: Vector) => Vector): Statement {
  const [unknowns, roots] = [0, 1].map(() => manifold.multipliers("probe"));
  const images = map(unknowns.map(entry));
  const roundings = roundingsOf(images.map(substitution(unknowns.map((x) => [x, ONE]))));
  return {
    kind: "solve",
    form: "test",
    unknowns,
    roots,
    images,
    roundings,
    prelude: [],
    bases: unknowns.map(() => ZERO),
    isLinear: true,
  };
}

function nearestPoint(draft: ConstrainedDraft): { q: Vector; nu: Vector } {
  const { system, manifold, start } = draft;
  const { coordinates } = system;
  const solveFrom = (foot?: Vector) => {
    const [Q, nu] = [staged(coordinates, "nearest"), manifold.multipliers("lambda")];
    const at = (q: Vector) => draft.at({ ...start, q });
    const move = manifold
      .normal(nu.map(entry))
      .map(at(foot ?? Q.map(entry)))
      .map(negate);
    draft.solveWith(
      updatesOf(Q, start.q, move),
      conditionsOf(nu, manifold.g.map(at(Q.map(entry)))),
      NO_ROOT,
    );
    return { q: Q.map(entry), nu: nu.map(entry) };
  };
  const isFew = manifold.shapes.every(({ shape }) => shape.length === 0) && manifold.g.length <= 8;
  if (!isFew || lengthOfAll(coordinates) <= MOST_COORDINATES_SOLVED_FOR) return solveFrom();

  // Each turn takes the normals at the point that the last one found.
  const slots = [variable("turns"), ...coordinates];
  const [turns, ...foot] = draft.loop(slots, [ZERO, ...start.q], ([count, ...q]) => {
    const next = solveFrom(q).q;
    const excess = subtract(
      largestOf(coordinates, subtractVectors(next, q)),
      scale(ratio(1, 2 ** 44), largestOf(coordinates, next)),
    );
    return {
      next: [add(count, ONE), ...next],
      goesOn: select(isPositive(subtract(constant(MOST_TURNS), count)), excess, ZERO),
    };
  });
  draft.require(isPositive(subtract(constant(MOST_TURNS), turns)), NO_ROOT);
  return solveFrom(foot);
}

export function consistentStart(system: System): {
  procedure: Procedure;
  reported: Variable[];
} {
  const draft = new ConstrainedDraft(system);
  const { manifold, start } = draft;
  draft.include([regularityTest(manifold, (lambda) => manifold.rate(manifold.normal(lambda)))]);
  const { q, nu } = nearestPoint(draft);
  const atNearest = substitution(pairUp(system.coordinates, q));
  draft.include([regularityTest(manifold, (lambda) => manifold.stiffness(lambda).map(atNearest))]);
  const mu = manifold.multipliers("mu");
  const { p } = draft.tangent({ ...start, q }, mu);

  return {
    procedure: draft.finish([
      ...manifold.g,
      ...nu,
      ...manifold.f.map(atNearest),
      ...mu.map(entry),
      ...q,
      ...p,
    ]),
    reported: ["g", "lambda", "f", "mu"].flatMap((name) => manifold.multipliers(name)),
  };
}
