/** Finds a Darboux chart, block by block of B. Whatever a rule gives is checked as a user's chart is. */
import { Bracket } from "../../algebra/calculus/bracket.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { mentions, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { connected, submatrix, upTo } from "../../algebra/linear/matrix.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { chartFault, jacobiFault } from "../../model/checks/identities.js";
import type { Chart, ChartVariable, Model } from "../../model/model.js";
import { chartVariable, variablesOf } from "../../model/sections/chart.js";
import type { Candidate } from "./candidate.js";
import { productFormChart } from "./product-form.js";
import { potentialOf, timesOfFlight } from "./time-of-flight.js";
import { distortion, trialOrbit } from "./trial-orbit.js";

/** A block's chart, if the candidate is one. An inverse that fails the check is left to Newton's method. */
function checked(model: Model, bracket: Bracket, candidate: Candidate): Chart | undefined {
  const [coordinates, momenta, casimirs] = [
    candidate.coordinates,
    candidate.momenta,
    candidate.casimirs,
  ].map((values) => values.map((value) => chartVariable("z", value)));
  const [Q, P, C] = [coordinates, momenta, casimirs].map((items) =>
    items.map(({ variable }) => variable),
  );
  const charts = [candidate.inverse?.(Q, P, C), undefined].map((inverse) => ({
    coordinates,
    momenta,
    casimirs,
    inverse,
  }));
  return charts.find((chart) => !chartFault(model, bracket, chart));
}

function chartOfBlock(model: Model, bracket: Bracket, test: ZeroTest): Chart | undefined {
  const { state } = bracket;
  const declared = model.casimirs.map(({ value }) => value).filter(mentions(state));
  const product = productFormChart(bracket, declared, test);
  const simplest = product && checked(model, bracket, product);
  if (simplest || state.length > 3) return simplest;

  const casimirs =
    state.length === 2 ? [undefined] : [...declared, potentialOf(bracket, test) ?? []].flat();
  const orbit = trialOrbit(state, bracket.field(model.hamiltonian));
  for (const casimir of casimirs) {
    const charts = timesOfFlight(bracket, casimir, test).flatMap((rules) => {
      for (const rule of rules) {
        const found = rule().flatMap((candidate) => {
          const chart = checked(model, bracket, candidate);
          return chart ? { chart, distortion: distortion(bracket, candidate, orbit) } : [];
        });
        if (found.length > 0) return found;
      }
      return [];
    });
    if (charts.length > 0)
      return charts.reduce((a, b) => (b.distortion < a.distortion ? b : a)).chart;
  }
  return undefined;
}

/** Q, or Q1, Q2, …, under names that the model leaves free. A declared Casimir keeps its own. */
function named(model: Model, stem: string, items: readonly ChartVariable[]): ChartVariable[] {
  const { parameters, definitions, sizes } = model.written;
  const taken = new Set([
    ...Object.keys({ ...parameters, ...definitions, ...sizes }),
    ...[...model.declaredState, ...model.invariants, ...model.observables].map(({ name }) => name),
  ]);
  return items.map(({ value }, k) => {
    let name = items.length === 1 ? stem : `${stem}${k + 1}`;
    while (taken.has(name)) name += "_";
    const declared =
      stem === "C" ? model.casimirs.find((casimir) => casimir.value === value) : undefined;
    return chartVariable(declared?.name ?? name, value);
  });
}

function search(model: Model): Chart | string {
  const { state, structure = [] } = model;
  const jacobi = jacobiFault(model);
  if (jacobi) return jacobi;
  if (variablesIn(structure.flat()).has(model.time)) return "B depends on t";
  const test = new ZeroTest();
  const B = structure.map((row) => row.map((x) => (test.isZero(x) ? ZERO : x)));
  // A variable with a zero row is a Casimir, and for the others no more than a parameter.
  const [moving, central] = [true, false].map((moves) =>
    upTo(state.length).filter((k) => B[k].some((x) => x !== ZERO) === moves),
  );
  if (moving.length === 0) return "B is zero";
  const held = B.map((row) => variablesIn(row));
  const blocks = connected(moving, (i, j) => B[i][j] !== ZERO || held[i].has(state[j]));
  const charts = blocks.map((block) =>
    chartOfBlock(
      model,
      new Bracket(
        block.map((k) => state[k]),
        submatrix(B, block),
      ),
      test,
    ),
  );
  if (!charts.every((chart) => chart !== undefined)) {
    const advice =
      state.length === 3 && model.casimirs.length === 0
        ? 'Declare "casimirs", or a "chart"'
        : 'Declare a "chart"';
    return `no rule finds one around the initial state. ${advice}`;
  }

  const constants = central.map((k) => chartVariable("z", state[k]));
  const unnamed = {
    coordinates: charts.flatMap((chart) => chart.coordinates),
    momenta: charts.flatMap((chart) => chart.momenta),
    casimirs: [...charts.flatMap((chart) => chart.casimirs), ...constants],
  };
  const chart = {
    coordinates: named(model, "Q", unnamed.coordinates),
    momenta: named(model, "P", unnamed.momenta),
    casimirs: named(model, "C", unnamed.casimirs),
  };
  const all = variablesOf(chart);
  const renamed = substitution([
    ...variablesOf(unnamed).map(({ variable }, k) => [variable, all[k].variable] as const),
    ...central.map((at, k) => [state[at], all[all.length - central.length + k].variable] as const),
  ]);
  const inverse = state.map((y, at): Expr | undefined => {
    const block = blocks.findIndex((members) => members.includes(at));
    return block < 0 ? y : charts[block].inverse?.[blocks[block].indexOf(at)];
  });
  const bracket = new Bracket(state, B);
  const whole = inverse.every((value) => value !== undefined)
    ? [{ ...chart, inverse: inverse.map(renamed) }, chart]
    : [chart];
  return (
    whole.find((found) => !chartFault(model, bracket, found)) ??
    'no rule finds one. Declare a "chart"'
  );
}

const searched = new WeakMap<Model, Chart | string>();

/** The declared chart, or else a found one, or the reason why there is none. */
export function chartOf(model: Model): Chart | string {
  const chart = model.chart ?? searched.get(model) ?? search(model);
  searched.set(model, chart);
  return chart;
}
