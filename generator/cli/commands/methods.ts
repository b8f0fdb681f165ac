import { describeOrder } from "../../emit/wording.js";
import { wordingsOf } from "../../guarantees/guarantee.js";
import { METHODS } from "../../methods/registry.js";
import { tryDefaults } from "../../methods/selection.js";
import { readModel } from "../../model/read.js";
import { InputError } from "../../support/errors.js";
import { describeSystem } from "../../systems/facts.js";
import { Objection, System } from "../../systems/system.js";
import { DONE, note, table } from "../terminal/messages.js";
import type { RaceFlags } from "./race.js";

function catalogue(): string {
  const entries = METHODS.map(({ id, summary, options, reference }) => {
    const rows = Object.entries(options).map(([name, option]) => [`    ${name}`, option.summary]);
    return [id, `  ${summary}.`, `  ${reference}.`, ...(rows.length > 0 ? [table(rows)] : [])].join(
      "\n",
    );
  });
  return `${entries.join("\n\n")}\n\nAll run on both back ends. Give a model to see which apply to it.`;
}

export type MethodsFlags = Partial<RaceFlags>;

function surveyOf(system: System) {
  const outcomes = METHODS.map((method) => ({
    method: method.id,
    outcome: tryDefaults(method, system),
  }));
  return {
    model: system.model.name,
    detected: describeSystem(system),
    apply: outcomes.flatMap(({ method, outcome }) =>
      outcome instanceof Objection
        ? []
        : [
            {
              method,
              order: outcome.order,
              preserves: wordingsOf(outcome.preserves),
              inChart: outcome.chart !== undefined,
            },
          ],
    ),
    refused: outcomes.flatMap(({ method, outcome }) =>
      outcome instanceof Objection ? [{ method, reason: outcome.message }] : [],
    ),
  };
}

function describe({ model, detected, apply, refused }: ReturnType<typeof surveyOf>): string {
  const rows = apply.map(({ method, order, preserves, inChart }) => [
    method,
    `${inChart ? "in the chart, " : ""}order ${describeOrder(order)}; preserves ${preserves.join(", ") || "nothing"}`,
  ]);
  const reasons = refused.map(({ method, reason }) => [method, `no: ${reason}`]);
  return [
    `${model}: ${detected.join(", ")}`,
    "These apply, with their default options:",
    table(rows),
    "These do not:",
    table(reasons),
  ].join("\n\n");
}

export async function methodsCommand(
  file: string | undefined,
  flags: MethodsFlags,
): Promise<number> {
  const { tolerance, until, json } = flags;
  if (file !== undefined && tolerance !== undefined && until !== undefined) {
    return (await import("./race.js")).raceCommand(file, { ...flags, tolerance, until });
  }
  if (Object.keys(flags).some((flag) => flag !== "json"))
    throw new InputError("A race needs a model, --tolerance and --until.");
  if (file === undefined) {
    console.log(
      json
        ? JSON.stringify({
            methods: METHODS.map(({ id, summary, reference, options }) => ({
              method: id,
              summary,
              reference,
              options: Object.keys(options),
            })),
          })
        : catalogue(),
    );
    return DONE;
  }
  const system = new System(readModel(file));
  note(system.model.warnings);
  console.log(json ? JSON.stringify(surveyOf(system)) : describe(surveyOf(system)));
  return DONE;
}
