import { expect, test } from "vitest";
import { boundedAnswer } from "../../generator/systems/nerdamer-budget.js";

test("a question that needs too many operations gets no answer, and spoils no later one", () => {
  expect(boundedAnswer("expand((x0+x1+x2+x3+x4+x5)^40)")).toBeUndefined();
  expect(boundedAnswer("integrate(cos(x0), x0)")).toBe("sin(x0)");
});
