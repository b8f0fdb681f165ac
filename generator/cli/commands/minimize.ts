import { minimize, type Minimum } from "../../../runtime/minimize/minimize.js";
import { labelsOf } from "../../../runtime/plan/manifold.js";
import { loadScheme } from "../../load.js";
import type { Constraint } from "../../model/model.js";
import { readModel } from "../../model/read.js";
import { describeConstraints } from "../../model/sections/constraints.js";
import { settingsOf, type SettingFlags } from "../settings.js";
import { DONE, FAILED, note, say, table } from "../terminal/messages.js";

export interface MinimizeFlags extends SettingFlags {
  scheme?: string;
  step?: number;
  tolerance?: number;
  maxIterations?: number;
  json?: boolean;
}

function describe(found: Minimum, constraints: readonly Constraint[]): string {
  const { converged, iterations, objective, residual, violation, step, state, multipliers } = found;
  const rows = (values: object) =>
    Object.entries(values).map(([name, value]) => [name, `${value}`]);
  const labels = labelsOf(describeConstraints(constraints));
  const active = [...multipliers.constraints, ...multipliers.inequalities]
    .map((value, k) => [labels[k], `${value}`])
    .filter(([, value], k) => k < multipliers.constraints.length || value !== "0");
  return [
    `${converged ? "converged" : "the last good point,"} after ${iterations} iterations`,
    table(rows({ objective, residual, violation, step })),
    table(rows(state)),
    ...(active.length > 0 ? [table([["active constraint", "multiplier"], ...active])] : []),
  ].join("\n\n");
}

export async function minimizeCommand(file: string, flags: MinimizeFlags): Promise<number> {
  const { step, tolerance, maxIterations } = flags;
  const model = readModel(file);
  const problem =
    model.problem ??
    model.at()('This model has no "minimize". To integrate it, use "darboux run".');
  const { scheme, notes } = await loadScheme(model, flags.scheme, false);
  note(notes);
  const found = minimize(scheme, {
    step,
    tolerance,
    maxIterations,
    ...settingsOf(scheme.model, flags),
  });
  console.log(
    flags.json
      ? JSON.stringify(found)
      : describe(found, [...model.constraints, ...problem.inequalities]),
  );
  if (found.converged) return DONE;
  say(`error: It did not converge: ${found.failure}.`);
  return FAILED;
}
