import { compile } from "darboux";
import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { readModel } from "../../generator/model/read.js";
import { fileWith, utf16 } from "../helpers/files.js";

test("keys, methods, options and words may be in any case, and a scalar does for a list of one", async () => {
  const plain =
    "data: { c: [2] }\ncoordinates: ['q[1:2]']\nmomenta: ['p[1:2]']\nboundary: zero\nhamiltonian: c[1]*dot(q, q)^2 + dot(p, p)\nnoise: [{ for: 'k = 1:2', hamiltonian: 'q[k+1]' }]\ninitial: { q: 1, p: 0 }\nschemes: { a: { method: generating-function, weakOrder: 2, truncation: none } }";
  const upperCase = plain
    .replace(
      /\b(data|coordinates|boundary|zero|for|hamiltonian|method|generating-function|weakOrder|none)\b/g,
      (word) => word.toUpperCase(),
    )
    .replace("[2]", "2")
    .replace("['q[1:2]']", "q[1:2]");
  const finalState = async (contents) =>
    integrate(await compile(fileWith(contents)), { step: 0.1, until: 1, seed: 1 }).state;
  expect(await finalState(utf16(`\uFEFF${upperCase.replaceAll("\n", "\r\n")}`))).toEqual(
    await finalState(plain),
  );
  expect(() => readModel(fileWith(upperCase.replace("c[1]", "C[1]")))).toThrow(/file:5:14: .*"C"/);
  expect(() => readModel(fileWith(`${plain}\nInitial: {}`))).toThrow("given twice");
});
