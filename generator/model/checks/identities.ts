/** The identities of a Poisson model: Jacobi's, and those of its Casimirs and its chart. */
import { Bracket } from "../../algebra/calculus/bracket.js";
import { add, negate, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { mentions, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { identity } from "../../algebra/linear/matrix.js";
import { dot, type Vector } from "../../algebra/linear/vector.js";
import { describeValue, inFull, writtenSize } from "../../algebra/print/formulas.js";
import { simplified } from "../../algebra/rewrite/simplify.js";
import { LocalTest } from "../../algebra/zero-test/local-test.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import type { Chart, ChartVariable, Model } from "../model.js";
import { variablesOf } from "../sections/chart.js";
import type { KeyPath } from "../source/source.js";

const LARGEST_SHOWN = 40;

function shown(x: Expr): string {
  const short = simplified(x, new ZeroTest());
  if (writtenSize()(short) <= LARGEST_SHOWN) return inFull(short);
  return `${describeValue(typicalValues(x)[0])} at the start`;
}

/** What is wrong with the Jacobi identity, if anything is. */
export function jacobiFault({ state, structure }: Model): string | undefined {
  if (!structure?.flat().some(mentions(state))) return undefined;
  const [bracket, test] = [new Bracket(state, structure), new LocalTest()];
  const cyclicSum = (covectors: readonly Vector[]) => {
    const F = covectors.map((a) => dot(a, state));
    return sumOf(F.map((_, k) => bracket.of(bracket.of(F[k], F[(k + 1) % 3]), F[(k + 2) % 3])));
  };
  const fails = (covectors: readonly Vector[]) => test.verdict(cyclicSum(covectors)) === "not zero";

  // One test with arbitrary covectors covers every triple. Unit ones then find the culprit.
  let covectors: Vector[] = [0, 1, 2].map(() => state.map(() => variable("a")));
  if (!fails(covectors)) return undefined;
  const units = identity(state.length);
  const [x, y, z] = [0, 1, 2].map((slot) => {
    const at = Math.max(
      0,
      units.findIndex((unit) => fails(covectors.with(slot, unit))),
    );
    covectors = covectors.with(slot, units[at]);
    return { name: state[at].name, number: at + 1 };
  });
  const cycle = [
    [x, y, z],
    [y, z, x],
    [z, x, y],
  ];
  const entries = cycle.map(([a, b]) => `B[${a.number},${b.number}]`).join(", ");
  const terms = cycle.map(([a, b, c]) => `{{${a.name}, ${b.name}}, ${c.name}}`).join(" + ");
  return `the Jacobi identity fails for ${entries}: ${terms} is ${shown(cyclicSum(covectors))}, not 0`;
}

function checkCasimirs(model: Model, test: LocalTest): void {
  const { state, structure, casimirs } = model;
  const bracket = structure && new Bracket(state, structure);
  for (const { name, value } of casimirs) {
    const fail = model.at("casimirs", name);
    const advice = 'If only the Hamiltonians conserve it, list it under "invariants".';
    if (!bracket) return fail(`A canonical model has no Casimirs. ${advice}`);
    if (mentions([model.time])(value))
      fail(`A Casimir cannot depend on t. List ${name} under "observables".`);
    const field = bracket.field(value);
    const row = field.findIndex((x) => test.verdict(x) === "not zero");
    if (row < 0) continue;
    fail(
      `${name} is not a Casimir: B∇${name} must be 0 for all values of the parameters, and its entry ` +
        `${row + 1}, for ${state[row].name}, is ${shown(field[row])}. ${advice}`,
    );
  }
}

/** Whether rows of numbers are independent, by Gram–Schmidt. */
function areIndependent(rows: readonly number[][]): boolean {
  const widths = rows[0]?.map((_, j) => Math.hypot(...rows.map((row) => row[j])) || 1);
  const basis: number[][] = [];
  return rows.every((given) => {
    const row = given.map((x, j) => x / widths[j]);
    const rest = basis.reduce((v, unit) => {
      const along = v.reduce((sum, x, j) => sum + x * unit[j], 0);
      return v.map((x, j) => x - along * unit[j]);
    }, row);
    basis.push(rest.map((x) => x / Math.hypot(...rest)));
    return Math.hypot(...rest) > 1e-12 * Math.hypot(...row);
  });
}

export interface ChartFault {
  readonly path: KeyPath;
  readonly cause: string;
}

function bracketFault(bracket: Bracket, chart: Chart, test: LocalTest): ChartFault | undefined {
  const pairs = [...chart.coordinates, ...chart.momenta];
  const n = chart.coordinates.length;
  for (const [j, b] of pairs.entries()) {
    for (const [i, a] of pairs.slice(0, j).entries()) {
      const [value, expected] = [bracket.of(a.value, b.value), j === i + n ? ONE : ZERO];
      if (test.isZero(subtract(value, expected))) continue;
      const [first, second] = [a, b].map((item) => item.variable.name);
      const isReversed = expected === ONE && test.isZero(add(value, ONE));
      const advice = isReversed ? ` Exchange ${first} and ${second}, or negate one of them.` : "";
      return {
        path: pathOf(chart, b),
        cause:
          `This is not a Darboux chart: {${first}, ${second}} must be ${inFull(expected)}, ` +
          `and is ${shown(isReversed ? negate(ONE) : value)}.${advice}`,
      };
    }
  }
  return undefined;
}

function pathOf(chart: Chart, item: ChartVariable): KeyPath {
  const key = (["coordinates", "momenta"] as const).find((kind) => chart[kind].includes(item));
  return [...(key ? ["chart", key] : ["casimirs"]), item.variable.name];
}

export function chartFault(model: Model, bracket: Bracket, chart: Chart): ChartFault | undefined {
  const [all, test] = [variablesOf(chart), new LocalTest()];
  const { state } = bracket;
  if (all.length !== state.length) {
    const cause =
      `A chart needs 2n + l = d, and here n = ${chart.coordinates.length} pairs and ` +
      `l = ${chart.casimirs.length} Casimirs stand for d = ${state.length} variables. ` +
      'List every independent Casimir once under "casimirs".';
    return { path: ["chart"], cause };
  }
  if (variablesIn([...bracket.matrix.flat(), ...all.map(({ value }) => value)]).has(model.time)) {
    return { path: ["chart"], cause: "A chart, its Casimirs and B cannot depend on t." };
  }
  const slopes = all.map(({ value }) => bracket.gradient(value).map((x) => typicalValues(x)[0]));
  const broken = all.find(
    (item, k) => ![...typicalValues(item.value), ...slopes[k]].every(Number.isFinite),
  );
  if (broken) {
    const cause = `The initial state is outside the chart: ${broken.variable.name} or its gradient is not finite there.`;
    return { path: pathOf(chart, broken), cause };
  }
  const fault = bracketFault(bracket, chart, test);
  if (fault) return fault;
  if (!areIndependent(slopes.slice(2 * chart.coordinates.length))) {
    const cause =
      "The chart is singular at the initial state: the gradients of the Casimirs are not independent there.";
    return { path: ["casimirs"], cause };
  }

  const back =
    chart.inverse?.map(substitution(all.map((item) => [item.variable, item.value]))) ?? [];
  const wrong = back.findIndex((value, k) => !test.isZero(subtract(value, state[k])));
  if (wrong < 0) return undefined;
  const { name } = state[wrong];
  const [got, wanted] = [back[wrong], state[wrong]].map((x) => describeValue(typicalValues(x)[0]));
  const where =
    got === wanted
      ? "beside the initial state, or for other parameters"
      : `at the initial state, where it gives ${got} for ${wanted}`;
  const cause = `The inverse does not undo the chart: ${name} is wrong ${where}. Check its formula, and the branch of each root or angle.`;
  return { path: ["chart", "inverse", name], cause };
}

/** Throws for a wrong declaration, and returns warnings. */
export function checkIdentities(model: Model): string[] {
  const { state, structure, chart } = model;
  checkCasimirs(model, new LocalTest());
  const jacobi = jacobiFault(model);
  if (chart && structure) {
    if (jacobi) model.at("structure")(`A chart needs a Poisson structure, and ${jacobi}.`);
    const fault = chartFault(model, new Bracket(state, structure), chart);
    if (fault) model.at(...fault.path)(fault.cause);
  }
  return jacobi
    ? [`B is not a Poisson structure: ${jacobi}. Methods that need one will refuse it.`]
    : [];
}
