/** Bad input in the language of functions, arrays and baths gets its place, and what to write instead. */
import { expect, test } from "vitest";
import { modelFrom } from "../../../generator/model/read.js";
import { Source } from "../../../generator/model/source/source.js";

const PLANE = "coordinates: [x, y]\nmomenta: [u, v]\ninitial: { x: 1, y: 0, u: 0, v: 1 }\n";
const FREE = `${PLANE}hamiltonian: u^2 + v^2\n`;
const withH = (text, definitions = "") =>
  `${PLANE}hamiltonian: ${text}\n${definitions && `definitions:\n  ${definitions}`}`;
const withL = (text) =>
  `coordinates: [x, y]\nvelocities: [u, v]\ninitial: { x: 1, y: 0, u: 0, v: 1 }\nlagrangian: ${text}`;
const SPIN =
  "state: [x, y, z]\ninitial: { x: 1, y: 0, z: 0 }\nhamiltonian: z\nbrackets:\n  x, y: z\n";
const doubling = Array.from({ length: 40 }, (_, k) => `f${k + 1}(s): f${k}(f${k}(s) + 1)`).join(
  "\n  ",
);

test.each([
  [withH("f(x, y)", "f(r): r^2"), "4:14", "f takes 1 argument: f(r)"],
  [withH("f(x)", "f(r): g(r)\n  g(r): f(r - 1)"), "7:9", "f → g → f"],
  [withH("f40(x)", `f0(s): sin(s)\n  ${doubling}`), "", "size limit"],
  [withH("x", "sin(r): r"), "6:3", "built-in function"],
  [withH("dot([x, y], [u, v, 0])"), "4:14", "one shape"],
  [withH("norm(cross([x, y], [u, v]))"), "4:19", "two vectors of 3"],
  [withH("2*[x, y]"), "4:14", "A number is needed here"],
  [withH("norm([x, y]^2)"), "4:20", "write .^"],
  [withH("norm([[x, y], [u]])"), "4:29", "one shape"],
  [withH("u*(x > 0)"), "4:17", "if(condition, 1, 0)"],
  [withH("if(x, u, v)"), "4:17", "A condition is needed"],
  [withH("if(x = 0, u, v)"), "4:19", "write =="],
  [withH("diff(r^2, r)", "r: x + y"), "4:14", "write a function of it"],
  [withH("besselj(0.5, x)"), "4:14", "whole"],
  [`${FREE}observables:\n  c[k]: k*x`, "6:3", "[k = 1:10]"],
  [`${FREE}friction: [1, 2, 3]`, "5:12", "2 values, or a 2×2 matrix"],
  [`${FREE}friction: { x: 1 }`, "5:13", "not a momentum"],
  [`${FREE}friction: u^2`, "5:11", 'under "drift"'],
  [`${FREE}temperature: 1`, "5:1", '"friction" or a "relaxation"'],
  [`${FREE}friction: 1\ntemperature: -1`, "6:14", "temperature is negative"],
  [`${FREE}friction: [[1, 3], [3, 1]]\ntemperature: 1`, "6:14", "positive semidefinite"],
  [`${FREE}friction: [[0, 1], [1, 1]]\ntemperature: 1`, "6:14", "positive semidefinite"],
  [`${FREE}friction: [[2, 1], [1, 2]]\ntemperature: [1, 2]`, "6:14", "Give one value"],
  [`${withH("sqrt(1 + u^2) + v^2")}friction: 1\ntemperature: 1`, "6:14", "quadratic form"],
  [`${FREE}noise: [{ hamiltonian: x, correlationTime: 0 }]`, "5:44", "must be positive"],
  [`${FREE}drift: { w: 1 }`, "5:10", "not a state variable"],
  [withL("(u + v)^2"), "4:13", "singular"],
  [withL("u^2 + y^2*v^2"), "4:13", "singular"],
  [withL("-sqrt(2 - u^2 - v^2)"), "4:13", "at most quadratic"],
  ["amplitudes: z\ninitial: { z: 1 }\nhamiltonian: z^2", "3:14", "Add its conjugate"],
  [`${SPIN}  y, x: z`, "6:3", "second value"],
  [`${SPIN}  y, w: z`, "6:3", 'Unknown name "w"'],
  [`${SPIN}  z, z: 1`, "6:3", "with itself"],
  [`${SPIN}casimirs: { C: x }`, "6:16", "not a Casimir"],
  [
    "coordinates: q\nmomenta: p\nhamiltonian: p^2\ninitial: { q: p, p: q }",
    "4:21",
    "in terms of itself",
  ],
])("bad input %# names its place and cause", (text, place, cause) => {
  const read = () => modelFrom(Source.fromText(text, "m.yaml"));
  expect(read).toThrow(`m.yaml:${place}`);
  expect(read).toThrow(cause);
});
