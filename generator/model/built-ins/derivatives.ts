/** `diff`, `grad` and `curl`. */
import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { gradientIn } from "../../algebra/calculus/gradient.js";
import { add, subtract } from "../../algebra/graph/arithmetic.js";
import { element, generalEntry, tabulate } from "../../algebra/graph/arrays.js";
import { ONE, variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { mentions, postorder, replacement, substitution } from "../../algebra/graph/traverse.js";
import { isInteger, toNumber } from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";
import {
  describe,
  entriesOf,
  isArray,
  listed,
  mapEntries,
  reshaped,
  shapeOfValue,
  storedArray,
  type Value,
} from "../operations/array-values.js";
import { isComplex, linear, realPart, type Numeric } from "../operations/complex.js";
import { isCondition } from "../operations/conditions.js";
import { offsetOf, type Syntax } from "../syntax/syntax.js";
import type { BuiltIn, CallSite } from "./call-site.js";

const NOT_A_VARIABLE =
  "A derivative is taken in a variable, a parameter, t, or a function's own argument. For a definition, write a function of it.";

/** d/dε at ε = 0. `moved` gives a value with one number moved by ε. */
function rateOf(moved: (shift: Expr) => Numeric): Numeric {
  const epsilon = variable("ε");
  const derivative = derivativeAlong([[epsilon, ONE]]);
  const atZero = substitution([[epsilon, ZERO]]);
  return linear([moved(epsilon)], ([part]) => mapEntries(part, (x) => atZero(derivative(x))));
}

/** Whether f reads the entry's array only at that entry, and at others that are surely not it. */
function readsOnlyApart(f: Expr, entry: Expr): boolean {
  const [array, ...subscripts] = entry.args;
  const holdsArray = mentions([array as Variable]);
  const isApart = (other: Expr) =>
    subscripts.some((subscript, k) => {
      const gap = subtract(subscript, other.args[k + 1]);
      return gap.kind === "constant" && gap !== ZERO;
    });
  return postorder([f]).every((node) => {
    if (node.kind === "scatter") return !holdsArray(node);
    return node.args[0] !== array || node === entry || isApart(node);
  });
}

function partialDerivative(f: Expr, x: Expr, fail: Fail): Expr {
  if (x.kind === "variable") return derivativeAlong([[x, ONE]])(f);
  const [array, ...subscripts] = x.args;
  if (x.kind !== "element" || array.kind !== "variable") return fail(NOT_A_VARIABLE);
  if (readsOnlyApart(f, x)) return rateOf((shift) => replacement([[x, add(x, shift)]])(f)) as Expr;
  if (f.indices.length > 0) {
    fail(
      `This holds other entries of "${array.name}", which may be the same one. Define a function of the entry, and differentiate inside it.`,
    );
  }
  return element(tabulate(array.shape, gradientIn([array])(f)[0]), subscripts);
}

/** The derivative of the node f in each entry of the node x. */
function derivativesOf(f: Syntax, x: Syntax, site: CallSite): Numeric[] {
  const { reader, fail } = site;
  if (x.kind === "list") return x.args.flatMap((item) => derivativesOf(f, item, site));
  const argument = x.kind === "name" ? reader.local(x.token.text) : undefined;
  if (x.kind === "name" && argument && !isCondition(argument) && !isComplex(argument)) {
    const entries = isArray(argument) ? entriesOf(argument) : [argument];
    return entries.map((entry, k) =>
      rateOf((shift) => {
        const moved = entries.with(k, add(entry, shift));
        const meaning = isArray(argument) ? listed(argument.shape, moved) : moved[0];
        return reader.binding(x.token.text, meaning).numeric(f);
      }),
    );
  }
  const value = reader.numeric(f);
  const target = reader.real(x);
  if (x.kind === "name" && x.token.text === "t") {
    const whole = realPart(value);
    site.notePartialInTime(
      isArray(whole) ? (whole.entries ?? [whole.at(axesOf(whole.shape))]) : [whole],
    );
  }
  return (isArray(target) ? entriesOf(target) : [target]).map((entry) =>
    linear([value], ([part]) => {
      const derivative = mapEntries(part, (y) => partialDerivative(y, entry, fail));
      // An array's entries are worked out late, so one is asked for now, to show any fault.
      if (isArray(derivative)) derivative.at(derivative.shape.map(() => ONE));
      return derivative;
    }),
  );
}

const MAX_ORDER = 8;

/** For diff(f, x, n): f inside n − 1 further calls of diff. */
function withDerivatives({ args, reader, fail }: CallSite): Syntax {
  const [f, x] = args;
  const order = args.length === 3 ? reader.number(args[2]) : ONE;
  const n = order.kind === "constant" && isInteger(order.value) ? toNumber(order.value) : NaN;
  if (!(n >= 1 && n <= MAX_ORDER)) {
    fail(
      `The order of diff is a whole number from 1 to ${MAX_ORDER}. For a mixed derivative, write diff(diff(f, x), y).`,
    );
  }
  const token = { kind: "name", text: "diff", offset: offsetOf(f) } as const;
  let inner = f;
  for (let k = 1; k < n; k++) inner = { kind: "call", token, args: [inner, x] };
  return inner;
}

export const DIFF: BuiltIn = {
  arities: [2, 3],
  usage: "diff(f, x), or diff(f, x, n) for the n-th derivative",
  apply(site) {
    const [, x] = site.args;
    const f = withDerivatives(site);
    if (isArray(site.reader.real(x))) site.fail("diff takes one variable. Write grad(f, [x, y]).");
    return derivativesOf(f, x, site)[0];
  },
};

/** The variable, if this array is the whole of one. */
function wholeVariable(value: Value): Variable | undefined {
  if (!isArray(value) || value.entries) return undefined;
  const entry = value.at(axesOf(value.shape));
  const array = entry.args.at(0);
  return array?.kind === "variable" && generalEntry(array) === entry ? array : undefined;
}

export const GRAD: BuiltIn = {
  arities: [2],
  usage: "grad(f, [x, y])",
  apply(site) {
    const { args, reader, fail } = site;
    const value = reader.numeric(args[0]);
    if (isArray(realPart(value))) fail(`grad needs a number, not ${describe(realPart(value))}.`);
    const target = reader.real(args[1]);
    const whole = wholeVariable(target);
    const isLocal = args[1].kind === "name" && reader.local(args[1].token.text);
    if (whole && !isLocal && !isComplex(value) && !isArray(value) && value.indices.length === 0) {
      return storedArray(tabulate(whole.shape, gradientIn([whole])(value)[0]), whole.shape);
    }
    const partials = derivativesOf(args[0], args[1], site);
    if (!isArray(target)) return partials[0];
    return linear(partials, (parts) => listed(shapeOfValue(target), parts as Expr[]));
  },
};

export const CURL: BuiltIn = {
  arities: [2],
  usage: "curl(A, [x, y, z])",
  apply(site) {
    const { args, reader, fail } = site;
    const asVector = (value: Value) =>
      reshaped(value, [3]) ?? fail(`curl needs two vectors of 3, and one is ${describe(value)}.`);
    for (const arg of args) asVector(reader.real(arg));
    return linear(derivativesOf(args[0], args[1], site), (columns) => {
      const d = columns.map((column) => entriesOf(asVector(column)));
      const component = (j: number, k: number) => subtract(d[j][k], d[k][j]);
      return listed([3], [component(1, 2), component(2, 0), component(0, 1)]);
    });
  },
};
