/**
 * Finds a Darboux chart. The variables are split into blocks that B does not couple, and the rules are
 * tried on each block. Whatever a rule gives is checked just as a declared chart is.
 */
import { Bracket } from "../../algebra/calculus/bracket.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { mentions, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { connectedComponents, submatrix, upTo } from "../../algebra/linear/matrix.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { chartFault } from "../../model/checks/darboux-chart.js";
import { jacobiFault } from "../../model/checks/identities.js";
import type { Chart, ChartVariable } from "../../model/core.js";
import { MAX_DENSE_STATE } from "../../model/dynamics/standard-form.js";
import type { Model } from "../../model/model.js";
import { chartVariable, variablesOfChart } from "../../model/sections/mechanics/chart.js";
import type { Candidate } from "./candidate.js";
import { chartOfPairs } from "./pairs.js";
import { productFormChart } from "./product-form.js";
import { casimirFromPotential, timeOfFlightRules, type ChartRule } from "./time-of-flight.js";
import { conditionNumber, trialOrbit } from "./trial-orbit.js";

/** A chart for the variables at some positions of the state. */
interface Block {
  readonly positions: readonly number[];
  readonly chart: Chart;
}

const searchResults = new WeakMap<Model, Chart | string>();

/** The declared chart, or else a found one, or else a clause that says why there is none. */
export function chartOf(model: Model): Chart | string {
  const chart = model.chart ?? searchResults.get(model) ?? search(model);
  searchResults.set(model, chart);
  return chart;
}

function search(model: Model): Chart | string {
  const { state, structure = [], brackets } = model;
  if (brackets?.length === 0) return "B is zero";
  if (brackets) {
    const advice = `above ${MAX_DENSE_STATE} variables, one is found only for constant brackets that pair whole arrays`;
    return chartOfPairs(model) ?? advice;
  }
  const jacobi = jacobiFault(model);
  if (jacobi) return jacobi;
  if (variablesIn(structure.flat()).has(model.time)) return "B depends on t";
  const test = new ZeroTest();
  const B = structure.map((row) => row.map((x) => (test.isZero(x) ? ZERO : x)));

  // A variable whose row of B is zero is a Casimir. For the others it is no more than a parameter.
  const hasZeroRow = (k: number) => B[k].every((x) => x === ZERO);
  const casimirPositions = upTo(state.length).filter(hasZeroRow);
  const movingPositions = upTo(state.length).filter((k) => !hasZeroRow(k));
  if (movingPositions.length === 0) return "B is zero";

  const variablesOfRow = B.map((row) => variablesIn(row));
  const areCoupled = (i: number, j: number) => B[i][j] !== ZERO || variablesOfRow[i].has(state[j]);
  const blocks: Block[] = [];
  for (const positions of connectedComponents(movingPositions, areCoupled)) {
    const variables = positions.map((k) => state[k]);
    const chart = chartOfBlock(model, new Bracket(variables, submatrix(B, positions)), test);
    if (!chart) return `no rule finds one around the initial state. ${adviceFor(model)}`;
    blocks.push({ positions, chart });
  }

  const chart = joinBlocks(model, blocks, casimirPositions);
  return checkChart(model, new Bracket(state, B), chart) ?? 'no rule finds one. Declare a "chart"';
}

function adviceFor({ state, casimirs }: Model): string {
  const casimirWouldHelp = state.length === 3 && casimirs.length === 0;
  return casimirWouldHelp ? 'Declare "casimirs", or a "chart"' : 'Declare a "chart"';
}

/** The product form is tried first. Failing that, the best conditioned time of flight is taken. */
function chartOfBlock(model: Model, bracket: Bracket, test: ZeroTest): Chart | undefined {
  const { state } = bracket;
  const declared = model.casimirs.map(({ value }) => value).filter(mentions(state));
  const productForm = productFormChart(bracket, declared, test);
  const productChart = productForm && checkCandidate(model, bracket, productForm);
  if (productChart || state.length > 3) return productChart;

  const casimirs = casimirsToTry(bracket, declared, test);
  const orbit = trialOrbit(state, bracket.field(model.hamiltonian));
  for (const casimir of casimirs) {
    const ranked = timeOfFlightRules(bracket, casimir, test)
      .flatMap((rules) => chartsOfFirstRule(model, bracket, rules))
      .map(({ chart, candidate }) => ({ chart, cost: conditionNumber(bracket, candidate, orbit) }));
    if (ranked.length > 0) return ranked.reduce((a, b) => (b.cost < a.cost ? b : a)).chart;
  }
  return undefined;
}

