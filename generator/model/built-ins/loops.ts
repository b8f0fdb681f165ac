/** `sum` and `prod`: over an index, or over the entries of an array. */
import { absolute, multiply } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr, type Index } from "../../algebra/graph/expression.js";
import { call, PI } from "../../algebra/graph/functions.js";
import {
  index,
  isIndexArithmetic,
  isSubscript,
  lengthOf,
  sizeOf,
} from "../../algebra/graph/indices.js";
import { and, atLeast, atMost, indicator, less, select } from "../../algebra/graph/predicates.js";
import { valuesOfIndex } from "../expressions/ranges.js";
import {
  entriesOf,
  entrywise,
  freeIndicesOf,
  isArray,
  mapEntries,
  type Value,
} from "../operations/array-values.js";
import { linear, realPart } from "../operations/complex.js";
import type { BuiltIn, CallSite, Reader } from "./call-site.js";

const MAX_TERMS = 1e8;
const TOO_MANY_TERMS = `This sum has more than ${MAX_TERMS.toExponential()} terms. Reduce the sizes.`;

/** The graph's loops only add. So a product is written out, and a longer one goes by logarithms. */
const MAX_WRITTEN_FACTORS = 128;

/** The loop of name(term, i, first, last), and the reader of its term for a value of i. */
function loopOf(name: string, { args, reader, fail }: CallSite) {
  const [, counter, first, last] = args;
  if (counter.kind !== "name") return fail(`The second argument of ${name} must name its index.`);
  const word = counter.token.text;
  if (reader.local(word)) fail(`The index "${word}" is already in use here. Choose another.`);

  const from = reader.number(first);
  const to = reader.number(last);
  const isTooLarge = (end: Expr) => isIndexArithmetic(end) && !isSubscript(end);
  if (isTooLarge(from) || isTooLarge(to)) fail(TOO_MANY_TERMS);
  if (!isSubscript(from) || !isSubscript(to)) {
    fail(`The bounds of a ${name} must be whole numbers made of sizes and outer indices.`);
  }
  const loop = index(reader.unusedIndexName(word), from, to);
  return { loop, at: (value: Expr): Reader => reader.binding(word, value) };
}

function requireFewTerms(loop: Index, term: Value, { fail }: CallSite): void {
  const nestedLoops = new Set([...loop.indices, ...freeIndicesOf(term)]);
  if (sizeOf([...nestedLoops].map(lengthOf)) > MAX_TERMS) fail(TOO_MANY_TERMS);
}

export const SUM: BuiltIn = {
  arities: [1, 4],
  usage: "sum(term, i, first, last), or sum(array)",
  apply(site) {
    const { args, reader, arrays } = site;
    if (args.length === 1) {
      const array = reader.numeric(args[0]);
      if (!isArray(realPart(array))) site.fail(`This is no array. Write ${SUM.usage}.`);
      return linear([array], ([part]) => arrays.total(part));
    }
    const { loop, at } = loopOf("sum", site);
    if (lengthOf(loop) === 0) return ZERO;
    const term = at(loop).numeric(args[0]);
    requireFewTerms(loop, realPart(term), site);
    return linear([term], ([part]) => arrays.sumOver(loop, part));
  },
};

/** Π x = cos(π Σ [x < 0]) · exp Σ log|x|, where `total` takes the sum. */
function productByLogarithms(factor: Value, total: (term: Value) => Value, site: CallSite): Value {
  const negatives = total(mapEntries(factor, (x) => indicator(less(x, ZERO))));
  const logarithm = total(mapEntries(factor, (x) => call("log", absolute(x))));
  const combine = ([count, sum]: Expr[]) =>
    multiply(call("cos", multiply(PI, count)), call("exp", sum));
  return entrywise([negatives, logarithm], combine, site.fail);
}

export const PRODUCT: BuiltIn = {
  arities: [1, 4],
  usage: "prod(factor, i, first, last), or prod(array)",
  apply(site) {
    const { args, reader, arrays, fail } = site;
    if (args.length === 1) {
      const array = reader.real(args[0]);
      if (!isArray(array)) return fail(`This is no array. Write ${PRODUCT.usage}.`);
      if (sizeOf(array.shape) <= MAX_WRITTEN_FACTORS) return multiply(...entriesOf(array));
      return productByLogarithms(array, (term) => arrays.total(term), site);
    }
    const { loop, at } = loopOf("prod", site);
    if (lengthOf(loop) > MAX_WRITTEN_FACTORS) {
      const factor = at(loop).real(args[0]);
      requireFewTerms(loop, factor, site);
      return productByLogarithms(factor, (term) => arrays.sumOver(loop, term), site);
    }
    const factors = valuesOfIndex(loop).map((value) => {
      const k = constant(value);
      const isInside = and(atLeast(k, loop.from), atMost(k, loop.to));
      const factor = at(k).guardedBy(isInside).real(args[0]);
      return mapEntries(factor, (x) => select(isInside, x, ONE));
    });
    return entrywise(factors, (entries) => multiply(...entries), fail);
  },
};
