/**
 * First same as last (FSAL). Where a step computes f(old state) and also f(new state), it carries
 * the second value to the next step, which reads it in place of the first. So Verlet and BAOAB
 * evaluate one force a step, although they are written with two. The sub-steps of a composition do
 * the same among themselves.
 */
import {
  divide,
  factorsOf,
  multiply,
  powerProduct,
  scale,
  splitWeight,
} from "../../algebra/graph/arithmetic.js";
import { element, generalEntry, shapeOf } from "../../algebra/graph/arrays.js";
import {
  variable,
  type Expr,
  type Product,
  type Variable,
} from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { isPredicateCall } from "../../algebra/graph/predicates.js";
import {
  memoisedFold,
  postorder,
  rebuild,
  substitution,
  variablesIn,
} from "../../algebra/graph/traverse.js";
import { pairUp } from "../../algebra/linear/vector.js";
import { dependenceOn, isCostlyOperation } from "../language/dependence.js";
import {
  expressionsOf,
  targetsOf,
  type Procedure,
  type Repeat,
  type Statement,
  type Step,
} from "../language/statements.js";

/** A value f(state) that each step hands to the next. */
export interface CarriedValue {
  /** Stands for f(old state) in the step. */
  readonly variable: Variable;
  /** f(old state), which is computed before the first step. */
  readonly start: Expr;
  /** f(new state) */
  readonly next: Expr;
}

/** A step's statements, rewritten to read the values that it carries. */
export interface StepWithReuse {
  readonly statements: readonly Statement[];
  readonly carried: readonly CarriedValue[];
}

/** Larger steps are high-order series, which evaluate nothing at both ends. */
const MAX_SEARCHED_NODES = 200_000;

/** Whether a node is a number or a whole array, which a variable could hold. */
function isStorable(node: Expr): boolean {
  return node.indices.length === 0 && node.kind !== "deposit" && !isPredicateCall(node);
}

/** The form in which a routine stores a result: a scalar as it is, an array by its general entry. */
function asResult(node: Expr): Expr {
  return node.kind === "scatter" ? element(node, axesOf(node.shape)) : node;
}

/** Statements that run again and again, and give some variables new values each time. */
interface Recurrence {
  readonly statements: readonly Statement[];
  readonly updates: readonly (readonly [variable: Variable, next: Expr])[];
  /** The variables that stay as they are. */
  readonly constants: readonly Variable[];
  /** Values that the statements leave in a variable, although they do not spell them out. */
  readonly known?: ReadonlyMap<Expr, Expr>;
}

/** What the assignments compute, and what the loops start from. */
function valuesIn(statements: readonly Statement[]): Expr[] {
  return statements.flatMap((statement) => {
    if (statement.kind === "repeat") return statement.variables.map(({ start }) => start);
    return statement.kind === "assign" ? statement.values : [];
  });
}

function withValues(statement: Statement, rewrite: (x: Expr) => Expr): Statement {
  if (statement.kind === "assign") return { ...statement, values: statement.values.map(rewrite) };
  if (statement.kind !== "repeat") return statement;
  const variables = statement.variables.map((item) => ({ ...item, start: rewrite(item.start) }));
  return { ...statement, variables };
}

/** Substitutions in another order may leave −a − b in place of −(a + b). Both get the same key. */
function matchingKey(): (x: Expr) => Expr {
  return memoisedFold((node, args: Expr[]) => {
    const rebuilt = rebuild(node, args);
    return rebuilt.kind === "sum" ? scale(...splitWeight(rebuilt)) : rebuilt;
  });
}

function productsByFactor(nodes: readonly Expr[]): Map<Expr, Product[]> {
  const products = new Map<Expr, Product[]>();
  for (const product of nodes.filter((node) => node.kind === "product")) {
    for (const base of product.args) {
      const others = products.get(base) ?? [];
      products.set(base, others);
      others.push(product);
    }
  }
  return products;
}

