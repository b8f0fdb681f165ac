import katex from "katex";
import { describe, expect, test } from "vitest";
import { add, multiply } from "../../../generator/algebra/graph/arithmetic.js";
import { ONE, variable, ZERO } from "../../../generator/algebra/graph/expression.js";
import {
  and,
  atMost,
  equal,
  finite,
  indicator,
  less,
  not,
  or,
  select,
} from "../../../generator/algebra/graph/predicates.js";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { inFull } from "../../../generator/algebra/print/formulas.js";
import { escapeLatex, typeset } from "../../../generator/algebra/print/latex.js";
import { readFormula } from "../../../generator/algebra/print/read.js";
import { textOf } from "../../../generator/algebra/print/text.js";
import { leaf } from "../../../generator/algebra/print/tree.js";
import { shortened } from "../../../generator/algebra/print/width.js";

const x = variable("x");
const y = variable("y");

test.each([
  [less(ZERO, x), "x > 0", "x > 0"],
  [atMost(x, add(y, ONE)), "x <= y + 1", String.raw`x \le y + 1`],
  [not(equal(x, y)), "not(x == y)", String.raw`\text{not }\left(x = y\right)`],
  [
    or(and(less(x, y), finite(x), less(y, ONE)), equal(x, ONE)),
    "(x < y and finite(x) and y < 1) or x == 1",
    String.raw`\left(x < y \text{ and } x \text{ is finite} \text{ and } y < 1\right) \text{ or } x = 1`,
  ],
  [multiply(y, indicator(less(x, y))), "y*select(x < y, 1, 0)", String.raw`y\,\mathbf{1}_{x < y}`],
  [
    select(less(x, ZERO), ZERO, select(less(x, ONE), x, y)),
    "select(x < 0, 0, select(x < 1, x, y))",
    String.raw`\begin{cases}0 & \text{if } x < 0 \\ x & \text{if } x < 1 \\ y & \text{otherwise}\end{cases}`,
  ],
])("predicate %# prints as text and as LaTeX", (predicate, text, expected) => {
  expect(inFull(predicate)).toBe(text);
  expect(typeset(text)).toBe(expected);
});

describe("LaTeX", () => {
  test.each([
    ["a - (b - c)", String.raw`a - \left(b - c\right)`],
    ["(a*b)^(1/3)", String.raw`\left(a\,b\right)^{\frac{1}{3}}`],
    ["(1e-30)^x", String.raw`\left(1 \cdot 10^{-30}\right)^{x}`],
    ["x*2^y", String.raw`x \cdot 2^{y}`],
    ["sum(x, i, 1, 3)*y", String.raw`\left(\sum_{i=1}^{3} x\right)\,y`],
    ["y*sum(x + 1, i, 1, 3)", String.raw`y\,\sum_{i=1}^{3} \left(x + 1\right)`],
  ])("keeps the meaning of %s", (text, expected) => {
    expect(typeset(text)).toBe(expected);
  });

  test.each(["input", "and", "not", "true", "sum", "__proto__", "_", "a$b", "θ_1_"])(
    "shows the name %s as it is",
    (name) => {
      const html = katex.renderToString(typeset(`2*${name}^2`), {
        output: "html",
        strict: "ignore",
      });
      expect(html.replace(/<[^>]*>/g, "")).toBe(`2${name}2`);
    },
  );

  test("finds no command in escaped text", () => {
    expect(escapeLatex(String.raw`\input{a_b} 5%`)).toBe(
      String.raw`\textbackslash{}input\{a\_b\} 5\%`,
    );
  });
});

const multiples = Array.from({ length: 40 }, (_, k) => `sin(${k + 2}*x)`);

test.each([
  ["sum", multiples.reduce((sum, term, k) => `${sum} ${k % 3 ? "-" : "+"} ${term}`)],
  ["product", `${multiples.slice(0, 20).join("*")}/(${multiples.slice(20).join("*")})`],
  ["nest of calls", multiples.reduce((inner, term) => `atan2(${inner}, ${term})^2`)],
])("a long %s is cut to the width, and keeps its value", (_, text) => {
  const room = 50;
  const scope = { x: 0.37 };
  const lines = [];
  const namer = {
    room,
    define(part) {
      const value = textOf(shortened(part, room, namer));
      const name = `u${lines.push(value)}`;
      scope[name] = math.evaluate(value, scope);
      return leaf("name", name);
    },
  };
  expect(textOf(readFormula(text))).toBe(text);
  const short = textOf(shortened(readFormula(text), room, namer));
  expect([short, ...lines].filter(({ length }) => length > room)).toEqual([]);
  expect(math.evaluate(short, scope) / math.evaluate(text, scope)).toBeCloseTo(1, 12);
});
