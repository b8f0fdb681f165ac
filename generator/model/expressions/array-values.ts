/** Whole arrays in a model's expressions. A vector is a column. */
import { multiply, negate, sumOf } from "../../algebra/graph/arithmetic.js";
import { element, tabulate, total } from "../../algebra/graph/arrays.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { axesOf, index, sizeOf } from "../../algebra/graph/indices.js";
import { equal, greater, indicator, less, select } from "../../algebra/graph/predicates.js";

export interface ArrayValue {
  readonly kind: "array";
  readonly shape: readonly number[];
  at(subscripts: readonly Expr[]): Expr;
}

export type Value = Expr | ArrayValue;

type Refuse = (cause: string) => never;

const MOST_PRODUCT_TERMS = 1e9;
const HIGHEST_POWER = 64;

export const isArray = (value: Value): value is ArrayValue => value.kind === "array";

export function describeShape(shape: readonly number[]): string {
  if (shape.length === 0) return "a number";
  return shape.length === 1
    ? `a vector of ${shape[0]}`
    : `a ${shape.join("×")} ${shape.length === 2 ? "matrix" : "array"}`;
}

const describe = (value: Value) => describeShape(isArray(value) ? value.shape : []);

const arrayOf = (shape: readonly number[], at: ArrayValue["at"]): ArrayValue => ({
  kind: "array",
  shape,
  at,
});

/** The value of an array of the graph. */
export const stored = (array: Expr, shape: readonly number[]): ArrayValue =>
  arrayOf(shape, (subscripts) => element(array, subscripts));

export const identityOf = (size: number): ArrayValue =>
  arrayOf([size, size], ([i, j]) => indicator(equal(i, j)));

/** Whether it holds no index of a sum around it, which its own loops could then be taken for. */
const isClosed = ({ shape, at }: ArrayValue) => at(shape.map(() => ONE)).indices.length === 0;

const withoutLastOne = (shape: readonly number[]) =>
  shape.length === 2 && shape[1] === 1 ? [shape[0]] : shape;

/** The same entries under this shape, if it differs at most as a vector does from a column. */
export function reshaped(value: Value, shape: readonly number[]): ArrayValue | undefined {
  if (!isArray(value)) return sizeOf(shape) === 1 ? arrayOf(shape, () => value) : undefined;
  if (withoutLastOne(value.shape).join() !== withoutLastOne(shape).join()) return undefined;
  return arrayOf(shape, (subscripts) =>
    value.at([...subscripts, ONE].slice(0, value.shape.length)),
  );
}

function asMatrix(value: Value, action: string, refuse: Refuse): ArrayValue {
  const matrix =
    isArray(value) && value.shape.length <= 2
      ? reshaped(value, [...value.shape, 1].slice(0, 2))
      : undefined;
  return matrix ?? refuse(`${action} needs a matrix or a vector, not ${describe(value)}.`);
}

function asSquare(value: Value, action: string, refuse: Refuse): ArrayValue {
  const isSquare = isArray(value) && value.shape.length === 2 && value.shape[0] === value.shape[1];
  return isSquare ? value : refuse(`${action} needs a square matrix, not ${describe(value)}.`);
}

/** Gives the operations on arrays their meanings. One serves one model. */
export class ArrayAlgebra {
  private privateIndices = 0;

  /** An index that no user can name, for loops that may lie inside the user's own. */
  private privateIndex(length: number) {
    return index(`k${++this.privateIndices}′`, ONE, constant(length));
  }

  private summed(
    shape: readonly number[],
    operands: readonly ArrayValue[],
    term: ArrayValue["at"],
  ): Expr {
    const loops = operands.every(isClosed)
      ? axesOf(shape)
      : shape.map((length) => this.privateIndex(length));
    return total(loops, term(loops));
  }

  sum(terms: readonly { inverted: boolean; value: Value }[], refuse: Refuse): ArrayValue {
    const { shape } = terms.map(({ value }) => value).find(isArray) ?? { shape: [] };
    const arrays = terms.map(
      ({ value }) =>
        reshaped(value, shape) ??
        refuse(`Cannot add ${describeShape(shape)} and ${describe(value)}.`),
    );
    return arrayOf(shape, (at) =>
      sumOf(arrays.map((array, k) => (terms[k].inverted ? negate(array.at(at)) : array.at(at)))),
    );
  }

  product(left: Value, right: Value, refuse: Refuse): Value {
    if (!isArray(left))
      return isArray(right)
        ? arrayOf(right.shape, (at) => multiply(left, right.at(at)))
        : multiply(left, right);
    if (!isArray(right)) return this.product(right, left, refuse);
    const [A, B] = [left, right].map((value) => asMatrix(value, "A product of arrays", refuse));
    const [[rows, inner], [height, columns]] = [A.shape, B.shape];
    if (inner !== height) {
      const advice =
        left.shape.length === 1 && right.shape.length === 1
          ? " For their scalar product, write dot(a, b)."
          : "";
      refuse(`Cannot multiply ${describe(left)} by ${describe(right)}.${advice}`);
    }
    if (rows * inner * columns > MOST_PRODUCT_TERMS)
      refuse("This product has over 10^9 terms. Reduce the sizes.");
    const shape = withoutLastOne([rows, columns]);
    const isStored = isClosed(A) && isClosed(B);
    const k = isStored ? index("k", ONE, constant(inner)) : this.privateIndex(inner);
    const at: ArrayValue["at"] = ([i, j = ONE]) => total([k], multiply(A.at([i, k]), B.at([k, j])));
    if (sizeOf(shape) === 1) return at([ONE]);
    return isStored ? stored(tabulate(shape, at(axesOf(shape))), shape) : arrayOf(shape, at);
  }

  power(base: Value, exponent: Value, refuse: Refuse): Value {
    const A = asSquare(base, "A power", (cause) =>
      refuse(`${cause} For each entry, use a subscript in a sum.`),
    );
    const k =
      exponent.kind === "constant" && exponent.value.d === 1n ? exponent.value.valueOf() : NaN;
    if (!(k >= 0 && k <= HIGHEST_POWER))
      refuse(`The power of a matrix must be a whole number from 0 to ${HIGHEST_POWER}.`);
    if (k < 2) return k === 0 ? identityOf(A.shape[0]) : A;
    const root = this.power(A, constant(Math.floor(k / 2)), refuse);
    const even = this.product(root, root, refuse);
    return k % 2 === 0 ? even : this.product(even, A, refuse);
  }

  call(name: string, [first, other]: readonly Value[], refuse: Refuse): Value {
    // A product with one entry has become a number.
    const value = isArray(first) ? first : arrayOf([1, 1], () => first);
    if (name === "dot") {
      const A = value;
      const B =
        reshaped(other, A.shape) ??
        refuse(`dot needs two arrays of one shape, not ${describe(first)} and ${describe(other)}.`);
      return this.summed(A.shape, [A, B], (at) => multiply(A.at(at), B.at(at)));
    }
    if (name === "transpose") {
      const A = asMatrix(value, name, refuse);
      if (!isArray(first)) return first;
      return arrayOf(A.shape.toReversed(), (at) => A.at(at.toReversed()));
    }
    const A = asSquare(value, name, refuse);
    if (name === "trace") return this.summed([A.shape[0]], [A], ([i]) => A.at([i, i]));
    return arrayOf(A.shape, ([i, j]) =>
      select(name === "upper" ? less(i, j) : greater(i, j), A.at([i, j]), ZERO),
    );
  }
}
