/**
 * Continuous-stage methods. The tableau is a set of functions of τ and σ in [0, 1], and a quadrature
 * rule retrieves an ordinary one: A_ij = w_j A(c_i, c_j), and α_i = w_i α(c_i).
 */
import { add, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, type Expr } from "../../algebra/graph/expression.js";
import { substitution } from "../../algebra/graph/traverse.js";
import {
  describeNumber,
  evaluateConstant,
  fromPrecise,
  preciseValue,
} from "../../algebra/numbers/constants.js";
import { quadratureRule } from "../../algebra/numbers/quadrature.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { Scope } from "../../model/expressions/scope.js";
import type { Fail, Locate } from "../../support/errors.js";
import type { System } from "../../systems/system.js";
import { checkKeys, readNumber, readTableau, expressionText } from "../../tableaus/read.js";
import { canonical, frictionless, undamped } from "../framework/conditions.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { count, nested, truncation, type Truncation } from "../framework/options.js";
import { LI_MA_DING } from "../shared/references.js";
import { tableauScheme } from "./scheme.js";

const [TAU, SIGMA] = [variable("tau"), variable("sigma")];
const NAMES = ["A", "B", "alpha", "beta"] as const;
const MOST_POINTS = 20;

interface Coefficient {
  readonly value: Expr;
  readonly fail: Fail;
}

type Half = Record<(typeof NAMES)[number], Coefficient>;
type Written = Partial<
  Record<"quadrature" | "kernel" | "driftWeight" | "noiseWeight" | "coefficients", unknown>
>;

const at2 = (tau: Expr, sigma: Expr) =>
  substitution([
    [TAU, tau],
    [SIGMA, sigma],
  ]);
const swapped = at2(SIGMA, TAU);

function readCoefficient(written: unknown, isWeight: boolean, fail: Fail): Coefficient {
  const scope = new Scope({ limits: `It may use only tau${isWeight ? "" : " and sigma"}.` });
  for (const name of isWeight ? [TAU] : [TAU, SIGMA]) scope.declare(name.name, () => name, fail);
  const value = scope.read(expressionText(written, fail), fail);
  return { value, fail };
}

/** The general solution of the symplectic conditions. With no kernel it is the paper's. */
function fromKernel(
  { kernel, driftWeight, noiseWeight }: Written,
  at: Locate,
): Record<"q" | "p", Half> {
  const K = readCoefficient(kernel ?? "2*tau*sigma", false, at("kernel"));
  const alpha = readCoefficient(
    driftWeight ?? (kernel === undefined ? "2*tau" : 1),
    true,
    at("driftWeight"),
  );
  const beta = readCoefficient(noiseWeight ?? 1, true, at("noiseWeight"));
  const half = (factor: Expr): Half => {
    const [A, B] = [alpha, beta].map(({ value }) => ({
      ...K,
      value: multiply(factor, swapped(value)),
    }));
    return { A, B, alpha, beta };
  };
  return { p: half(K.value), q: half(subtract(ONE, swapped(K.value))) };
}

function inFull(written: unknown, at: Locate): Record<"q" | "p", Half> {
  const top = checkKeys(written, [...NAMES, "q", "p"], at);
  const half = (part: string) => {
    const own = checkKeys(top[part] ?? {}, NAMES, (...path) => at(part, ...path));
    const entries = NAMES.map((name) => {
      const text =
        own[name] ??
        top[name] ??
        (name === "B" || name === "beta" ? 0 : at()(`"${name}" is missing for ${part}.`));
      return [
        name,
        readCoefficient(text, name.length > 1, name in own ? at(part, name) : at(name)),
      ];
    });
    return Object.fromEntries(entries) as Half;
  };
  return { q: half("q"), p: half("p") };
}

function readRule(written: unknown, at: Locate): { nodes: Expr[]; weights: Expr[] } {
  const {
    rule = "gauss",
    points,
    nodes,
    weights,
  } = checkKeys(written ?? {}, ["rule", "points", "nodes", "weights"], at);
  if (nodes === undefined && weights === undefined) {
    if (rule !== "gauss" && rule !== "radau" && rule !== "lobatto")
      return at("rule")("Expected gauss, radau or lobatto.");
    const found = quadratureRule(
      rule,
      count("", rule === "lobatto" ? 2 : 1, MOST_POINTS, 2).read(points, at("points")),
    );
    return { nodes: found.nodes.map(fromPrecise), weights: found.weights.map(fromPrecise) };
  }
  const isPair =
    Array.isArray(nodes) &&
    Array.isArray(weights) &&
    nodes.length === weights.length &&
    nodes.length > 0;
  if (!isPair || points !== undefined || rule !== "gauss") {
    return at()('Give "rule" and "points", or else "nodes" and "weights" as lists of one length.');
  }
  const numbers = (list: unknown[], key: string) =>
    list.map((item, k) => readNumber(item, at(key, k)));
  return { nodes: numbers(nodes, "nodes"), weights: numbers(weights, "weights") };
}

