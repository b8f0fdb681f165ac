/** The arguments of `darboux tableau`. */
import type { Command } from "commander";
import { collect, parseNumber } from "./arguments.js";
import type { TableauFlags } from "./commands/tableau.js";
import { choice, formatOption, JSON_OUTPUT } from "./options.js";

function tableauCommand(
  tableau: Command,
  name: "check" | "conditions" | "solve",
  description: string,
): Command {
  const classes = ["general", "additive", "separable", "kick", "second-order"];
  return tableau
    .command(name)
    .description(description)
    .argument("<tableau>", "a YAML file that holds one, or a method")
    .addOption(
      choice("--class <name>", "the class of models (a method's own, else general)", classes),
    )
    .option("--noises <m>", "how many noises (any number)", parseNumber)
    .option("--commuting", "the noises commute")
    .addOption(
      choice("--time <where>", "where t may appear (all)", ["all", "drift", "noise", "none"]),
    )
    .option("--ito", "the equations are Itô's, not Stratonovich's")
    .option(
      "--set <name=value>",
      "set a parameter, or an option of the method; may be repeated",
      collect,
    )
    .option(...JSON_OUTPUT)
    .action(async (source: string, flags: TableauFlags) => {
      process.exitCode = (await import("./commands/tableau.js")).tableauCommand(
        name,
        source,
        flags,
      );
    });
}

const withTargets = (command: Command) =>
  command
    .option("--strong <order>", "the strong order", parseNumber)
    .option("--weak <order>", "the weak order", parseNumber)
    .option("--deterministic <order>", "the order without noise", parseNumber)
    .option("--pseudo-symplectic <order>", "the pseudo-symplectic order", parseNumber)
    .option("--symplectic", "the symplectic conditions");

export function addTableauCommands(program: Command): void {
  const tableau = program.command("tableau").description("analyse a Runge–Kutta tableau");
  tableauCommand(tableau, "check", "derive its orders, and whether it is symplectic");
  withTargets(
    tableauCommand(tableau, "conditions", "list the conditions for tableaus of its shape"),
  ).addOption(formatOption());
  withTargets(tableauCommand(tableau, "solve", "find the families of its unknown entries")).option(
    "--seconds <s>",
    "the time limit (20)",
    parseNumber,
  );
}
