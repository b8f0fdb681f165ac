/** The identities of a Poisson model: Jacobi's, and those of its Casimirs and its chart. */
import { Bracket } from "../../algebra/calculus/bracket.js";
import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { gradientIn } from "../../algebra/calculus/gradient.js";
import { multiply, sumOf } from "../../algebra/graph/arithmetic.js";
import { generalEntry, sumOverEntries } from "../../algebra/graph/arrays.js";
import { ONE, variable, type Expr } from "../../algebra/graph/expression.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { identity } from "../../algebra/linear/matrix.js";
import { dot, pairUp, type Vector } from "../../algebra/linear/vector.js";
import { cancellation } from "../../algebra/rewrite/cancel.js";
import { LocalZeroTest } from "../../algebra/zero-test/local-test.js";
import {
  entriesOfStructure,
  firstSiteOf,
  isCanonical,
  structureTimes,
} from "../dynamics/structure.js";
import type { Model } from "../model.js";
import { chartFault } from "./darboux-chart.js";
import { describeExpression } from "./describe.js";

/** Refuses a declared Casimir or chart that is not one. Returns a warning if B is not Poisson. */
export function checkIdentities(model: Model): string[] {
  const { state, structure, chart } = model;
  checkCasimirs(model);
  const jacobi = jacobiFault(model);
  if (chart && structure) {
    if (jacobi) model.at("structure")(`A chart needs a Poisson structure, and ${jacobi}.`);
    const fault = chartFault(model, new Bracket(state, structure), chart);
    if (fault) model.at(...fault.path)(fault.cause);
  }
  if (!jacobi) return [];
  return [`B is not a Poisson structure: ${jacobi}. Methods that need one will refuse it.`];
}

/** Each Casimir C must have B∇C = 0. */
function checkCasimirs(model: Model): void {
  const { state, casimirs } = model;
  const test = new LocalZeroTest();
  const advice = 'If only the Hamiltonians conserve it, list it under "invariants".';
  for (const { name, value, shape = [], fail = model.at("casimirs") } of casimirs) {
    if (isCanonical(model)) return fail(`A canonical model has no Casimirs. ${advice}`);
    if (mentions([model.time])(value)) {
      fail(`A Casimir cannot depend on t. List ${name} under "observables".`);
    }
    // One sum with arbitrary weights serves a whole array of Casimirs.
    const weights = shape.length > 0 ? generalEntry(variable("w", shape)) : ONE;
    const gradient = gradientIn(state)(sumOverEntries(shape, multiply(weights, value)));
    const field = structureTimes(model, gradient).map(cancellation());
    const row = field.findIndex((x) => test.verdict(x) === "not zero");
    if (row < 0) continue;
    const entry = model.brackets
      ? `it is not for ${state[row].name}`
      : `its entry ${row + 1}, for ${state[row].name}, is ${describeExpression(field[row])}`;
    fail(
      `${name} is not a Casimir: B∇${name} must be 0 for all values of the parameters, and ${entry}. ${advice}`,
    );
  }
}

/** Whether `brackets` meet the Jacobi identity, for the linear functions of three arbitrary covectors. */
function jacobiVerdict(model: Pick<Model, "state" | "brackets">) {
  const { state } = model;
  const covectors = [0, 1, 2].map(() =>
    state.map(({ shape }) => generalEntry(variable("a", shape))),
  );
  const terms = rotationsOf(covectors).flatMap(([a, b, c]) => {
    // {{a·y, b·y}, c·y} is the derivative of aᵀ B b along B c.
    const slope = structureTimes(model, b).map(
      derivativeAlong(pairUp(state, structureTimes(model, c))),
    );
    return slope.map((x, k) => sumOverEntries(state[k].shape, multiply(a[k], x)));
  });
  return new LocalZeroTest().verdict(sumOf(terms));
}

function bracketsArePoisson(model: Model): boolean {
  const site = firstSiteOf(model);
  const ofSite = site ? jacobiVerdict(site) : "undefined";
  return (ofSite === "undefined" ? jacobiVerdict(model) : ofSite) !== "not zero";
}

/** {{F, G}, H} + {{G, H}, F} + {{H, F}, G}, for the linear functions a·y of three covectors a. */
function jacobiSum(bracket: Bracket, covectors: readonly Vector[]): Expr {
  const functions = covectors.map((a) => dot(a, bracket.state));
  return sumOf(rotationsOf(functions).map(([F, G, H]) => bracket.of(bracket.of(F, G), H)));
}

function rotationsOf<T>([a, b, c]: readonly T[]): T[][] {
  return [
    [a, b, c],
    [b, c, a],
    [c, a, b],
  ];
}

/** If B breaks the Jacobi identity, a clause that names three variables for which it does. */
export function jacobiFault(model: Model): string | undefined {
  const { state, structure } = model;
  if (!entriesOfStructure(model).some(mentions(state))) return undefined;
  if (!structure) return bracketsArePoisson(model) ? undefined : "the Jacobi identity fails";
  const bracket = new Bracket(state, structure);
  const test = new LocalZeroTest();
  const fails = (covectors: readonly Vector[]) =>
    test.verdict(jacobiSum(bracket, covectors)) === "not zero";

  // The sum is linear in each covector, so one test with arbitrary ones covers every triple.
  const arbitraryCovector = (): Vector => state.map(() => variable("a"));
  const covectors = [arbitraryCovector(), arbitraryCovector(), arbitraryCovector()];
  if (!fails(covectors)) return undefined;

  // Each in turn is replaced by a unit covector for which the identity still fails.
  const units = identity(state.length);
  const triple: number[] = [];
  for (const slot of covectors.keys()) {
    const found = units.findIndex((unit) => fails(covectors.with(slot, unit)));
    const position = Math.max(0, found);
    covectors[slot] = units[position];
    triple.push(position);
  }

  const entries = rotationsOf(triple).map(([i, j]) => `B[${i + 1},${j + 1}]`);
  const names = triple.map((position) => state[position].name);
  const terms = rotationsOf(names).map(([x, y, z]) => `{{${x}, ${y}}, ${z}}`);
  const sum = describeExpression(jacobiSum(bracket, covectors));
  return `the Jacobi identity fails for ${entries.join(", ")}: ${terms.join(" + ")} is ${sum}, not 0`;
}
