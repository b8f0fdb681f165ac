/** Puts the start of a constrained model on its manifold, or says why it is not. */
import { workspaceFor } from "../engines/workspace.js";
import { OptionError } from "../errors.js";
import type { Equations, Manifold, Model, Workspace } from "../interface/scheme.js";
import { dependentRows } from "../solve/dependence.js";
import { newtonSolver } from "../solve/newton.js";

/** A start that is this near, beside 1 or the largest entry of its position or momentum, differs only by rounding. */
const NEAR = 1e-9;
const MOST_NAMED = 6;

const brief = (x: number) => Number(x.toPrecision(3));

export function labelsOf(constraints: Manifold["constraints"]): string[] {
  return constraints.flatMap(({ label, family }) =>
    family
      ? Array.from(
          { length: family.count },
          (_, k) => `${label} at ${family.index} = ${family.first + k}`,
        )
      : [label],
  );
}

/** The first test is of G Gᵀ at the given point, and the second of G H_pp Gᵀ at the nearest one. */
function requireRegular(equations: Equations, labels: readonly string[], isFirst: boolean): void {
  const names = dependentRows(equations).map((row) => labels[row]);
  if (names.length === 0) return;
  const listed =
    names.length > MOST_NAMED
      ? [...names.slice(0, MOST_NAMED), `${names.length - MOST_NAMED} more`]
      : names;
  const fault =
    names.length === 1
      ? `The gradient of the constraint ${names[0]} vanishes at the start. If it is a square, write its base.`
      : `These constraints are redundant at the start: ${listed.join("; ")}. Remove one (state XᵀX = I for i ≤ j only), or start elsewhere.`;
  throw new OptionError(
    isFirst
      ? fault
      : `G H_pp Gᵀ is singular at the start, for ${listed.join("; ")}. The kinetic energy must curve across the constraints, and these must be independent at the nearest point.`,
  );
}

/** Newton's method, except that it refuses the run where a test shows a singular matrix. */
export function testingSolver({ manifold }: Model): Workspace["newton"] {
  let tests = 0;
  return (equations) => {
    if (equations.form !== "test" || !manifold) return newtonSolver(equations);
    return () => {
      requireRegular(equations, labelsOf(manifold.constraints), tests++ === 0);
      return true;
    };
  };
}

/** The state as a model writes it. */
function asYaml({ state: variables }: Model, state: Float64Array): string {
  const values = [...state];
  const lines = variables.map(({ name, shape }) => {
    const own = values.splice(
      0,
      shape.reduce((a, b) => a * b, 1),
    );
    return `  ${name}: ${shape.length === 0 ? own[0] : `[${own.join(", ")}]`}`;
  });
  return ["initial:", ...lines].join("\n");
}

/** Changes `state`, and returns what the run should say of that. */
export function settleOnManifold(
  model: Model,
  parameters: Float64Array,
  state: Float64Array,
  time: number,
): string[] {
  const { manifold } = model;
  if (!manifold || !model.prepareProjection) return [];
  const labels = labelsOf(manifold.constraints);
  const [given, observed] = [state.slice(), new Float64Array(4 * labels.length)];
  const newton = testingSolver(model);
  const workspace = { ...workspaceFor(model, parameters), state, observed, newton };
  workspace.clock[0] = time;
  if (model.prepareProjection(workspace).project() || !state.every(Number.isFinite)) {
    throw new OptionError(
      "The start is off the constraints, and no nearest point on them was found. " +
        "Start nearer, and check that they can all hold and that none is a square.",
    );
  }

  const pairs = state.length / 2;
  const sizes = [0, pairs].map((from) =>
    given.subarray(from, from + pairs).reduce((most, x) => Math.max(most, Math.abs(x)), 0),
  );
  const firstBeyond = (least: number) =>
    state.findIndex(
      (x, k) => Math.abs(x - given[k]) > NEAR * Math.max(least, sizes[k < pairs ? 0 : 1]),
    );
  if (firstBeyond(0) < 0) return [];
  // In small units a move may be large, although it could pass for rounding.
  const firstFar = firstBeyond(1);
  const [byPosition, byMomentum] = [0, pairs].map((from) =>
    Math.sqrt(
      given.subarray(from, from + pairs).reduce((sum, x, k) => sum + (x - state[from + k]) ** 2, 0),
    ),
  );
  if (manifold.projects || firstFar < 0) {
    return [
      `The start was moved onto the constraints: its position by ${brief(byPosition)}, and its momentum by ${brief(byMomentum)}.`,
    ];
  }

  // A residual times its multiplier is its share of the squared distance, however it was written.
  const isPosition = firstFar < pairs;
  const residuals = observed.subarray(isPosition ? 0 : 2 * labels.length);
  const share = (k: number) => Math.abs(residuals[k] * residuals[k + labels.length]);
  const worst = labels.reduce((best, _, k) => (share(k) > share(best) ? k : best), 0);
  const fault = isPosition
    ? `The initial position is ${brief(byPosition)} off the constraints: ${labels[worst]} is ${brief(residuals[worst])}, not 0.`
    : `The initial velocity leaves the constraints: ${labels[worst]} changes at the rate ${brief(residuals[worst])}, ` +
      `and the momentum is off by ${brief(byMomentum)}.`;
  throw new OptionError(
    `${fault} Add "projectInitial: true", or start from the nearest consistent point:\n\n${asYaml(model, state)}`,
  );
}
