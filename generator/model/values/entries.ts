/**
 * A map that gives values to variables, whole or by entry: `q: 1`, `q: [1, 2, 3]`, `W: M^2`,
 * `"q[i]": sin(i)` and `"W[i,i+1]": 1`.
 */
import { fromEntries } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { indicesOf, ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf, sizeOf } from "../../algebra/graph/indices.js";
import { suggestion, type Fail, type Locate } from "../../support/errors.js";
import type { LocalNames, Scope } from "../expressions/scope.js";
import { firstVariableOutside } from "../expressions/variables.js";
import { describeShape, identityOf, isArray, reshaped } from "../operations/array-values.js";
import type { List, WrittenExpression } from "../source/schema.js";
import { allEntries, readPattern, type Pattern } from "./patterns.js";
import { flattenList } from "./tables.js";

/** One line of the map: a value for the entries that a pattern matches. */
interface Assignment {
  readonly pattern: Pattern;
  readonly value: Expr;
  readonly fail: Fail;
}

/** Refuses a value that holds a variable which it may not. */
export type ValueCheck = (value: Expr, fail: Fail) => void;

/** The check that a value holds only parameters. `subject` opens its message, as "The metric" does. */
export function onlyParameters(parameters: readonly Variable[], subject: string): ValueCheck {
  return (value, fail) => {
    const forbidden = firstVariableOutside(parameters, value);
    if (forbidden) fail(`${subject} may use parameters, but not "${forbidden.name}".`);
  };
}

/** Refuses a list or a table whose shape is not the target's. A flat one may fill any array. */
export function requireShape(
  { name, shape }: Variable,
  given: readonly number[],
  fail: Fail,
): void {
  const size = sizeOf(shape);
  if (shape.length === 0) fail(`"${name}" takes one value.`);
  if (sizeOf(given) !== size) fail(`"${name}" needs ${size} values, not ${sizeOf(given)}.`);
  if (given.length > 1 && given[0] !== shape[0]) {
    fail(`"${name}" needs ${shape[0]} rows of ${size / shape[0]} values.`);
  }
}

/** Collects the lines of such a map. Later lines overwrite earlier ones, and other entries are 0. */
export class Entries {
  private readonly targets: ReadonlyMap<string, Variable>;
  private readonly assignments = new Map<Variable, Assignment[]>();

  /**
   * @param targets The variables that a key may name.
   * @param targetDescription What a message calls one of them, such as "a coordinate".
   * @param check Is applied to each value.
   * @param familyIndices Indices that the values may use, if the map belongs to a family.
   */
  constructor(
    private readonly scope: Scope,
    targets: readonly Variable[],
    private readonly targetDescription: string,
    private readonly check: ValueCheck,
    private readonly familyIndices: LocalNames = new Map(),
  ) {
    this.targets = new Map(targets.map((target) => [target.name, target]));
  }

  /** The variable that a key names, and the texts of its subscripts if it has any. */
  targetOf(key: string, fail: Fail): { target: Variable; subscripts?: string[] } {
    const [, name = key, inBrackets] = /^(.*?)\s*\[(.*)\]$/.exec(key) ?? [];
    const target =
      this.targets.get(name) ??
      fail(`"${name}" is not ${this.targetDescription}.${suggestion(name, this.targets.keys())}`);
    return { target, subscripts: inBrackets?.split(",").map((text) => text.trim()) };
  }

  /** Reads the line `key: written`. `at` reports faults in its value. */
  add(key: string, written: WrittenExpression | List, at: Locate, failAtKey: Fail): void {
    const fail = at();
    const { target, subscripts } = this.targetOf(key, failAtKey);
    if (subscripts) {
      if (typeof written === "object") return fail(`"${key}" takes one value.`);
      const pattern = readPattern(this.scope, this.familyIndices, target, subscripts, failAtKey);
      this.assign(target, { pattern, value: this.readScalar(written, fail, pattern.bound), fail });
    } else if (typeof written === "object") {
      this.set(target, this.readList(target, written, at), fail);
    } else {
      this.set(target, this.readWholeArray(target, written, fail), fail);
    }
  }

  /** Gives a value to all the entries of a target, as its general entry. */
  set(target: Variable, value: Expr, fail: Fail): void {
    this.assign(target, { pattern: allEntries(this.familyIndices), value, fail });
  }

  /** Whether any line names the target. */
  has(target: Variable): boolean {
    return this.assignments.has(target);
  }

  /** The general entry of a target, after all its lines. */
  valueOf(target: Variable): Expr {
    return this.assignmentsTo(target).reduce(
      (earlier, { pattern, value }) => pattern.overwrite(earlier, value),
      ZERO,
    );
  }

  /** Reports a fault in the line that gives the entry at a flat position, or else in the last line. */
  failAtEntry(target: Variable, position: number): Fail | undefined {
    const assignments = this.assignmentsTo(target);
    if (assignments.length === 1) return assignments[0].fail;
    const matches = ({ pattern }: Assignment) =>
      typicalValues(pattern.overwrite(ZERO, ONE), target.shape)[position] > 0;
    return (assignments.findLast(matches) ?? assignments.at(-1))?.fail;
  }

  private assign(target: Variable, assignment: Assignment): void {
    const assignments = this.assignmentsTo(target);
    assignments.push(assignment);
    this.assignments.set(target, assignments);
  }

  private assignmentsTo(target: Variable): Assignment[] {
    return this.assignments.get(target) ?? [];
  }

  private readScalar(text: WrittenExpression, fail: Fail, bound: LocalNames): Expr {
    const value = this.scope.read(text, fail, bound);
    this.check(value, fail);
    return value;
  }

  private readList(target: Variable, list: List, at: Locate): Expr {
    const { shape, items } = flattenList(list, at);
    requireShape(target, shape, at());
    const values = items.map(({ text, fail }) => this.readScalar(text, fail, this.familyIndices));
    if (indicesOf(values).length > 0) {
      at()(`A list cannot use an index. Write "${target.name}[i]".`);
    }
    return fromEntries(target.shape, values);
  }

  /** The word `identity`, one number for all the entries, or an array expression. */
  private readWholeArray({ name, shape }: Variable, text: WrittenExpression, fail: Fail): Expr {
    const target = `"${name}" is ${describeShape(shape)}`;
    if (text === "identity" && !this.scope.has(text)) {
      if (shape.length !== 2) fail(`${target}, and cannot be the identity.`);
      return identityOf(shape[0]).at(axesOf(shape));
    }
    let value = this.scope.readValue(text, fail, this.familyIndices);
    if (isArray(value)) {
      const array =
        reshaped(value, shape) ?? fail(`${target}, and this is ${describeShape(value.shape)}.`);
      value = array.at(axesOf(shape));
    }
    this.check(value, fail);
    return value;
  }
}
