/** Takes common factors out of sums where that makes them shorter to read: a·x + b·x is (a + b)·x. */
import {
  factorsOf,
  linearCombination,
  powerProduct,
  scale,
  splitWeight,
  termsOf,
  type Factor,
  type Term,
} from "../graph/arithmetic.js";
import { rationalLabel, type Expr } from "../graph/expression.js";
import { memoisedFold, postorder, rebuild } from "../graph/traverse.js";
import { equalsOne, isInteger, RATIONAL_ONE, type Rational } from "../numbers/rational.js";
import { exponentIn } from "./polynomial.js";

/** The search is quadratic in the number of terms. */
const MAX_FACTORED_TERMS = 200;
/** What a pair of brackets adds to a formula, in characters. */
const COST_OF_BRACKETS = 2;
/** A bracket is scaled to whole coefficients if none of them is then larger. */
const LARGEST_COEFFICIENT = 100;

/** How often each node under the roots is an argument or a root. */
export function countUses(roots: readonly Expr[]): Map<Expr, number> {
  const uses = new Map<Expr, number>();
  const count = (node: Expr) => uses.set(node, (uses.get(node) ?? 0) + 1);
  roots.forEach(count);
  for (const node of postorder(roots)) node.args.forEach(count);
  return uses;
}

/**
 * The rewrite, for expressions that are read together. A sum that they use twice stays whole, and
 * its multiples, such as −a − b, hold it as an argument, so that one name can serve them all.
 */
export function commonFactoring(roots: readonly Expr[]): (x: Expr) => Expr {
  const uses = countUses(roots);
  const shared = new Set<Expr>();

  function withoutBrackets([weight, core]: Term): Term[] {
    if (core.kind !== "sum" || !equalsOne(weight.abs()) || shared.has(core)) {
      return [[weight, core]];
    }
    return termsOf(core).map(([inner, term]) => [inner.mul(weight), term]);
  }

  return memoisedFold((node, args) => {
    const rebuilt = rebuild(node, args);
    if (node.kind !== "sum" || node.args.length === 1) return rebuilt;
    const terms = termsOf(rebuilt);
    const opened = terms.flatMap(withoutBrackets);
    const sum = opened.length > terms.length ? linearCombination(opened) : rebuilt;
    const [weight, core] = splitWeight(factoredSum(sum));
    if ((uses.get(node) ?? 0) > 1) shared.add(core);
    return scale(weight, core);
  });
}

/** Greedily, the factor that saves most comes out first. */
function factoredSum(sum: Expr): Expr {
  const terms = termsOf(sum);
  const holders = terms.length <= MAX_FACTORED_TERMS ? bestBracket(terms) : undefined;
  if (!holders) return sum;

  const others = terms.filter((term) => !holders.includes(term));
  const common = commonFactorsOf(holders);
  const cofactors = holders.map(([weight, term]): Term => [weight, withoutFactors(term, common)]);
  const inside = termsOf(factoredSum(linearCombination(cofactors)));
  const content = contentOf(inside);
  const bracket = linearCombination(inside.map(([weight, term]) => [weight.div(content), term]));
  const product: Term = [content, powerProduct([...common, [bracket, RATIONAL_ONE]])];
  // The product may have a factor in common with the other terms. Each round leaves fewer of them.
  const combined = linearCombination([product, ...others]);
  return termsOf(combined).length < terms.length ? factoredSum(combined) : combined;
}

function withoutFactors(term: Expr, common: readonly Factor[]): Expr {
  const rest = factorsOf(term).flatMap(([base, exponent]): Factor[] => {
    const taken = common.find(([other]) => other === base)?.[1];
    if (!taken) return [[base, exponent]];
    return isSame(exponent, taken) ? [] : [[base, exponent.sub(taken)]];
  });
  return powerProduct(rest);
}

/** Faster than `equals`, which parses its argument first. */
const isSame = (a: Rational, b: Rational) => a.n === b.n && a.d === b.d && a.s === b.s;

/**
 * The terms with one factor in common that gain most from a bracket, if any do. They hold it to the
 * same power, so a series in h stays a sum of its orders. A lone variable is left out,
 * so q + q·x stays an increment of q.
 */
function bestBracket(terms: readonly Term[]): Term[] | undefined {
  const holdersByFactor = new Map<string, Term[]>();
  for (const term of terms) {
    if (term[1].kind === "variable" || term[1].kind === "element") continue;
    for (const [base, exponent] of factorsOf(term[1])) {
      const key = `${base.id}^${rationalLabel(exponent)}`;
      const holders = holdersByFactor.get(key) ?? [];
      holders.push(term);
      holdersByFactor.set(key, holders);
    }
  }

  let best: Term[] | undefined;
  let bestSaving = -1;
  for (const holders of holdersByFactor.values()) {
    const saving = holders.length > 1 ? savingOf(holders) : -1;
    if (saving <= bestSaving) continue;
    best = holders;
    bestSaving = saving;
  }
  return best;
}

/** The bases that all the terms hold on the same side of the fraction, each to its lowest power. */
function commonFactorsOf(terms: readonly Term[]): Factor[] {
  return factorsOf(terms[0][1]).flatMap(([base, first]): Factor[] => {
    let lowest = first;
    for (const [, term] of terms) {
      const exponent = exponentIn(term, base);
      if (exponent.n === 0n || exponent.s !== first.s) return [];
      if (exponent.n * lowest.d < lowest.n * exponent.d) lowest = exponent;
    }
    return [[base, lowest]];
  });
}

/** Roughly how many characters are saved by taking the common factors out of the terms. */
function savingOf(terms: readonly Term[]): number {
  let saving = -COST_OF_BRACKETS;
  for (const [base, lowest] of commonFactorsOf(terms)) {
    const freed = terms.filter(([, term]) => isSame(exponentIn(term, base), lowest));
    saving += (freed.length - 1) * costOfFactor(base);
  }
  return saving;
}

/** Its characters, with its `*`. A compound factor is either short, or will be named. */
function costOfFactor(base: Expr): number {
  return base.kind === "variable" ? base.name.length + 1 : 7;
}

/**
 * The number to take out with the factors. It is the largest weight if the others are unit fractions
 * of that, as in x·(a + b/2). Otherwise it leaves whole numbers, as in x·(5a + 4b)/8, if they are small.
 */
function contentOf(terms: readonly Term[]): Rational {
  if (terms.length === 0) return RATIONAL_ONE;
  const weights = terms.map(([weight]) => weight.abs());
  const largest = weights.reduce((a, b) => (b.gt(a) ? b : a));
  if (weights.every((weight) => isInteger(largest.div(weight)))) return largest;
  const divisor = weights.reduce((a, b) => a.gcd(b));
  return largest.div(divisor).lte(LARGEST_COEFFICIENT) ? divisor : RATIONAL_ONE;
}
