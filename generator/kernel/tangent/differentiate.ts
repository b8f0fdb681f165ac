/**
 * Forward differentiation of finished statements, along several directions at once. Draws are
 * constants. What is iterated to convergence is differentiated at its solution, and any other loop or
 * branch gets variables for its tangents.
 */
import { add, divide, multiply, negate } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { variablesIn, type Bindings } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { copyProcedure } from "../language/inline.js";
import {
  expressionsOf,
  targetsOf,
  type Assign,
  type Compound,
  type EndEquation,
  type LoopVariable,
  type Procedure,
  type Solve,
  type Statement,
} from "../language/statements.js";
import { activeNodes, dependencesOf, hasEndEquations } from "./activity.js";
import { Direction, type TangentStatements } from "./direction.js";
import { linearSolve } from "./linear-solve.js";
import { tangentsOfQr } from "./qr.js";

/**
 * The statements of a procedure, with those that the tangents of its results need. Afterwards each
 * direction gives those tangents, as `direction.of(results)`.
 */
export function withTangents(procedure: Procedure, directions: readonly Direction[]): Statement[] {
  return new Differentiation(procedure, directions).interleaved(procedure.statements);
}

/** The procedure without the statements that give nothing to its results. */
export function withoutUnused({ statements, results }: Procedure): Procedure {
  const used = variablesIn(results);
  const needed = statements.toReversed().filter((statement) => {
    if (!targetsOf([statement]).some((target) => used.has(target))) return false;
    for (const y of variablesIn(expressionsOf([statement]))) used.add(y);
    return true;
  });
  return { statements: needed.toReversed(), results };
}

/** A copy of a procedure that runs at a solution, and the statements of its tangents there. */
function linearisedAt(procedure: Procedure, solution: Bindings, directions: readonly Direction[]) {
  const { statements, results } = copyProcedure(withoutUnused(procedure), solution, "");
  const pass = new Differentiation({ statements, results }, directions);
  const parts = statements.map((statement) => pass.tangentsOf(statement));
  return {
    shared: [...statements, ...parts.flatMap(({ shared }) => shared)],
    own: directions.map((_, d) => parts.flatMap(({ own }) => own[d])),
    tangents: directions.map((direction) => direction.of(results)),
  };
}

/** For equations that the `roots` solve. The prelude runs once, and only its tangent is iterated. */
function tangentsOfRoots(
  equations: Omit<Solve, "kind" | "roundings" | "isLinear">,
  directions: readonly Direction[],
): TangentStatements {
  const { roots, prelude, images } = equations;
  const inside = directions.map((direction) => direction.child());
  const unknowns = inside.map((direction) => roots.map((root) => direction.declare(root)));
  const solution = pairUp(equations.unknowns, roots.map(generalEntry));
  const map = linearisedAt({ statements: prelude, results: images }, solution, inside);

  const own = directions.map((direction, d) => {
    const linear = {
      ...equations,
      unknowns: unknowns[d],
      prelude: map.own[d],
      images: map.tangents[d],
      bases: direction.of(equations.bases),
      roots: roots.map((root) => direction.declare(root)),
    };
    return linearSolve(linear, direction);
  });
  return { shared: map.shared, own };
}

/** The variables of a loop that have this kind of equation at its end, each with the equation's value. */
function variablesWith(relation: EndEquation["relation"], { variables }: Compound) {
  return variables.flatMap(({ atEnd, ...item }) =>
    atEnd?.relation === relation ? [{ ...item, value: atEnd.value }] : [],
  );
}

const atResults = (variables: readonly LoopVariable[]): [Variable, Expr][] =>
  variables.map(({ current, result }) => [current, generalEntry(result)]);

/** For a loop whose variables end at a fixed point of its body. */
function tangentsOfFixedPoint(loop: Compound, directions: readonly Direction[]): TangentStatements {
  const fixed = variablesWith("fixedPoint", loop);
  const others = loop.variables.filter(({ atEnd }) => atEnd?.relation !== "fixedPoint");
  const turn = { statements: loop.body, results: fixed.map(({ next }) => next) };
  const { statements, results } = copyProcedure(turn, atResults(others), "");
  const equations = {
    unknowns: fixed.map(({ current }) => current),
    roots: fixed.map(({ result }) => result),
    bases: fixed.map(({ value }) => value),
    prelude: statements,
    images: results,
    failure: "the tangent of an iteration does not converge",
  };
  return tangentsOfRoots(equations, directions);
}

/**
 * For a loop that ends at values y(x, u), where x may be the root of one equation r(x, u) = 0. Then
 * y′ = y_u u′ + y_x x′, with x′ = −r_u u′/r_x. The derivatives in x are one more direction.
 */
