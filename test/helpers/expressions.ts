import fc from "fast-check";
import { doubleArithmetic, evaluator } from "../../generator/algebra/graph/evaluate.js";
import { variable } from "../../generator/algebra/graph/expression.js";
import { Scope } from "../../generator/model/expressions/scope.js";

const fail = (cause) => {
  throw new Error(cause);
};

/** Reads expressions in the given variables. An entry such as ["q", [5]] is an array. */
export function language(declarations, boundary = undefined) {
  const scope = new Scope({ boundary });
  const variables = {};
  for (const item of declarations) {
    const [name, shape] = Array.isArray(item) ? item : [item, []];
    variables[name] = variable(name, shape);
    scope.declare(name, () => variables[name], fail);
  }
  return { read: (text) => scope.read(text, fail), variables };
}

export const valuesAt = (x, point, loops = undefined) =>
  evaluator(doubleArithmetic(({ name }, k) => [point[name]].flat()[k]))(x, loops);

/** Smooth expressions in q and p that are defined everywhere, and that mathjs reads alike. */
export const smoothExpression = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 4, depthSize: "large" },
    fc.constantFrom("q", "p", "q", "p", "0.3", "2", "(-1.5)"),
    fc.tuple(tie("any"), fc.constantFrom("+", "-", "*"), tie("any")).map((x) => `(${x.join(" ")})`),
    fc.tuple(tie("any"), tie("any")).map(([a, b]) => `(${a} * p - ${b} * q)`),
    fc.tuple(tie("any"), tie("any")).map(([a, b]) => `(${a} / (2 + ${b}^2))`),
    fc.tuple(tie("any"), fc.constantFrom(2, 3)).map(([a, k]) => `(${a}^${k})`),
    fc
      .tuple(fc.constantFrom("sin", "cos", "atan", "tanh", "asinh"), tie("any"))
      .map(([f, a]) => `${f}(${a})`),
    fc
      .tuple(fc.constantFrom("sqrt", "log", "cbrt", "log10", "acosh"), tie("any"))
      .map(([f, a]) => `${f}(2 + ${a}^2)`),
    fc
      .tuple(fc.constantFrom("exp", "tan", "asin", "acos", "atanh", "sinh", "cosh"), tie("any"))
      .map(([f, a]) => `${f}(sin(${a})/2)`),
  ),
})).any;

export const coordinate = fc.integer({ min: -150, max: 150 }).map((k) => k / 100 + 0.003);
