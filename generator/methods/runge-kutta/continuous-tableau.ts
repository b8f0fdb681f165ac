/**
 * The tableau of a continuous-stage method. The stage number is a real τ in [0, 1], so each half has
 * the functions A(τ, σ) and α(τ) for the drift, and B(τ, σ) and β(τ) for the noise.
 */
import { add, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import {
  constant,
  ONE,
  variable,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { preciseValue } from "../../algebra/numbers/constants.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { Part } from "../../algebra/series/trees.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { Scope } from "../../model/expressions/scope.js";
import type { Fail, Locate } from "../../support/errors.js";
import { checkKeys, expressionText } from "../../tableaus/read.js";

const TAU = variable("tau");
const SIGMA = variable("sigma");

const FUNCTION_NAMES = ["A", "B", "alpha", "beta"] as const;
type FunctionName = (typeof FUNCTION_NAMES)[number];

const KERNEL_KEYS = ["kernel", "driftWeight", "noiseWeight"] as const;

/** The options that give the functions: by a kernel and weights, or each one in `coefficients`. */
export type WrittenFunctions = Partial<
  Record<(typeof KERNEL_KEYS)[number] | "coefficients", unknown>
>;

/** A function of τ and σ, or for a weight of τ alone. */
export interface StageFunction {
  readonly value: Expr;
  /** Reports a fault at the place where the function was written. */
  readonly fail: Fail;
}

export type ContinuousHalf = Record<FunctionName, StageFunction>;
export type ContinuousTableau = Record<Part, ContinuousHalf>;

/** Puts values for τ and σ, both at once. */
export function atPoint(tau: Expr, sigma: Expr): (x: Expr) => Expr {
  return substitution([
    [TAU, tau],
    [SIGMA, sigma],
  ]);
}

const swapArguments = atPoint(SIGMA, TAU);

function readFunction(written: unknown, args: readonly Variable[], fail: Fail): StageFunction {
  const names = args.map(({ name }) => name).join(" and ");
  const scope = new Scope({ allowedNamesHint: `It may use only ${names}.` });
  for (const arg of args) scope.declare(arg.name, () => arg, fail);
  return { value: scope.read(expressionText(written, fail), fail), fail };
}

/**
 * The general solution of the symplectic conditions, for any kernel K:
 *
 *     A_p = K(τ, σ) α(σ)      A_q = (1 − K(σ, τ)) α(σ)      and B likewise, with β.
 *
 * Without a kernel, the defaults are the paper's example.
 */
function readKernelForm(written: WrittenFunctions, at: Locate): ContinuousTableau {
  const { kernel, driftWeight, noiseWeight } = written;
  const defaultDriftWeight = kernel === undefined ? "2*tau" : 1;
  const K = readFunction(kernel ?? "2*tau*sigma", [TAU, SIGMA], at("kernel"));
  const alpha = readFunction(driftWeight ?? defaultDriftWeight, [TAU], at("driftWeight"));
  const beta = readFunction(noiseWeight ?? 1, [TAU], at("noiseWeight"));
  const halfWith = (factor: Expr): ContinuousHalf => ({
    A: { value: multiply(factor, swapArguments(alpha.value)), fail: K.fail },
    B: { value: multiply(factor, swapArguments(beta.value)), fail: K.fail },
    alpha,
    beta,
  });
  return { p: halfWith(K.value), q: halfWith(subtract(ONE, swapArguments(K.value))) };
}

/** The keys `q` and `p` override the functions at the top level. An ODE needs no B and no β. */
function readCoefficients(written: unknown, at: Locate): ContinuousTableau {
  const top = checkKeys(written, [...FUNCTION_NAMES, "q", "p"], at);

  function readHalf(part: Part): ContinuousHalf {
    const own = checkKeys(top[part] ?? {}, FUNCTION_NAMES, (...path) => at(part, ...path));
    function read(name: FunctionName, args: readonly Variable[], byDefault?: number) {
      const text = own[name] ?? top[name] ?? byDefault;
      if (text === undefined) at()(`"${name}" is missing for ${part}.`);
      return readFunction(text, args, name in own ? at(part, name) : at(name));
    }
    return {
      A: read("A", [TAU, SIGMA]),
      B: read("B", [TAU, SIGMA], 0),
      alpha: read("alpha", [TAU]),
      beta: read("beta", [TAU], 0),
    };
  }

  return { q: readHalf("q"), p: readHalf("p") };
}

/** Reads the functions from a scheme's options, in either form. */
export function readContinuousTableau(written: WrittenFunctions, at: Locate): ContinuousTableau {
  if (written.coefficients === undefined) return readKernelForm(written, at);
  const clash = KERNEL_KEYS.find((key) => written[key] !== undefined);
  if (clash) at(clash)(`Give "${clash}" or "coefficients", not both.`);
  return readCoefficients(written.coefficients, (...path) => at("coefficients", ...path));
}

const DRIFT_FUNCTIONS = { matrix: "A", weight: "alpha" } as const;
const NOISE_FUNCTIONS = { matrix: "B", weight: "beta" } as const;

/** The expressions that must vanish for every τ and σ, if each rule is to give a symplectic tableau. */
function symplecticConditions({ q, p }: ContinuousTableau, hasNoise: boolean) {
  const kinds = hasNoise ? [DRIFT_FUNCTIONS, NOISE_FUNCTIONS] : [DRIFT_FUNCTIONS];
  const conditions: { formula: string; residual: Expr }[] = [];
  for (const { matrix: U, weight: u } of kinds) {
    conditions.push({
      formula: `${u}_q(τ) − ${u}_p(τ)`,
      residual: subtract(q[u].value, p[u].value),
    });
    for (const { matrix: V, weight: v } of kinds) {
      const uOfTau = p[u].value;
      const vOfSigma = swapArguments(q[v].value);
      const sum = add(multiply(uOfTau, q[V].value), multiply(vOfSigma, swapArguments(p[U].value)));
      conditions.push({
        formula: `${u}(τ) ${V}_q(τ,σ) + ${v}(σ) ${U}_p(σ,τ) − ${u}(τ) ${v}(σ)`,
        residual: subtract(sum, multiply(uOfTau, vOfSigma)),
      });
    }
  }
  return conditions;
}

/** A warning for each symplectic condition that the functions break. */
export function symplecticWarnings(tableau: ContinuousTableau, hasNoise: boolean): string[] {
  const zeroTest = new ZeroTest();
  const atSample = atPoint(constant(ratio(1, 3)), constant(ratio(3, 4)));
  return symplecticConditions(tableau, hasNoise)
    .filter(({ residual }) => !zeroTest.isZero(residual))
    .map(({ formula, residual }) => {
      const value = preciseValue(atSample(residual)).toPrecision(6);
      return `the coefficients are not symplectic: ${formula} is not 0. At τ = 1/3, σ = 3/4 it is ${value}.`;
    });
}