function tangentsOfValues(loop: Compound, directions: readonly Direction[]): TangentStatements {
  const roots = variablesWith("root", loop);
  const variables = [...roots, ...variablesWith("equals", loop)];
  const alongRoot = new Direction(
    "slope",
    roots.map(({ result }) => [result, ONE]),
  );
  const turn = linearisedAt(
    { statements: loop.body, results: variables.map(({ value }) => value) },
    atResults(loop.variables),
    [alongRoot, ...directions.map((direction) => direction.child())],
  );
  const [inRoot, ...atFixedRoot] = turn.tangents;

  function withMovingRoot([ofResidual, ...ofValues]: Vector): Vector {
    const ofRoot = negate(divide(ofResidual, inRoot[0]));
    return [ofRoot, ...ofValues.map((tangent, k) => add(tangent, multiply(inRoot[k + 1], ofRoot)))];
  }
  const results = variables.map(({ result }) => result);
  const own = directions.map((direction, d) => [
    ...turn.own[d + 1],
    direction.assign(results, roots.length > 0 ? withMovingRoot(atFixedRoot[d]) : atFixedRoot[d]),
  ]);
  return { shared: [...turn.shared, ...turn.own[0]], own };
}

/** For a loop or a branch whose tangents are wanted apart from it. Each direction runs it again. */
function tangentsByRepeating(loop: Compound, directions: readonly Direction[]): TangentStatements {
  const results = loop.variables.map(({ result }) => result);
  const own = directions.map((direction) => {
    const copy = copyProcedure({ statements: [loop], results: results.map(generalEntry) }, [], "");
    const statements = withTangents(copy, [direction]);
    return [...statements, direction.assign(results, direction.of(copy.results))];
  });
  return { shared: [], own };
}

const isEmpty = (statement: Statement) =>
  statement.kind === "assign" && statement.targets.length === 0;

class Differentiation {
  /** For each direction, the variables that get a tangent. */
  private readonly active = new Map<Direction, Set<Expr>>();

  constructor(
    { statements, results }: Procedure,
    private readonly directions: readonly Direction[],
  ) {
    const dependences = dependencesOf(statements);
    for (const direction of directions) {
      const isSeed = (y: Variable) => direction.tangentOf(y) !== ZERO;
      this.active.set(direction, activeNodes(dependences, results, isSeed));
    }
  }

  /** The statements and their tangents, which share their assignments and their loops. */
  interleaved(statements: readonly Statement[]): Statement[] {
    return statements.flatMap((statement): Statement[] => {
      if (statement.kind === "assign") {
        const parts = [statement, ...this.directions.map((d) => this.ofAssign(statement, d))];
        const targets = parts.flatMap((part) => part.targets);
        return [{ kind: "assign", targets, values: parts.flatMap((part) => part.values) }];
      }
      if ("body" in statement && !hasEndEquations(statement)) return [this.extended(statement)];
      const { shared, own } = this.tangentsOf(statement);
      return [statement, ...shared, ...own.flat()];
    });
  }

  /** The tangents of one statement, apart from it. */
  tangentsOf(statement: Statement): TangentStatements {
    const targets = targetsOf([statement]);
    const moving = this.directions.filter((d) => targets.some((y) => this.isActive(y, d)));
    const { shared, own } =
      moving.length > 0 ? this.byRule(statement, moving) : { shared: [], own: [] };
    const ownOf = (direction: Direction) => own[moving.indexOf(direction)] ?? [];
    return { shared, own: this.directions.map((d) => ownOf(d).filter((item) => !isEmpty(item))) };
  }

  private byRule(statement: Statement, directions: readonly Direction[]): TangentStatements {
    switch (statement.kind) {
      case "assign":
        return { shared: [], own: directions.map((d) => [this.ofAssign(statement, d)]) };
      case "solve":
        return (statement.form === "qr" ? tangentsOfQr : tangentsOfRoots)(statement, directions);
      case "require":
      case "draw":
        return { shared: [], own: [] };
      case "repeat":
      case "doWhile":
      case "branch":
        if (!hasEndEquations(statement)) return tangentsByRepeating(statement, directions);
        return variablesWith("fixedPoint", statement).length > 0
          ? tangentsOfFixedPoint(statement, directions)
          : tangentsOfValues(statement, directions);
    }
  }

  private isActive(y: Variable, direction: Direction): boolean {
    return this.active.get(direction)?.has(y) ?? false;
  }

  private ofAssign({ targets, values, linearised }: Assign, direction: Direction): Assign {
    const wanted = (linearised ?? values).map((value, k) =>
      this.isActive(targets[k], direction) ? value : ZERO,
    );
    return direction.assign(targets, direction.of(wanted));
  }

  /** The loop or the branch, with further variables for the tangents of its own. */
  private extended(loop: Compound): Compound {
    const added = this.directions.flatMap((direction) =>
      loop.variables
        .filter(({ current }) => this.isActive(current, direction))
        .map((item) => ({ item, direction, current: direction.declare(item.current) })),
    );
    const body = this.interleaved(loop.body);
    const tangents = added.map(({ item, direction, current }): LoopVariable => {
      const [start, next] = direction.of([item.start, item.next]);
      return { current, start, next, result: direction.declare(item.result) };
    });
    return { ...loop, body, variables: [...loop.variables, ...tangents] };
  }
}
