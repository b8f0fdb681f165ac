/** Values with names, as a method hands them through a loop or a branch. */
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { select, type Predicate } from "../../algebra/graph/predicates.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { EndEquation, LoopVariable } from "./statements.js";

/** An object whose fields are expressions, predicates, or vectors of expressions. */
export type Named<S> = { readonly [K in keyof S]: Expr | Vector };

/**
 * For a field that holds an array, or a vector with arrays in it: variables of those shapes. They
 * also lend their names. Any other field holds numbers, which are named after it.
 */
export type Shapes<S> = { readonly [K in keyof S]?: Variable | readonly Variable[] };

/** For some fields, the equation that holds once a loop has converged, with a value for each entry. */
export type EndEquations<S> = {
  readonly [K in keyof S]?: readonly [EndEquation["relation"], Expr | Vector];
};

const keysOf = <S extends Named<S>>(values: S) => Object.keys(values) as (keyof S & string)[];

const listOf = <T extends Expr>(field: T | readonly T[]): readonly T[] =>
  "kind" in field ? [field] : field;

/** Values with the fields of the `pattern`. `entriesOf` gives the entries of each. */
function shapedLike<S extends Named<S>>(
  pattern: S,
  entriesOf: (key: keyof S & string) => Vector,
): S {
  const fields = keysOf(pattern).map((key) => {
    const entries = entriesOf(key);
    return [key, "kind" in pattern[key] ? entries[0] : entries];
  });
  return Object.fromEntries(fields) as S;
}

/** `select`, field by field. */
export function selectAll<S extends Named<S>>(condition: Predicate, ifTrue: S, ifFalse: S): S {
  return shapedLike(ifTrue, (key) => {
    const others = listOf<Expr>(ifFalse[key]);
    return listOf<Expr>(ifTrue[key]).map((value, k) => select(condition, value, others[k]));
  });
}

/** The variables that stand for some named values, inside a body and after it. */
export class LoopState<S extends Named<S>> {
  readonly current: S;
  readonly result: S;
  private readonly fields: Map<keyof S, Pick<LoopVariable, "current" | "result">[]>;

  constructor(
    private readonly start: S,
    private readonly like: Shapes<S> = {},
  ) {
    const variablesOf = (key: keyof S & string) =>
      this.namesOf(key).map(({ name, shape }) => ({
        current: variable(name, shape),
        result: variable(name, shape),
      }));
    this.fields = new Map(keysOf(start).map((key) => [key, variablesOf(key)]));
    this.current = shapedLike(start, (key) =>
      this.field(key).map(({ current }) => generalEntry(current)),
    );
    this.result = shapedLike(start, (key) =>
      this.field(key).map(({ result }) => generalEntry(result)),
    );
  }

  updatedTo(next: S, atEnd: EndEquations<S> = {}): LoopVariable[] {
    return keysOf(this.start).flatMap((key) =>
      this.field(key).map((variables, k) => ({
        ...variables,
        start: listOf<Expr>(this.start[key])[k],
        next: listOf<Expr>(next[key])[k],
        atEnd: atEnd[key] && { relation: atEnd[key][0], value: listOf(atEnd[key][1])[k] },
      })),
    );
  }

  private field(key: keyof S) {
    return this.fields.get(key) ?? [];
  }

  private namesOf(key: keyof S & string): Pick<Variable, "name" | "shape">[] {
    const like: Variable | readonly Variable[] | undefined = this.like[key];
    const field: Expr | Vector = this.start[key];
    if (like) return listOf(like).map(({ name, shape }) => ({ name: `${name}_now`, shape }));
    if ("kind" in field) return [{ name: key, shape: [] }];
    return field.map((_, k) => ({ name: `${key}${k + 1}`, shape: [] }));
  }
}
