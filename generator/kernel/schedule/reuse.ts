/**
 * First same as last (FSAL). Where a step computes f(old state) and also f(new state), it carries
 * the second value to the next step, which reads it in place of the first. So Verlet and BAOAB
 * evaluate one force a step, although they are written with two.
 */
import { element, generalEntry, shapeOf } from "../../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { isPredicateCall } from "../../algebra/graph/predicates.js";
import { memoisedFold, postorder, rebuild, substitution } from "../../algebra/graph/traverse.js";
import { pairUp } from "../../algebra/linear/vector.js";
import { isNegative } from "../../algebra/numbers/rational.js";
import {
  expressionsOf,
  type Procedure,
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

/** What a node's value depends on. Here the state includes the step's memory. */
interface Dependence {
  readonly onState: boolean;
  /** On a variable other than the state, the parameters and h: the time, a noise or a stage. */
  readonly onOtherVariables: boolean;
  /** On the state through a costly operation, so that carrying the value saves work. */
  readonly isCostly: boolean;
}

/** Divisions, roots, calls and loops are costly. Sums and whole powers are not. */
function isCostlyOperation(node: Expr): boolean {
  if (node.kind === "product") {
    return node.exponents.some((exponent) => isNegative(exponent) || exponent.d > 1n);
  }
  return node.kind === "call" || node.kind === "scatter";
}

function dependenceIn(step: Step): (node: Expr) => Dependence {
  const state = new Set<Expr>([...step.state, ...step.memory.map((item) => item.variable)]);
  const constants = new Set<Expr>([...step.parameters, step.size]);
  return memoisedFold<Dependence>((node, args) => {
    const onState = state.has(node) || args.some((arg) => arg.onState);
    const isOtherVariable = node.kind === "variable" && !state.has(node) && !constants.has(node);
    return {
      onState,
      onOtherVariables: isOtherVariable || args.some((arg) => arg.onOtherVariables),
      isCostly: onState && (isCostlyOperation(node) || args.some((arg) => arg.isCostly)),
    };
  });
}

/** Whether a node is a number or a whole array, which a variable could hold. */
function isStorable(node: Expr): boolean {
  return node.indices.length === 0 && node.kind !== "deposit" && !isPredicateCall(node);
}

/** The form in which a routine stores a result: a scalar as it is, an array by its general entry. */
function asResult(node: Expr): Expr {
  return node.kind === "scatter" ? element(node, axesOf(node.shape)) : node;
}

/** Finds the largest expressions that a step's assignments compute at both of its ends. */
export function reuseAcrossSteps(step: Step): StepWithReuse {
  const { statements, results } = step.update;
  const assignedValues = expressionsOf(statements.filter(({ kind }) => kind === "assign"));
  const computed = new Set(postorder(assignedValues));
  if (computed.size > MAX_SEARCHED_NODES) return { statements, carried: [] };

  const dependenceOf = dependenceIn(step);
  const atNewState = substitution([
    ...pairUp(step.state, results),
    ...step.memory.map((item) => [item.variable, item.next] as const),
  ]);
  const carried: CarriedValue[] = [];
  const replacements = new Map<Expr, Expr>();

  /** Carries the node if it can. Returns whether the search may skip the node's arguments. */
  function visit(node: Expr): boolean {
    const { onOtherVariables, isCostly } = dependenceOf(node);
    if (onOtherVariables || !isStorable(node)) return false;
    if (!isCostly) return true;
    const next = atNewState(node);
    // A sum over indices is a scatter with no shape. It is carried as the element that reads it.
    const isSum = node.kind === "scatter" && node.shape.length === 0;
    if (!computed.has(next) || isSum) return false;

    const standIn = variable(`carried${carried.length + 1}`, shapeOf(node));
    carried.push({ variable: standIn, start: asResult(node), next: asResult(next) });
    replacements.set(node, node.kind === "scatter" ? standIn : generalEntry(standIn));
    return true;
  }
  postorder(assignedValues, visit);

  const rewrite = memoisedFold(rebuild, replacements);
  const rewritten = statements.map((statement) => {
    if (statement.kind !== "assign") return statement;
    return { ...statement, values: statement.values.map(rewrite) };
  });
  return { statements: rewritten, carried };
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
