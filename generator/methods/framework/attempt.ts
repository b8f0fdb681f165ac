/** One method on one system: its options, its conditions, and the wrappers that every method takes. */
import { POISSON_STRUCTURE } from "../../guarantees/forms.js";
import type { SchemeRequest } from "../../model/model.js";
import { suggestion } from "../../support/errors.js";
import { withStandardKeys } from "../../support/spelling.js";
import { chartOf } from "../../systems/charts/find.js";
import { hasDamping } from "../../systems/facts.js";
import { NeedsCoordinates, NO_FORMULA, Objection, type System } from "../../systems/system.js";
import { Charted } from "../charts/charted.js";
import { withModifiedEnergy } from "../modified/option.js";
import { composed } from "./compose.js";
import { canonical, orObjection } from "./conditions.js";
import type { Derivation, DeriveInner, Method } from "./method.js";
import { readFlag } from "./options.js";

type Request = Pick<SchemeRequest, "options" | "at">;

/** The options of the wrappers. */
export const SHARED_OPTIONS = {
  compose: "4, 6, 8 or a list of weights: sub-steps that raise the order of a symmetric method",
  chart: "whether to work in a Darboux chart",
  modifiedEnergy: "N: report the modified Hamiltonian up to h^N",
};
const SHARED = Object.keys(SHARED_OPTIONS);

export function readOptions(method: Method, { options: written, at }: Request) {
  const options = { ...method.moreOptions?.(written), ...method.options };
  const known = Object.keys(options);
  for (const key of Object.keys(written).filter((name) => !known.includes(name))) {
    const advice =
      suggestion(key, [...known, ...SHARED]) || ` It takes ${[...known, ...SHARED].join(", ")}.`;
    at(key)(`${method.id} has no option "${key}".${advice}`);
  }
  const values = Object.entries(options).map(([key, option]) => {
    const fail = (cause: string) => at(key)(`"${key}": ${cause}`);
    return [
      key,
      option.read(Object.hasOwn(written, key) ? written[key] : undefined, fail),
    ] as const;
  });
  return Object.fromEntries(values);
}

function classFault(
  { takes }: Method,
  { model: { kind, constraints, lax } }: System,
): string | false {
  if (takes === "optimisation") return kind !== takes && 'it needs a model with "minimize"';
  if (kind === "optimisation") return "it is not an optimiser";
  if (takes === "isospectral") return kind !== takes && 'it needs a model with "matrix"';
  if (lax && !lax.B) return NO_FORMULA;
  return constraints.length > 0 && takes !== "constraints" && "it ignores constraints";
}

export function objectionTo(method: Method, system: System): Objection | undefined {
  const mismatch = classFault(method, system);
  if (mismatch) return new Objection(mismatch);
  for (const condition of method.conditions) {
    const fault = orObjection(() => condition(system));
    if (fault) return condition === canonical ? new NeedsCoordinates(fault) : new Objection(fault);
  }
  return undefined;
}

const chartedSystems = new WeakMap<System, Charted>();

/** The system in its declared or found chart, or the reason why it has none. */
function chartedOf(system: System): Charted | string {
  if (system.model.kind !== "hamiltonian")
    return `a model that is ${system.model.kind} has no Darboux chart`;
  if (hasDamping(system))
    return 'a chart does not allow damping, except under the "inner" of conformal-exponential';
  const chart = chartOf(system.model);
  if (typeof chart === "string") return `there is no Darboux chart: ${chart}`;
  const charted = chartedSystems.get(system) ?? new Charted(system, chart);
  chartedSystems.set(system, charted);
  return charted;
}

/** Whether the method's conditions hold, in the model's own variables or in the chart that it needs. */
export function seemsToApply(method: Method, system: System): boolean {
  const objection = objectionTo(method, system);
  if (!(objection instanceof NeedsCoordinates)) return !objection;
  const charted = chartedOf(system);
  return typeof charted !== "string" && !objectionTo(method, charted.canonical);
}

/** The derivation, or the reason why the method does not apply. */
export function attempt(
  method: Method,
  system: System,
  request: Request,
  deriveInner: DeriveInner,
): Derivation | Objection {
  const known = [
    ...Object.keys({ ...method.moreOptions?.(request.options), ...method.options }),
    ...SHARED,
  ];
  const { modifiedEnergy, ...options } = withStandardKeys(request.options, known, request.at);
  const outcome = attemptStep(method, system, { ...request, options }, deriveInner);
  if (modifiedEnergy === undefined || outcome instanceof Objection) return outcome;
  return withModifiedEnergy(system, outcome, modifiedEnergy, request.at("modifiedEnergy"));
}

function attemptStep(
  method: Method,
  system: System,
  request: Request,
  deriveInner: DeriveInner,
): Derivation | Objection {
  const { compose, chart, ...written } = request.options;
  const options = readOptions(method, { ...request, options: written });
  const wantsChart = readFlag(chart, (cause) => request.at("chart")(`"chart": ${cause}`));

  function derive(target: System): Derivation | Objection {
    try {
      const outcome =
        objectionTo(method, target) ?? method.derive(target, options, request.at, deriveInner);
      if (outcome instanceof Objection || compose === undefined) return outcome;
      return composed(outcome, compose, (...path) => request.at("compose", ...path));
    } catch (error) {
      if (error instanceof Objection) return error;
      throw error;
    }
  }

  function inChart(preamble = ""): Derivation | Objection {
    const charted = chartedOf(system);
    if (typeof charted === "string") return new Objection(preamble + charted);
    const outcome = derive(charted.canonical);
    return outcome instanceof Objection
      ? new Objection(`in the chart, ${outcome.message}`)
      : charted.wrap(outcome);
  }

  if (system.isCanonical || wantsChart === false) return derive(system);
  if (wantsChart) return inChart();
  // A declared chart is used where it makes the method keep the Poisson structure.
  const declared = system.model.chart && !method.ignoresChart ? inChart() : undefined;
  if (
    declared &&
    !(declared instanceof Objection) &&
    declared.preserves.includes(POISSON_STRUCTURE)
  )
    return declared;
  const outcome = derive(system);
  if (!(outcome instanceof NeedsCoordinates)) return outcome;
  return declared ?? inChart(`${outcome.message}, and `);
}