/** Two variables need no Casimir. Three need one, which is declared or may be derived from B. */
function casimirsToTry(bracket: Bracket, declared: Expr[], test: ZeroTest): (Expr | undefined)[] {
  if (bracket.state.length === 2) return [undefined];
  const derived = casimirFromPotential(bracket, test);
  return derived ? [...declared, derived] : declared;
}

/** The valid charts of the first rule that gives any. */
function chartsOfFirstRule(
  model: Model,
  bracket: Bracket,
  rules: readonly ChartRule[],
): { chart: Chart; candidate: Candidate }[] {
  for (const rule of rules) {
    const charts = rule().flatMap((candidate) => {
      const chart = checkCandidate(model, bracket, candidate);
      return chart ? [{ chart, candidate }] : [];
    });
    if (charts.length > 0) return charts;
  }
  return [];
}

/** The candidate as a chart with unnamed variables, if it is valid. */
function checkCandidate(model: Model, bracket: Bracket, candidate: Candidate): Chart | undefined {
  const coordinates = candidate.coordinates.map(unnamedVariable);
  const momenta = candidate.momenta.map(unnamedVariable);
  const casimirs = candidate.casimirs.map(unnamedVariable);
  const symbols = (items: readonly ChartVariable[]) => items.map(({ variable }) => variable);
  const inverse = candidate.inverse?.(symbols(coordinates), symbols(momenta), symbols(casimirs));
  return checkChart(model, bracket, { coordinates, momenta, casimirs, inverse });
}

/** The chart, if it is valid. A wrong inverse is dropped, and Newton's method then takes its place. */
function checkChart(model: Model, bracket: Bracket, chart: Chart): Chart | undefined {
  if (!chartFault(model, bracket, chart)) return chart;
  if (!chart.inverse) return undefined;
  return checkChart(model, bracket, { ...chart, inverse: undefined });
}

function unnamedVariable(value: Expr): ChartVariable {
  return chartVariable("z", value);
}

/** One named chart from those of the blocks, and from the variables that are Casimirs themselves. */
function joinBlocks(model: Model, blocks: readonly Block[], casimirPositions: number[]): Chart {
  const { state } = model;
  const stateCasimirs = casimirPositions.map((k) => unnamedVariable(state[k]));
  const unnamed = {
    coordinates: blocks.flatMap(({ chart }) => chart.coordinates),
    momenta: blocks.flatMap(({ chart }) => chart.momenta),
    casimirs: [...blocks.flatMap(({ chart }) => chart.casimirs), ...stateCasimirs],
  };
  const named = {
    coordinates: withNames(model, "Q", unnamed.coordinates),
    momenta: withNames(model, "P", unnamed.momenta),
    casimirs: withNames(model, "C", unnamed.casimirs),
  };

  const inverse = state.map((y, k) => {
    const block = blocks.find(({ positions }) => positions.includes(k));
    return block ? block.chart.inverse?.[block.positions.indexOf(k)] : y;
  });
  if (!inverse.every((value) => value !== undefined)) return named;

  const variables = variablesOfChart(named).map(({ variable }) => variable);
  const firstStateCasimir = variables.length - casimirPositions.length;
  const inNamedVariables = substitution([
    ...variablesOfChart(unnamed).map(({ variable }, k) => [variable, variables[k]] as const),
    ...casimirPositions.map((at, k) => [state[at], variables[firstStateCasimir + k]] as const),
  ]);
  return { ...named, inverse: inverse.map(inNamedVariables) };
}

/** Names variables Q, or Q1, Q2, …, with underscores added to any name that the model uses already. */
function withNames(
  model: Model,
  letter: "Q" | "P" | "C",
  items: readonly ChartVariable[],
): ChartVariable[] {
  const { parameters, definitions, sizes } = model.written;
  const usedNames = new Set([
    ...Object.keys({ ...parameters, ...definitions, ...sizes }),
    ...[...model.declaredState, ...model.invariants, ...model.observables].map(({ name }) => name),
  ]);
  return items.map(({ value }, k) => {
    const declared = model.casimirs.find((casimir) => casimir.value === value);
    if (declared && letter === "C") return chartVariable(declared.name, value);
    let name = items.length === 1 ? letter : `${letter}${k + 1}`;
    while (usedNames.has(name)) name += "_";
    return chartVariable(name, value);
  });
}
