import { describeOrder } from "../emit/wording.js";
import { METHODS } from "../methods/registry.js";
import { tryDefaults } from "../methods/selection.js";
import type { Method } from "../methods/method.js";
import { readModel } from "../model/read.js";
import { describeSystem } from "../systems/facts.js";
import { Objection, System } from "../systems/system.js";
import { note, table } from "./report.js";

function catalogue(): string {
  const entries = METHODS.map(({ id, summary, options, reference }) => {
    const rows = Object.entries(options).map(([name, option]) => [`    ${name}`, option.summary]);
    return [id, `  ${summary}.`, `  ${reference}.`, ...(rows.length > 0 ? [table(rows)] : [])].join(
      "\n",
    );
  });
  return `${entries.join("\n\n")}\n\nAll run on both back ends. Give a model to see which apply to it.`;
}

function verdict(method: Method, system: System): string {
  const outcome = tryDefaults(method, system);
  if (outcome instanceof Objection) return `no: ${outcome.message}`;
  const preserved = outcome.preserves.join(", ") || "nothing";
  return `${outcome.chart ? "in the chart, " : ""}order ${describeOrder(outcome.order)}; preserves ${preserved}`;
}

export function methodsCommand(file?: string): void {
  if (file === undefined) return console.log(catalogue());
  const system = new System(readModel(file));
  note(system.model.warnings);
  console.log(`${system.model.name}: ${describeSystem(system).join(", ")}\n`);
  console.log(table(METHODS.map((method) => [method.id, verdict(method, system)])));
  console.log("\nOrders are for the default options.");
}
