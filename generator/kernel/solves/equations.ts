/**
 * Turns equations Y = y + F(Y) into the cheapest statements that solve them: assignments where
 * there is no cycle, a closed form for one or two linear unknowns, and a solve for the rest.
 */
import { add } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { variable, type Expr } from "../../algebra/graph/expression.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { subtractVectors } from "../../algebra/linear/vector.js";
import { degreeIn } from "../../algebra/rewrite/polynomial.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { copied } from "../language/inline.js";
import type { Statement } from "../language/statements.js";
import { stronglyConnected } from "./components.js";
import { cramer } from "./cramer.js";
import type { Update } from "./roots.js";

export interface Equation extends Update {
  /** The size against which the increment is judged, where that of the base will not do. */
  readonly size?: Expr;
  /** Times ε, the rounding error of the increment. */
  readonly rounding: Expr;
  /** What to call the increment, if it has to be solved for. */
  readonly incrementName: string;
}

const targetsOf = (equations: readonly Equation[]) => equations.map(({ target }) => target);

function assignment(equations: readonly Equation[]): Statement {
  const values = equations.map(({ base, increment }) => add(base, increment));
  return { kind: "assign", targets: targetsOf(equations), values };
}

/** For each equation, the equations whose targets are written in it. */
function needsOf(equations: readonly Equation[]): number[][] {
  const positions = new Map(equations.map(({ target }, k) => [target, k]));
  return equations.map(({ increment }) =>
    [...variablesIn([increment])].flatMap((used) => positions.get(used) ?? []),
  );
}

/** The test costs an evaluation for each unknown. */
const MOST_TESTED_UNKNOWNS = 16;

/** Takes a target out of the equations in which it is written but cancels. */
function withoutFalseNeeds(equations: readonly Equation[], test: ZeroTest): readonly Equation[] {
  if (equations.length > MOST_TESTED_UNKNOWNS) return equations;
  const dependences = equations.map(({ target }) => test.dependenceOn([target]));
  return needsOf(equations).map((needs, k) => {
    const { increment } = equations[k];
    const idle = needs.filter((j) => !dependences[j](increment)).map((j) => equations[j]);
    const remove = substitution(idle.map(({ target, base }) => [target, base]));
    return idle.length === 0 ? equations[k] : { ...equations[k], increment: remove(increment) };
  });
}

export interface Ordered {
  readonly statements: Statement[];
  readonly isImplicit: boolean;
}

export interface Solving {
  /** A solve that fails gives NaN, and does not fail the path. */
  readonly mayFail?: boolean;
  /** Statements between the targets and the increments, which hide who needs whom. */
  readonly prelude?: readonly Statement[];
}

export function orderEquations(
  given: readonly Equation[],
  test: ZeroTest,
  solving: Solving,
): Ordered {
  if (solving.prelude?.length) return { statements: solveCycle(given, solving), isImplicit: true };
  const equations = withoutFalseNeeds(given, test);
  const needs = needsOf(equations);
  const depths = equations.map(() => -1);
  const layers: { explicit: Equation[]; cycles: Equation[][] }[] = [];
  for (const component of stronglyConnected(needs)) {
    const needed = component.flatMap((k) => needs[k]);
    const depth = 1 + needed.reduce((deepest, k) => Math.max(deepest, depths[k]), -1);
    const layer = (layers[depth] ??= { explicit: [], cycles: [] });
    const members = component.map((k) => equations[k]);
    if (needed.includes(component[0])) layer.cycles.push(members);
    else layer.explicit.push(...members);
    for (const k of component) depths[k] = depth;
  }
  const statements = layers.flatMap(({ explicit, cycles }) => [
    ...(explicit.length > 0 ? [assignment(explicit)] : []),
    ...cycles.flatMap((cycle) => solveCycle(cycle, solving)),
  ]);
  return { statements, isImplicit: layers.some(({ cycles }) => cycles.length > 0) };
}

/**
 * Equations that can be put into the others, as q's can for a separable Hamiltonian. That leaves
 * fewer unknowns, and each sweep then gains as much as two.
 */
function eliminable(cycle: readonly Equation[]): Equation[] {
  const needs = needsOf(cycle);
  const [chosen, needed] = [new Set<number>(), new Set<number>()];
  needs.forEach((own, k) => {
    if (needed.has(k) || own.some((j) => j === k || chosen.has(j))) return;
    chosen.add(k);
    for (const j of own) needed.add(j);
  });
  return [...chosen].map((k) => cycle[k]);
}

function solveCycle(cycle: readonly Equation[], { mayFail, prelude = [] }: Solving): Statement[] {
  const eliminated = prelude.length > 0 ? [] : eliminable(cycle);
  const kept = cycle.filter((equation) => !eliminated.includes(equation));
  const increments = () => kept.map((e) => variable(e.incrementName, e.target.shape));
  const [unknowns, roots] = [increments(), increments()];

  const inline = substitution(eliminated.map((e) => [e.target, add(e.base, e.increment)]));
  const trial = copied(
    { statements: prelude, results: kept.map(({ increment }) => inline(increment)) },
    kept.map((e, k) => [e.target, add(e.base, entry(unknowns[k]))]),
    "",
  );
  const images = [...trial.results];

  const degree = degreeIn(unknowns);
  const isLinear = prelude.length === 0 && images.every((image) => degree(image) <= 1);
  const names = targetsOf(kept).map(({ name }) => name);
  const subject = names.length > 4 ? `${names[0]}, ${names[1]}, …` : names.join(", ");
  const failure = isLinear
    ? `the linear system for ${subject} is singular or not finite; try another step`
    : `the solve for ${subject} did not converge or is not finite; try a shorter step`;
  const isSmall = unknowns.length <= 2 && unknowns.every(({ shape }) => shape.length === 0);
  const bases = kept.map(({ base, size }) => size ?? base);
  const roundings = kept.map(({ rounding }) => rounding);
  const solution: Statement[] =
    isLinear && isSmall && !mayFail
      ? cramer(unknowns, subtractVectors(unknowns, images), roots, {
          failure,
          isNearIdentity: true,
        })
      : [
          {
            kind: "solve",
            unknowns,
            prelude: trial.statements,
            images,
            roots,
            bases,
            roundings,
            isLinear,
            ...(!mayFail && { failure }),
          },
        ];
  return [
    ...solution,
    assignment(kept.map((equation, k) => ({ ...equation, increment: entry(roots[k]) }))),
    ...(eliminated.length > 0 ? [assignment(eliminated)] : []),
  ];
}
