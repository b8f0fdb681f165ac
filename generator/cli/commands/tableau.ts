/** `darboux tableau check`, `conditions` and `solve`. */
import type { Command } from "commander";
import type { TableauOptions, Target } from "../../analysis/tableaus/library.js";
import { splitSetting } from "../../jobs/settings.js";
import { choice, collect, parseNumber } from "../arguments.js";
import { formatFlag, JSON_OUTPUT, type Format, type JsonFlag } from "../flags.js";
import { ExitStatus, raiseExitStatus } from "../terminal/messages.js";

interface TableauFlags extends Omit<TableauOptions, "set">, Target, JsonFlag {
  set?: string[];
  format?: Format;
  seconds?: number;
}

const MODEL_CLASSES = ["general", "additive", "separable", "kick", "second-order"];

/** Adds the tableau, and the flags that say on which class of models it is judged. */
function withTableauFlags(command: Command): Command {
  return command
    .argument("<tableau>", "a YAML file that holds one, or a method")
    .addOption(
      choice("--class <name>", "the class of models (a method's own, else general)", MODEL_CLASSES),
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
    .option(...JSON_OUTPUT);
}

/** Also adds the flags that say which properties the tableau should have. */
function withTargetFlags(command: Command): Command {
  return withTableauFlags(command)
    .option("--strong <order>", "the strong order", parseNumber)
    .option("--weak <order>", "the weak order", parseNumber)
    .option("--deterministic <order>", "the order without noise", parseNumber)
    .option("--pseudo-symplectic <order>", "the pseudo-symplectic order", parseNumber)
    .option("--symplectic", "the symplectic conditions");
}

export function addTableau(program: Command): void {
  const tableau = program.command("tableau").description("analyse a Runge–Kutta tableau");
  withTableauFlags(tableau.command("check"))
    .description("derive its orders, and whether it is symplectic")
    .action(printVerdicts);
  withTargetFlags(tableau.command("conditions"))
    .description("list the conditions for tableaus of its shape")
    .addOption(formatFlag())
    .action(printConditions);
  withTargetFlags(tableau.command("solve"))
    .description("find the families of its unknown entries")
    .option("--seconds <s>", "the time limit (20)", parseNumber)
    .action(printSolutions);
}

function optionsOf({ set = [], ...flags }: TableauFlags) {
  const settings = set.map((setting) => splitSetting("--set", setting));
  return { ...flags, set: Object.fromEntries(settings) };
}

function print<T>(result: T, describe: (result: T) => string, { json, format }: TableauFlags) {
  console.log(json || format === "json" ? JSON.stringify(result, null, 2) : describe(result));
}

async function printVerdicts(source: string, flags: TableauFlags): Promise<void> {
  const { checkTableau } = await import("../../analysis/tableaus/library.js");
  const { describeVerdicts } = await import("../terminal/tableau-output.js");
  print(checkTableau(source, optionsOf(flags)), describeVerdicts, flags);
}

async function printConditions(source: string, flags: TableauFlags): Promise<void> {
  const { listConditions } = await import("../../analysis/tableaus/library.js");
  const { conditionsAsLatex, describeConditions } = await import("../terminal/tableau-output.js");
  const describe = flags.format === "latex" ? conditionsAsLatex : describeConditions;
  print(listConditions(source, optionsOf(flags)), describe, flags);
}

async function printSolutions(source: string, flags: TableauFlags): Promise<void> {
  const { solveTableau } = await import("../../analysis/tableaus/library.js");
  const { describeSolutions } = await import("../terminal/tableau-output.js");
  const solutions = solveTableau(source, optionsOf(flags));
  print(solutions, describeSolutions, flags);
  const isUnfinished = solutions.families.some(({ unsolved }) => unsolved.length > 0);
  if (isUnfinished) raiseExitStatus(ExitStatus.failed);
}
