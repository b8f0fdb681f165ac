/**
 * How near a step comes to the limits of doubles, in the units of a run. A high derivative holds high
 * powers of the parameters and the state, and one that underflows would drop its term in silence.
 *
 * The terms of a sum share their unit, so one of them gives the size of the sum. A function such as
 * sin or exp has no unit, and counts as 1. So the logarithm of the size of each machine operation is
 * a linear form in a few logarithms, which a run can evaluate at its start.
 */
import {
  absolute,
  add,
  linearCombination,
  multiply,
  termsOf,
  type Term,
} from "../../algebra/graph/arithmetic.js";
import { generalEntry, maximumNorm } from "../../algebra/graph/arrays.js";
import {
  constant,
  mixHash,
  ONE,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { finite, select } from "../../algebra/graph/predicates.js";
import { memoisedFold, postorder } from "../../algebra/graph/traverse.js";
import { ratio, times, toNumber, type Rational } from "../../algebra/numbers/rational.js";
import { wordWeight } from "../../algebra/series/words.js";
import type { Statement, Step } from "../../kernel/language/statements.js";
import type { LoweredGraph } from "../../kernel/program/program.js";
import type { System } from "../../systems/system.js";

/** A sum of so few operations, such as x² + y², takes the size of its largest term, as one may be 0. */
const MAX_SHORT_SUM = 16;
/** The sizes of numbers are rounded to so many powers of ten, so that few forms differ only by those. */
const NUMBER_RESOLUTION = 10;
/** A form of a lower degree would need a variable beyond 10^±60 to matter. */
const MIN_DEGREE = 5;
/** A number counts as one degree for each so many powers of ten. */
const DECADES_PER_DEGREE = 30;

const TRIAL_UNITS = 512;
/** A number fades out between 10⁻³⁰⁸ and 10⁻³²⁴, so an estimate may fall short by about that much. */
const CLOSE_ENOUGH = 0.98;

/** Σ weight · form, with no sum left inside it, so that equal forms are one node. */
function combine(...forms: readonly Term[]): Expr {
  return linearCombination(
    forms.flatMap(([outer, form]) =>
      termsOf(form).map(([inner, x]): Term => [times(outer, inner), x]),
    ),
  );
}

function decadesOf(x: Rational): Expr {
  const decades = `${x.n}`.length - `${x.d}`.length;
  return constant(NUMBER_RESOLUTION * Math.trunc(decades / NUMBER_RESOLUTION));
}

function degreeOf(form: Expr): number {
  const degrees = termsOf(form).map(
    ([weight, x]) => toNumber(weight.abs()) / (x === ONE ? DECADES_PER_DEGREE : 1),
  );
  return degrees.reduce((sum, degree) => sum + degree, 0);
}

/** log₁₀ of the size of each input of a step. One that starts at 0 is sized by its first change. */
function inputSizes(system: System, step: Step): Map<Expr, Expr> {
  const logarithm = (x: Variable, value: Expr) => call("log10", maximumNorm([x], [value]));
  const sizes = new Map<Expr, Expr>();
  for (const x of [...step.parameters, step.size]) sizes.set(x, logarithm(x, generalEntry(x)));
  const { drift, stateVector } = system;
  for (const [k, x] of step.state.entries()) {
    const reach = add(absolute(stateVector[k]), absolute(multiply(step.size, drift[k])));
    sizes.set(x, logarithm(x, reach));
  }
  const ofStep = logarithm(step.size, step.size);
  sizes.set(step.time, ofStep);
  for (const { variable, word } of step.integrals) {
    sizes.set(variable, combine([ratio(wordWeight(word), 2), ofStep]));
  }
  return sizes;
}

/** For each variable that the statements define, an expression of the same size. */
function definitionsIn(statements: readonly Statement[]): (readonly [Expr, Expr])[] {
  return statements.flatMap((statement) => {
    if (statement.kind === "assign") {
      return statement.targets.map((x, k) => [x, statement.values[k]] as const);
    }
    if (statement.kind !== "solve") return [];
    const { unknowns, roots, bases, prelude } = statement;
    const increments = [unknowns, roots].flatMap((xs) => xs.map((x, k) => [x, bases[k]] as const));
    return [...increments, ...definitionsIn(prelude)];
  });
}

/** A few of the forms, which come close to the largest of them in each of many random units. */
function leadingForms(forms: readonly Expr[]): Expr[] {
  const valuesOf = memoisedFold<Float64Array>((node, args) => {
    const values = new Float64Array(TRIAL_UNITS);
    if (node.kind === "constant") return values.fill(toNumber(node.value));
    if (node.kind === "sum") {
      values.fill(toNumber(node.offset));
      for (const [k, arg] of args.entries()) {
        const weight = toNumber(node.weights[k]);
        for (let trial = 0; trial < TRIAL_UNITS; trial++) values[trial] += weight * arg[trial];
      }
      return values;
    }
    if (node.kind === "call" && node.name === "max") {
      return args[0].map((x, trial) => Math.max(x, args[1][trial]));
    }
    const signedUniform = (trial: number) => (mixHash(mixHash(node.hash, trial), 1) | 0) / 2 ** 31;
    return values.map((_, trial) => DECADES_PER_DEGREE * signedUniform(trial));
  });
  const values = forms.map(valuesOf);
  const leading: number[] = [];
  for (let trial = 0; trial < TRIAL_UNITS && forms.length > 0; trial++) {
    const size = (k: number) => Math.abs(values[k][trial]);
    const largest = values.reduce((best, _, k) => (size(k) > size(best) ? k : best), 0);
    if (!leading.some((k) => size(k) >= CLOSE_ENOUGH * size(largest))) leading.push(largest);
  }
  return leading.map((k) => forms[k]);
}

/** The largest |log₁₀| of the size of any operation of the step, as a function of the run's start. */
export function largestMagnitude(system: System, step: Step, graph: LoweredGraph): Expr {
  const definitions = new Map(definitionsIn(step.update.statements));
  const operationCount = memoisedFold<number>((_, args) => args.reduce((a, b) => a + b, 1));
  const [plus, minus] = [ratio(1), ratio(-1)];

  function sizeOfNode(node: Expr, [a = ZERO, b]: Expr[]): Expr {
    if (node.kind === "constant") return decadesOf(node.value);
    if (node.kind === "variable") return sizeOf(graph.lower(definitions.get(node) ?? ONE));
    if (node.kind !== "call") return node.kind === "index" ? ZERO : a;
    const exponent = node.args[1];
    switch (node.name) {
      case "*":
        return combine([plus, a], [plus, b]);
      case "/":
        return combine([plus, a], [minus, b]);
      case "sqrt":
        return combine([ratio(1, 2), a]);
      case "pow":
        return exponent.kind === "constant" ? combine([exponent.value, a]) : ZERO;
      case "+":
      case "-":
      case "min":
      case "max":
        return a !== b && operationCount(node) <= MAX_SHORT_SUM ? call("max", a, b) : a;
      case "neg":
      case "abs":
        return a;
      case "select":
        return b;
      default:
        return ZERO;
    }
  }
  const sizeOf: (x: Expr) => Expr = memoisedFold(sizeOfNode, inputSizes(system, step));

  const forms = new Set(postorder(graph.roots).map(sizeOf));
  // A form is not finite if it holds a variable that is 0, and then its term is 0 in any units.
  return leadingForms([...forms].filter((form) => degreeOf(form) >= MIN_DEGREE))
    .map((form) => select(finite(form), absolute(form), ZERO))
    .reduce((a, b) => call("max", a, b), ZERO);
}
