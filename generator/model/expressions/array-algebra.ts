/** Sums, products and functions of whole arrays. Each stays a loop, however large the arrays are. */
import { multiply, negate, sumOf } from "../../algebra/graph/arithmetic.js";
import { tabulate, sumOverLoops } from "../../algebra/graph/arrays.js";
import { constant, ONE, ZERO, type Expr, type Index } from "../../algebra/graph/expression.js";
import { axesOf, index, sizeOf } from "../../algebra/graph/indices.js";
import { greater, less, select } from "../../algebra/graph/predicates.js";
import { isInteger, toNumber } from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";
import {
  arrayOf,
  columnAsVector,
  describeShape,
  identityOf,
  isArray,
  reshaped,
  storedArray,
  type ArrayValue,
  type Value,
} from "./array-values.js";

const MAX_PRODUCT_TERMS = 1e9;
const MAX_POWER = 64;

/** One instance serves one model, so that the names of its indices depend on that model alone. */
export class ArrayAlgebra {
  private freshIndexCount = 0;

  /** The sum of terms, of which at least one is an array. An `inverted` term is subtracted. */
  sum(terms: readonly { inverted: boolean; value: Value }[], fail: Fail): ArrayValue {
    const shape = terms.map(({ value }) => value).find(isArray)?.shape ?? [];
    const arrays = terms.map(
      ({ value }) =>
        reshaped(value, shape) ??
        fail(`Cannot add ${describeShape(shape)} and ${describe(value)}.`),
    );
    return arrayOf(shape, (at) =>
      sumOf(arrays.map((array, k) => (terms[k].inverted ? negate(array.at(at)) : array.at(at)))),
    );
  }

  /** A product of numbers, a multiple of an array, or a matrix product. */
  product(left: Value, right: Value, fail: Fail): Value {
    if (!isArray(left)) return multiple(left, right);
    if (!isArray(right)) return multiple(right, left);
    return this.matrixProduct(left, right, fail);
  }

  /** A whole power of a square matrix, by repeated squaring. */
  power(base: Value, exponent: Expr, fail: Fail): Value {
    const A = asSquare(base, "A power", (cause) =>
      fail(`${cause} For each entry, use a subscript in a sum.`),
    );
    const k =
      exponent.kind === "constant" && isInteger(exponent.value) ? toNumber(exponent.value) : NaN;
    if (!(k >= 0 && k <= MAX_POWER)) {
      fail(`The power of a matrix must be a whole number from 0 to ${MAX_POWER}.`);
    }
    if (k === 0) return identityOf(A.shape[0]);
    if (k === 1) return A;
    const halfPower = this.power(A, constant(Math.floor(k / 2)), fail);
    const evenPower = this.product(halfPower, halfPower, fail);
    return k % 2 === 0 ? evenPower : this.product(evenPower, A, fail);
  }

  /** The sum of the products of corresponding entries. */
  dot(left: Value, right: Value, fail: Fail): Expr {
    const A = asArrayValue(left);
    const B =
      reshaped(right, A.shape) ??
      fail(`dot needs two arrays of one shape, not ${describe(left)} and ${describe(right)}.`);
    const loops = this.loopsOver(A.shape, [A, B]);
    return sumOverLoops(loops, multiply(A.at(loops), B.at(loops)));
  }

  transpose(value: Value, fail: Fail): Value {
    if (!isArray(value)) return value;
    const A = asMatrix(value, "transpose", fail);
    return arrayOf(A.shape.toReversed(), (at) => A.at(at.toReversed()));
  }

  trace(value: Value, fail: Fail): Expr {
    const A = asSquare(asArrayValue(value), "trace", fail);
    const [i] = this.loopsOver([A.shape[0]], [A]);
    return sumOverLoops([i], A.at([i, i]));
  }

  /** The strict upper or lower triangle, with 0 elsewhere. */
  triangle(side: "upper" | "lower", value: Value, fail: Fail): ArrayValue {
    const A = asSquare(asArrayValue(value), side, fail);
    const isInside = side === "upper" ? less : greater;
    return arrayOf(A.shape, ([i, j]) => select(isInside(i, j), A.at([i, j]), ZERO));
  }

  /** A product with only one entry becomes a number. */
  private matrixProduct(left: ArrayValue, right: ArrayValue, fail: Fail): Value {
    const A = asMatrix(left, "A product of arrays", fail);
    const B = asMatrix(right, "A product of arrays", fail);
    const [rows, inner] = A.shape;
    const columns = B.shape[1];
    if (inner !== B.shape[0]) {
      const areVectors = left.shape.length === 1 && right.shape.length === 1;
      const advice = areVectors ? " For their scalar product, write dot(a, b)." : "";
      fail(`Cannot multiply ${describe(left)} by ${describe(right)}.${advice}`);
    }
    if (rows * inner * columns > MAX_PRODUCT_TERMS) {
      fail("This product has over 10^9 terms. Reduce the sizes.");
    }

    // A product that does not vary with an enclosing sum is computed once, and stored.
    const canStore = !hasFreeIndex(A) && !hasFreeIndex(B);
    const k = canStore ? index("k", ONE, constant(inner)) : this.freshIndex(inner);
    const at: ArrayValue["at"] = ([i, j = ONE]) =>
      sumOverLoops([k], multiply(A.at([i, k]), B.at([k, j])));
    const shape = columnAsVector([rows, columns]);
    if (sizeOf(shape) === 1) return at([ONE]);
    return canStore ? storedArray(tabulate(shape, at(axesOf(shape))), shape) : arrayOf(shape, at);
  }

  /** Indices for a sum over a shape, which cannot be confused with any that the operands hold. */
  private loopsOver(shape: readonly number[], operands: readonly ArrayValue[]): Index[] {
    if (!operands.some(hasFreeIndex)) return axesOf(shape);
    return shape.map((length) => this.freshIndex(length));
  }

  /** An index under a name that no user can write. */
  private freshIndex(length: number): Index {
    this.freshIndexCount++;
    return index(`k${this.freshIndexCount}′`, ONE, constant(length));
  }
}

/** Whether an array's entries hold the index of a sum or a family around it. */
function hasFreeIndex({ shape, at }: ArrayValue): boolean {
  return at(shape.map(() => ONE)).indices.length > 0;
}

function multiple(factor: Expr, value: Value): Value {
  if (!isArray(value)) return multiply(factor, value);
  return arrayOf(value.shape, (at) => multiply(factor, value.at(at)));
}

function describe(value: Value): string {
  return describeShape(isArray(value) ? value.shape : []);
}

/** A number counts as a 1×1 matrix, since it may be a matrix product that has one entry. */
function asArrayValue(value: Value): ArrayValue {
  return isArray(value) ? value : arrayOf([1, 1], () => value);
}

/** A matrix, or a vector as a matrix of one column. `operation` opens the message for anything else. */
function asMatrix(value: ArrayValue, operation: string, fail: Fail): ArrayValue {
  const [rows, columns = 1] = value.shape;
  return (
    reshaped(value, [rows, columns]) ??
    fail(`${operation} needs a matrix or a vector, not ${describe(value)}.`)
  );
}

function asSquare(value: Value, operation: string, fail: Fail): ArrayValue {
  const isSquare = isArray(value) && value.shape.length === 2 && value.shape[0] === value.shape[1];
  return isSquare ? value : fail(`${operation} needs a square matrix, not ${describe(value)}.`);
}