/** Finds the largest expressions that are computed both from the old values and from the new. */
function reuse(
  { statements, updates, constants, known = new Map<Expr, Expr>() }: Recurrence,
  name: string,
): StepWithReuse {
  const values = valuesIn(statements);
  const nodes = postorder(values);
  if (nodes.length > MAX_SEARCHED_NODES) return { statements, carried: [] };

  const dependenceOf = dependenceOn(
    updates.map(([old]) => old),
    constants,
  );
  const atNewValues = substitution(updates);
  const isOwn = (node: Expr) => !dependenceOf(node).onOtherVariables;
  const keyOf = matchingKey();
  const computed = new Map(
    [...nodes.map((node) => [node, node] as const), ...known].map(([node, value]) => [
      keyOf(node),
      value,
    ]),
  );
  const productsWith = productsByFactor([...computed.keys()]);
  const carried: CarriedValue[] = [];
  const standIns = new Map<Expr, Expr>();

  /** Whether a product has this one among its factors, as h x/r³ has x/r³. */
  function isPartOfAProduct(part: Expr): boolean {
    if (part.kind !== "product") return false;
    const factors = factorsOf(part);
    return (productsWith.get(part.args[0]) ?? []).some((whole) =>
      factors.every(([base, exponent]) =>
        whole.exponents[whole.args.indexOf(base)]?.equals(exponent),
      ),
    );
  }

  function tryToCarry(node: Expr): boolean {
    if (standIns.has(node)) return true;
    const key = keyOf(atNewValues(node));
    const next = computed.get(key) ?? (isPartOfAProduct(key) ? key : undefined);
    // A sum over indices is a scatter with no shape. It is carried as the element that reads it.
    const isSum = node.kind === "scatter" && node.shape.length === 0;
    if (isSum || !next) return false;
    const standIn = variable(`${name}${carried.length + 1}`, shapeOf(node));
    carried.push({
      variable: standIn,
      start: asResult(node),
      next: asResult(next),
    });
    standIns.set(node, node.kind === "scatter" ? standIn : generalEntry(standIn));
    return true;
  }

  /** For a product of which only some factors are carried, the product of those. */
  const parts = new Map<Expr, Expr>();

  /** Carries the node if it can. Returns whether the search may skip the node's arguments. */
  function visit(node: Expr): boolean {
    if (!isStorable(node)) return false;
    if (isOwn(node)) return !dependenceOf(node).isCostly || tryToCarry(node);
    if (node.kind !== "product") return false;
    const part = powerProduct(factorsOf(node).filter(([base]) => isOwn(base)));
    const isWorthIt =
      part.kind === "product" &&
      isCostlyOperation(part, (k) => dependenceOf(part.args[k]).onChosen);
    if (!isWorthIt || !tryToCarry(part)) return false;
    parts.set(node, part);
    return true;
  }
  postorder(values, visit);

  const replacements = new Map(standIns);
  const rewrite = memoisedFold(rebuild, replacements);
  for (const [node, part] of parts)
    replacements.set(node, multiply(rewrite(part), divide(node, part)));
  return { statements: statements.map((statement) => withValues(statement, rewrite)), carried };
}

/** Lets each turn of a loop hand values to the next. `known` gains those that the last turn leaves. */
function reuseAcrossTurns(loop: Repeat, known: Map<Expr, Expr>): Repeat {
  const { body, variables } = loop;
  const own = new Set(targetsOf([loop]));
  const constants = [...variablesIn(expressionsOf(body))].filter((used) => !own.has(used));
  const updates = variables.map(({ current, next }) => [current, next] as const);
  const { statements, carried } = reuse({ statements: body, updates, constants }, "shared");
  const atStart = substitution(variables.map(({ current, start }) => [current, start]));
  const atEnd = substitution(
    variables.map(({ current, result }) => [current, generalEntry(result)]),
  );
  const added = carried.map(({ variable: current, start, next }) => {
    const result = variable(current.name, current.shape);
    known.set(atEnd(current.shape.length > 0 ? start.args[0] : start), generalEntry(result));
    return { current, result, start: atStart(start), next };
  });
  return { ...loop, body: statements, variables: [...variables, ...added] };
}

/** The step with the values that it carries, also through a loop over sub-steps. */
export function reuseAcrossSteps(step: Step): StepWithReuse {
  const known = new Map<Expr, Expr>();
  const statements = step.update.statements.map((statement) =>
    statement.kind === "repeat" ? reuseAcrossTurns(statement, known) : statement,
  );
  const updates = [
    ...pairUp(step.state, step.update.results),
    ...step.memory.map((item) => [item.variable, item.next] as const),
  ];
  return reuse(
    { statements, updates, constants: [...step.parameters, step.size], known },
    "carried",
  );
}

/** A procedure that gives the memory new values, with further results: the carried values that go with those. */
export function withCarriedValues(
  { statements, results }: Procedure,
  memory: readonly Variable[],
  carried: readonly CarriedValue[],
): Procedure {
  const atNewMemory = substitution(pairUp(memory, results));
  const renewed = carried.map(({ variable, start }) =>
    atNewMemory(start) === start ? generalEntry(variable) : atNewMemory(start),
  );
  return { statements, results: [...results, ...renewed] };
}
