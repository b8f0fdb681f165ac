/** Puts the start of a constrained model on its manifold, or says why it is not there. */
import { workspaceFor } from "../engines/workspace.js";
import { OptionError } from "../errors.js";
import { entryCount } from "../interface/names.js";
import type { Manifold, Model, Workspace } from "../interface/scheme.js";
import { dependentRows } from "../solve/dependence.js";
import { newtonSolver } from "../solve/newton.js";

/**
 * A projection that moves the start by less than this, relative to its size, only mends rounding.
 */
const ROUNDING_TOLERANCE = 1e-9;
const MAX_LISTED_CONSTRAINTS = 6;

const toThreeDigits = (x: number) => Number(x.toPrecision(3));

/** The name of each constraint in messages, with one for each member of a family. */
export function constraintLabels(constraints: Manifold["constraints"]): string[] {
  return constraints.flatMap(({ label, family }) => {
    if (!family) return [label];
    const { index, first, count } = family;
    return Array.from({ length: count }, (_, k) => `${label} at ${index} = ${first + k}`);
  });
}

function shortList(labels: readonly string[]): string {
  const listed = labels.slice(0, MAX_LISTED_CONSTRAINTS);
  if (labels.length > listed.length) listed.push(`${labels.length - listed.length} more`);
  return listed.join("; ");
}

function describeDependentGradients(labels: readonly string[]): string {
  if (labels.length === 1) {
    return `The gradient of the constraint ${labels[0]} vanishes at the start. If it is a square, write its base.`;
  }
  return `These constraints are redundant at the start: ${shortList(labels)}. Remove one (state XᵀX = I for i ≤ j only), or start elsewhere.`;
}

function describeSingularKineticEnergy(labels: readonly string[]): string {
  return `G H_pp Gᵀ is singular at the start, for ${shortList(labels)}. The kinetic energy must curve across the constraints, and these must be independent at the nearest point.`;
}

/**
 * Newton's method, except for equations of the form `test`: these refuse the run if their matrix is
 * singular. With G the constraints' Jacobian, the first test is of G Gᵀ at the given point, and the
 * second of G H_pp Gᵀ at the nearest point of the manifold.
 */
export function solverWithRegularityTests({ manifold }: Model): Workspace["newton"] {
  let testCount = 0;
  return (equations) => {
    if (equations.form !== "test" || !manifold) return newtonSolver(equations);
    return () => {
      testCount++;
      const labels = constraintLabels(manifold.constraints);
      const dependent = dependentRows(equations).map((row) => labels[row]);
      if (dependent.length === 0) return true;
      const describe = testCount === 1 ? describeDependentGradients : describeSingularKineticEnergy;
      throw new OptionError(describe(dependent));
    };
  };
}

/** What the projection did to one half of the state: the position, or the momentum. */
class Correction {
  /** `report` holds the residual of each constraint on this half, and then each multiplier. */
  constructor(
    private readonly given: Float64Array,
    private readonly projected: Float64Array,
    private readonly report: Float64Array,
  ) {}

  get distance(): number {
    const { given, projected } = this;
    return Math.sqrt(given.reduce((sum, x, k) => sum + (x - projected[k]) ** 2, 0));
  }

  /** Whether an entry moved by more than rounding, beside the largest entry or `leastSize`. */
  exceedsRounding(leastSize: number): boolean {
    const { given, projected } = this;
    const size = given.reduce((largest, x) => Math.max(largest, Math.abs(x)), leastSize);
    return projected.some((x, k) => Math.abs(x - given[k]) > ROUNDING_TOLERANCE * size);
  }

  /**
   * Whether a constraint was off beside its own terms, whose sizes are `scales`, and an entry has truly
   * moved. That entry may have other units than the largest. One that goes to 0 was a rounded 0.
   */
  movesSmallEntry(scales: Float64Array): boolean {
    const { given, projected, report } = this;
    const isOff = scales.some(
      (size, k) => size > 0 && Math.abs(report[k]) > ROUNDING_TOLERANCE * size,
    );
    const hasMoved = (x: number, k: number) => {
      const size = ROUNDING_TOLERANCE * Math.abs(given[k]);
      return size > 0 && Math.abs(x) > size && Math.abs(x - given[k]) > size;
    };
    return isOff && projected.some(hasMoved);
  }