function halvesOf(written: Written, at: Locate) {
  if (written.coefficients === undefined) return fromKernel(written, at);
  for (const key of (["kernel", "driftWeight", "noiseWeight"] as const).filter(
    (name) => written[name] !== undefined,
  )) {
    at(key)(`Give "${key}" or "coefficients", not both.`);
  }
  return inFull(written.coefficients, (...path) => at("coefficients", ...path));
}

function retrieved(written: Written, at: Locate) {
  const { nodes, weights } = readRule(written.quadrature, (...path) => at("quadrature", ...path));
  const row = ({ value, fail }: Coefficient, tau?: Expr) =>
    nodes.map((node, j) => {
      const entry = multiply(weights[j], at2(tau ?? node, node)(value));
      if (preciseValue(entry).isFinite()) return evaluateConstant(entry);
      const place = tau ? `tau = ${describeNumber(tau)}, sigma` : "tau";
      return fail(
        `This is not finite at the node ${place} = ${describeNumber(node)}. Choose another rule.`,
      );
    });
  const blocks = ({ A, B, alpha, beta }: Half) => ({
    ...{ alpha: row(alpha), beta: row(beta) },
    ...{ A: nodes.map((tau) => row(A, tau)), B: nodes.map((tau) => row(B, tau)) },
  });
  const { q, p } = halvesOf(written, at);
  return { halves: { q, p }, tableau: readTableau({ q: blocks(q), p: blocks(p) }, () => at()) };
}

/** The identities in τ and σ under which every rule gives a symplectic tableau. */
function brokenIdentities({ q, p }: Record<"q" | "p", Half>, hasNoise: boolean): string[] {
  const colours = (
    [
      ["A", "alpha"],
      ["B", "beta"],
    ] as const
  ).slice(0, hasNoise ? 2 : 1);
  const identities = colours.flatMap(([U, u]) => [
    [`${u}_q(τ) − ${u}_p(τ)`, subtract(q[u].value, p[u].value)] as const,
    ...colours.map(([V, v]) => {
      const [x, y] = [p[u].value, swapped(q[v].value)];
      const residual = subtract(
        add(multiply(x, q[V].value), multiply(y, swapped(p[U].value))),
        multiply(x, y),
      );
      return [`${u}(τ) ${V}_q(τ,σ) + ${v}(σ) ${U}_p(σ,τ) − ${u}(τ) ${v}(σ)`, residual] as const;
    }),
  ]);
  const test = new ZeroTest();
  const sample = at2(constant(ratio(1, 3)), constant(ratio(3, 4)));
  return identities
    .filter(([, residual]) => !test.isZero(residual))
    .map(
      ([name, residual]) =>
        `the coefficients are not symplectic: ${name} is not 0. At τ = 1/3, σ = 3/4 it is ${preciseValue(sample(residual)).toPrecision(6)}.`,
    );
}

function derive(
  system: System,
  written: Written & { truncation: Truncation },
  at: Locate,
): Derivation {
  const { halves, tableau } = retrieved(written, at);
  const scheme = tableauScheme(system, tableau, {
    truncation: written.truncation,
    mustConverge: true,
  });
  return { ...scheme, warnings: brokenIdentities(halves, system.noiseCount > 0) };
}

const conditions = [canonical, frictionless, undamped];

export const continuousStage = defineMethod({
  id: "continuous-stage",
  summary: "A partitioned method from functions of the stage, and any quadrature rule",
  reference: `${LI_MA_DING}, (3.1)`,
  options: {
    kernel: nested("K(tau, sigma); every kernel is symplectic (2*tau*sigma)"),
    driftWeight: nested("a function of tau (1 with a kernel, else 2*tau)"),
    noiseWeight: nested("a function of tau (1)"),
    coefficients: nested("A, B, alpha and beta as functions, in place of those three"),
    quadrature: nested(
      "{ rule: gauss, radau or lobatto, points }, or { nodes, weights } (2 Gauss points)",
    ),
    truncation,
  },
  conditions,
  tableau: (written, at) => retrieved(written, at).tableau,
  derive,
});

export const retrievedMethods = [
  { id: "sprk-2", name: "two Gauss points", quadrature: { rule: "gauss", points: 2 } },
  { id: "sprk-3", name: "Simpson's rule", quadrature: { rule: "lobatto", points: 3 } },
].map(({ id, name, quadrature }) =>
  defineMethod({
    id,
    summary: `continuous-stage with ${name}; of ODE order 1, so worse than midpoint for weak noise`,
    reference: `${LI_MA_DING}, (4.7)`,
    options: { truncation },
    conditions,
    tableau: (_, at) => retrieved({ quadrature }, at).tableau,
    derive: (system, options, at) => derive(system, { ...options, quadrature }, at),
  }),
);
