import { expect, test } from "vitest";
import { language } from "../helpers/expressions.js";

const { read } = language("a b c m g l e i x p q θ ω_0 in to end true sign mod".split(" "));

test.each([
  ["q**2", "q^2"],
  ["p² + q⁻¹", "p^2 + 1/q"],
  ["ln(q) + arctan(p)", "log(q) + atan(p)"],
  ["a − b·c × π", "a - b*c*pi"],
  ["2q + m g l", "2*q + m*g*l"],
  ["a(b + c)(q)", "a*(b + c)*q"],
  ["ω_0² θ", "(ω_0^2)*θ"],
  ["2e-3", "1/500"],
  ["2e - 3", "2*e - 3"],
  ["1E3 + .5 + 2.", "2005/2"],
  ["-q^2", "-(q^2)"],
  ["a^-b^2", "a^(-(b^2))"],
  ["a/b/c", "a/(b*c)"],
  ["(1/2) m q^2 p", "m*p*q*q/2"],
  ["in + to + end + true + mod", "mod + true + end + to + in"],
  ["sign * sign(q)", "sign(q) * sign"],
])("%s means %s", (typed, plain) => {
  expect(read(typed)).toBe(read(plain));
});

test.each([
  ["1/2x", "write (1/2)*x or 1/(2*x)"],
  ["a/2b", "write (a/2)*b or a/(2*b)"],
  ["p^2/2m", "ambiguous"],
  ["1,5", "the number 1.5, or the two numbers 1 and 5"],
  ["sin(1,5)", "the number 1.5"],
  ["1 000", "operator is missing"],
  ["sin q", "is a function"],
  ["coss(q)", 'Did you mean "cos"'],
  ["mg", "write m*g"],
  ["E", 'Unknown name "E"'],
  ["q +", "ends too early"],
  ["q + * p", 'Unexpected "*"'],
  ["(q + p", "never closed"],
  ["q + p)", "closes nothing"],
  ["q[1]", "not an array"],
  ["q/(a - a)", "Division by zero"],
  ["1e999", "outside the range"],
  ["atan2(q)", "takes 2 arguments"],
  ["sum(q, i, 1, a)", "whole numbers"],
  ["process.exit(1)", '"." cannot be used'],
  ["q = 3", '"=" cannot be used'],
  ["constructor", "Unknown name"],
  ["", "empty"],
  ["sin.(q)", "Write ( without the point"],
  ["np.sin(q)", 'Write sin, without "np."'],
  ["2*Math.PI", 'Write pi, without "Math."'],
  ["scipy.special.expm1(q)", 'Write expm1, without "scipy.special."'],
  ["\\frac{p^2}{2}", "not LaTeX"],
  ["q^{2}", "not LaTeX"],
  ["$p^2 + q^2$", "not LaTeX"],
  ["|q|", "abs(x)"],
  ["1.5d-3*q", "For the number 1.5d-3, write 1.5e-3."],
  ["2D0", "write 2e0"],
  ["1_000", "without _"],
  ["None", "leave this out"],
  ["omega*q", "Declare it under parameters"],
  ["mass[1]", "Declare it under data"],
  ["mg(1 - cos(q))", "write m*g"],
])("%s is refused", (typed, message) => {
  expect(() => read(typed)).toThrow(message);
});

test.each(["wrap(q)^2", "wrap (q + 1)", "wrap(t)", "wrap(q, p)", "wrap(1, 2)"])(
  "%s names an unknown function, and not a missing parameter",
  (typed) => {
    expect(() => read(typed)).toThrow(/Unknown function "wrap".* The functions are /);
    expect(() => read(typed)).not.toThrow("parameters");
  },
);