  /** The constraint that is most to blame, however each is scaled. */
  worstConstraint(labels: readonly string[]): { label: string; residual: number } {
    // A residual times its multiplier is the constraint's share of the squared distance.
    const share = (k: number) => Math.abs(this.report[k] * this.report[k + labels.length]);
    let worst = 0;
    for (let k = 1; k < labels.length; k++) {
      if (share(k) > share(worst)) worst = k;
    }
    return { label: labels[worst], residual: this.report[worst] };
  }
}

/**
 * Moves `state` to the nearest point of the model's manifold, if it has one, and returns warnings
 * about the move. Throws an `OptionError` if the move is large and the model does not allow that.
 */
export function projectStart(
  model: Model,
  parameters: Float64Array,
  state: Float64Array,
  time: number,
): string[] {
  const { manifold } = model;
  if (!manifold || !model.prepareProjection) return [];
  const labels = constraintLabels(manifold.constraints);
  const given = state.slice();
  const observed = new Float64Array(5 * labels.length);
  const newton = solverWithRegularityTests(model);
  const workspace = { ...workspaceFor(model, parameters), state, observed, newton };
  workspace.clock[0] = time;
  const failure = model.prepareProjection(workspace).project();
  if (failure || !state.every(Number.isFinite)) {
    throw new OptionError(
      "The start is off the constraints, and no nearest point on them was found. " +
        "Start nearer, and check that they can all hold and that none is a square.",
    );
  }

  const reports = observed.subarray(0, 4 * labels.length);
  const position = new Correction(firstHalf(given), firstHalf(state), firstHalf(reports));
  const momentum = new Correction(secondHalf(given), secondHalf(state), secondHalf(reports));
  const hasMoved =
    position.exceedsRounding(0) || position.movesSmallEntry(observed.subarray(reports.length));
  if (!hasMoved && !momentum.exceedsRounding(0)) return [];
  // A move that is large beside a small start, but tiny beside 1, may be rounding: it only warns.
  const violation = manifold.projects ? undefined : describeViolation(position, momentum, labels);
  if (violation) {
    throw new OptionError(
      `${violation} Add "projectInitial: true", or start from the nearest consistent point:\n\n${asYaml(model, state)}`,
    );
  }
  return [
    `The start was moved onto the constraints: its position by ${toThreeDigits(position.distance)}, ` +
      `and its momentum by ${toThreeDigits(momentum.distance)}.`,
  ];
}

const firstHalf = (values: Float64Array) => values.subarray(0, values.length / 2);
const secondHalf = (values: Float64Array) => values.subarray(values.length / 2);

/** Undefined if both corrections could be rounding errors in numbers of size 1. */
function describeViolation(
  position: Correction,
  momentum: Correction,
  labels: readonly string[],
): string | undefined {
  if (position.exceedsRounding(1)) {
    const { label, residual } = position.worstConstraint(labels);
    return (
      `The initial position is ${toThreeDigits(position.distance)} off the constraints: ` +
      `${label} is ${toThreeDigits(residual)}, not 0.`
    );
  }
  if (momentum.exceedsRounding(1)) {
    const { label, residual } = momentum.worstConstraint(labels);
    return (
      `The initial velocity leaves the constraints: ${label} changes at the rate ${toThreeDigits(residual)}, ` +
      `and the momentum is off by ${toThreeDigits(momentum.distance)}.`
    );
  }
  return undefined;
}

/** The state as a model file writes it. */
function asYaml(model: Model, state: Float64Array): string {
  const lines = ["initial:"];
  let start = 0;
  for (const { name, shape } of model.state) {
    const end = start + entryCount(shape);
    const entries = state.subarray(start, end).join(", ");
    lines.push(shape.length === 0 ? `  ${name}: ${entries}` : `  ${name}: [${entries}]`);
    start = end;
  }
  return lines.join("\n");
}
