/** Reruns the headline experiment of each paper, or of those that are named. */
import { ADDITIVE } from "./additive.js";
import { CONSTRAINED } from "./constrained.js";
import type { Figure, Paper } from "./figures.js";
import { LINEAR } from "./linear.js";
import { MATRICES } from "./matrices.js";
import { MULTIPLICATIVE } from "./multiplicative.js";
import { POISSON } from "./poisson.js";

const PAPERS = new Map<string, Paper>(
  Object.entries({
    ...MULTIPLICATIVE,
    ...ADDITIVE,
    ...LINEAR,
    ...POISSON,
    ...CONSTRAINED,
    ...MATRICES,
  }),
);

function printRow(what: string, printed: string, measured: string, remark: string): void {
  const columns = what.padEnd(48) + printed.padStart(12) + measured.padStart(12);
  console.log(`  ${columns}  ${remark}`.trimEnd());
}

function printFigure([what, { printed, measured, rule, holds, discrepancy }]: Figure): void {
  const word = discrepancy ? "differs" : "agrees";
  printRow(what, printed, measured, `${holds ? word : "FAILS"} (${rule})`);
  if (discrepancy) console.log(`    ${discrepancy}`);
}

async function agrees(name: string, paper: Paper): Promise<boolean> {
  console.log(`${name}: ${paper.authors}, "${paper.title}"\n  ${paper.experiment}`);
  printRow("", "printed", "measured", "");
  try {
    const figures = await paper.run();
    figures.forEach(printFigure);
    return figures.every(([, { holds }]) => holds);
  } catch (error) {
    console.log(`  FAILS: ${String(error)}`);
    return false;
  }
}

const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !PAPERS.has(name));
if (unknown.length > 0) {
  console.error(
    `No such paper: ${unknown.join(", ")}. Choose from ${[...PAPERS.keys()].join(", ")}.`,
  );
  process.exit(2);
}

const chosen = [...PAPERS].filter(([name]) => asked.length === 0 || asked.includes(name));
const failed: string[] = [];
for (const [name, paper] of chosen) {
  const began = performance.now();
  if (!(await agrees(name, paper))) failed.push(name);
  console.log(`  ${((performance.now() - began) / 1000).toFixed(1)} s\n`);
}
console.log(`${chosen.length - failed.length} of ${chosen.length} experiments pass.`);
if (failed.length > 0) {
  console.log(`These fail: ${failed.join(", ")}.`);
  process.exitCode = 1;
}
