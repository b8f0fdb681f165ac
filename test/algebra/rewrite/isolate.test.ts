import { expect, test } from "vitest";
import { isolate } from "../../../generator/algebra/rewrite/isolate.js";
import { language, valuesAt } from "../../helpers/expressions.js";

const { read, variables } = language(["q", "p", "d"]);
const { q, p, d } = variables;
q.typical = [-0.4];
p.typical = [2];

test.each([
  "log(-q)/p",
  "3 - 1/q",
  "q^2/2",
  "q^3",
  "log(q/(q - 1))",
  "2*atan(p*q)",
  "exp(-q)^2",
  "(1 - q)^p",
])("%s is solved for q on the branch of its typical value", (text) => {
  const [value] = valuesAt(read(text), { q: -0.3, p: 2 });
  expect(valuesAt(isolate(read(text), q, d), { d: value, p: 2 })[0]).toBeCloseTo(-0.3, 13);
});
