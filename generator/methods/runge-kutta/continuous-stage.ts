/**
 * Continuous-stage methods. The tableau is a set of functions of τ and σ in [0, 1], and a quadrature
 * rule turns it into an ordinary one: A_ij = w_j A(c_i, c_j), and α_i = w_i α(c_i).
 */
import { multiply } from "../../algebra/graph/arithmetic.js";
import type { Expr } from "../../algebra/graph/expression.js";
import type { Vector } from "../../algebra/linear/vector.js";
import {
  describeNumber,
  evaluateConstant,
  fromPrecise,
  preciseValue,
} from "../../algebra/numbers/constants.js";
import { quadratureRule } from "../../algebra/numbers/quadrature.js";
import type { Locate } from "../../support/errors.js";
import type { System } from "../../systems/system.js";
import { checkKeys, readNumber, readTableau } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { canonical, frictionless, undamped } from "../framework/conditions.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { count, unparsedOption, truncation, type Truncation } from "../framework/options.js";
import { LI_MA_DING } from "../shared/references.js";
import {
  atPoint,
  readContinuousTableau,
  symplecticWarnings,
  type ContinuousHalf,
  type ContinuousTableau,
  type StageFunction,
  type WrittenFunctions,
} from "./continuous-tableau.js";
import { tableauScheme } from "./scheme.js";

const MAX_POINTS = 20;

/** A quadrature rule on [0, 1]. */
interface Quadrature {
  readonly nodes: Vector;
  readonly weights: Vector;
}

type WrittenOptions = WrittenFunctions & { readonly quadrature?: unknown };

function readNamedRule(rule: unknown, points: unknown, at: Locate): Quadrature {
  if (rule !== "gauss" && rule !== "radau" && rule !== "lobatto") {
    return at("rule")("Expected gauss, radau or lobatto.");
  }
  const pointsOption = count("the number of points", rule === "lobatto" ? 2 : 1, MAX_POINTS, 2);
  const { nodes, weights } = quadratureRule(rule, pointsOption.read(points, at("points")));
  return { nodes: nodes.map(fromPrecise), weights: weights.map(fromPrecise) };
}

/** Reads `{ rule, points }` or `{ nodes, weights }`. */
function readQuadrature(written: unknown, at: Locate): Quadrature {
  const keys = checkKeys(written ?? {}, ["rule", "points", "nodes", "weights"], at);
  const { rule = "gauss", points, nodes, weights } = keys;
  if (nodes === undefined && weights === undefined) return readNamedRule(rule, points, at);
  const areMatchingLists =
    Array.isArray(nodes) &&
    Array.isArray(weights) &&
    nodes.length === weights.length &&
    nodes.length > 0;
  if (!areMatchingLists || points !== undefined || rule !== "gauss") {
    return at()('Give "rule" and "points", or else "nodes" and "weights" as lists of one length.');
  }
  const readNumbers = (list: unknown[], key: string) =>
    list.map((item, k) => readNumber(item, at(key, k)));
  return { nodes: readNumbers(nodes, "nodes"), weights: readNumbers(weights, "weights") };
}

/** The row w_j f(τ, c_j) of a matrix. Without τ, f is a weight, and the row is w_j f(c_j). */
function discreteRow({ nodes, weights }: Quadrature, f: StageFunction, tau?: Expr): Expr[] {
  return nodes.map((node, j) => {
    const entry = multiply(weights[j], atPoint(tau ?? node, node)(f.value));
    if (preciseValue(entry).isFinite()) return evaluateConstant(entry);
    const place = tau ? `tau = ${describeNumber(tau)}, sigma` : "tau";
    return f.fail(
      `This is not finite at the node ${place} = ${describeNumber(node)}. Choose another rule.`,
    );
  });
}

/** The functions that the options give, and the ordinary tableau that their rule makes of them. */
function readTableaus(
  written: WrittenOptions,
  at: Locate,
): { continuous: ContinuousTableau; discrete: Tableau } {
  const rule = readQuadrature(written.quadrature, (...path) => at("quadrature", ...path));
  const continuous = readContinuousTableau(written, at);
  const blocksOf = ({ A, B, alpha, beta }: ContinuousHalf) => ({
    alpha: discreteRow(rule, alpha),
    beta: discreteRow(rule, beta),
    A: rule.nodes.map((tau) => discreteRow(rule, A, tau)),
    B: rule.nodes.map((tau) => discreteRow(rule, B, tau)),
  });
  const blocks = { q: blocksOf(continuous.q), p: blocksOf(continuous.p) };
  return { continuous, discrete: readTableau(blocks, () => at()) };
}

function continuousStageScheme(
  system: System,
  options: WrittenOptions & { truncation: Truncation },
  at: Locate,
): Derivation {
  const { continuous, discrete } = readTableaus(options, at);
  return {
    ...tableauScheme(system, discrete, { truncation: options.truncation, mustConverge: true }),
    warnings: symplecticWarnings(continuous, system.noiseCount > 0),
  };
}

const conditions = [canonical, frictionless, undamped];

export const continuousStage = defineMethod({
  id: "continuous-stage",
  summary: "A partitioned method from functions of the stage, and any quadrature rule",
  reference: `${LI_MA_DING}, (3.1)`,
  options: {
    kernel: unparsedOption("K(tau, sigma); every kernel is symplectic (2*tau*sigma)"),
    driftWeight: unparsedOption("a function of tau (1 with a kernel, else 2*tau)"),
    noiseWeight: unparsedOption("a function of tau (1)"),
    coefficients: unparsedOption("A, B, alpha and beta as functions, in place of those three"),
    quadrature: unparsedOption(
      "{ rule: gauss, radau or lobatto, points }, or { nodes, weights } (2 Gauss points)",
    ),
    truncation,
  },
  conditions,
  tableau: (written, at) => readTableaus(written, at).discrete,
  derive: continuousStageScheme,
});

/** The paper's two methods: its example of a kernel, under two quadrature rules. */
export const sprkMethods = [
  { id: "sprk-2", name: "two Gauss points", quadrature: { rule: "gauss", points: 2 } },
  { id: "sprk-3", name: "Simpson's rule", quadrature: { rule: "lobatto", points: 3 } },
].map(({ id, name, quadrature }) =>
  defineMethod({
    id,
    summary: `continuous-stage with ${name}; of ODE order 1, so worse than midpoint for weak noise`,
    reference: `${LI_MA_DING}, (4.7)`,
    options: { truncation },
    conditions,
    tableau: (_, at) => readTableaus({ quadrature }, at).discrete,
    derive: (system, options, at) => continuousStageScheme(system, { ...options, quadrature }, at),
  }),
);
