/** `darboux minimize`. */
import type { Command } from "commander";
import { BACKENDS } from "../../../runtime/engines/back-ends.js";
import type { LabelledMinimum, MinimizeOptions } from "../../jobs/minimize.js";
import { choice, parseNumber } from "../arguments.js";
import { DATA, JSON_OUTPUT, SCHEME, SET, type FlagsFor, type JsonFlag } from "../flags.js";
import { printFailure, printNote } from "../terminal/messages.js";
import { table } from "../terminal/table.js";

type MinimizeFlags = FlagsFor<MinimizeOptions> & JsonFlag;

export function addMinimize(program: Command): void {
  program
    .command("minimize")
    .description("find a constrained minimum of a model's objective")
    .argument("<model>", "a model file")
    .option(...SCHEME)
    .option("--step <h>", "a fixed step (from 1, and halved as needed)", parseNumber)
    .option("--tolerance <e>", "of the KKT residual (1e-8)", parseNumber)
    .option("--max-iterations <n>", "when to give up (10000)", parseNumber)
    .addOption(
      choice("--backend <name>", "typescript, or native for a very large problem", BACKENDS),
    )
    .option(...SET)
    .option(...DATA)
    .option(...JSON_OUTPUT)
    .action(async (file: string, { set, data, json, ...options }: MinimizeFlags) => {
      const { minimizeModel } = await import("../../jobs/minimize.js");
      const result = await minimizeModel(file, { ...options, onNote: printNote }, { set, data });
      const { minimum } = result;
      console.log(json ? JSON.stringify(minimum) : describeMinimum(result));
      if (!minimum.converged) printFailure(`It did not converge: ${minimum.failure}.`);
    });
}

function valueTable(values: Readonly<Record<string, number>>): string {
  return table(Object.entries(values).map(([name, value]) => [name, `${value}`]));
}

/** An equality is always active. An inequality is active if its multiplier is not 0. */
function activeConstraintRows({ minimum, labels }: LabelledMinimum): string[][] {
  const { constraints, inequalities } = minimum.multipliers;
  return [...constraints, ...inequalities].flatMap((multiplier, k) => {
    const isActive = k < constraints.length || multiplier !== 0;
    return isActive ? [[labels[k], `${multiplier}`]] : [];
  });
}

function describeMinimum(result: LabelledMinimum): string {
  const { converged, iterations, objective, residual, violation, step, state } = result.minimum;
  const paragraphs = [
    `${converged ? "converged" : "the last good point,"} after ${iterations} iterations`,
    valueTable({ objective, residual, violation, step }),
    valueTable(state),
  ];
  const active = activeConstraintRows(result);
  if (active.length > 0) paragraphs.push(table([["active constraint", "multiplier"], ...active]));
  return paragraphs.join("\n\n");
}
