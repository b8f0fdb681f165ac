/** `darboux methods`: list all the methods, say which apply to a model, or race them on it. */
import type { Command } from "commander";
import type { RaceOptions } from "../../jobs/analysis/race.js";
import { InputError } from "../../support/errors.js";
import { parseNumber } from "../arguments.js";
import { JSON_OUTPUT, withMeasurementFlags, type FlagsFor, type JsonFlag } from "../flags.js";
import { withProgressBar } from "../terminal/controls.js";
import { printFailure, printNote } from "../terminal/messages.js";

type RaceFlags = FlagsFor<RaceOptions>;

export function addMethods(program: Command): void {
  withMeasurementFlags(program.command("methods"))
    .description("list the methods, say which apply to a model, or race them on it")
    .argument("[model]", "a model file")
    .option(
      "--tolerance <e>",
      "with --until, find the fastest scheme and step for this error",
      parseNumber,
    )
    .option("--until <t>", "the final time of the race", parseNumber)
    .option(...JSON_OUTPUT)
    .action(async (file: string | undefined, flags: Partial<RaceFlags> & JsonFlag) => {
      const { json, ...raceFlags } = flags;
      const { tolerance, until } = raceFlags;
      if (file !== undefined && tolerance !== undefined && until !== undefined) {
        await printRace(file, { ...raceFlags, tolerance, until }, json);
      } else if (Object.keys(raceFlags).length > 0) {
        throw new InputError("A race needs a model, --tolerance and --until.");
      } else if (file !== undefined) {
        await printMethodList(file, json);
      } else {
        await printCatalogue(json);
      }
    });
}

async function printCatalogue(json?: boolean): Promise<void> {
  const { catalogueAsData, describeCatalogue } = await import("../terminal/methods-output.js");
  console.log(json ? JSON.stringify(catalogueAsData()) : describeCatalogue());
}

async function printMethodList(file: string, json?: boolean): Promise<void> {
  const { listMethods } = await import("../../jobs/analysis/methods.js");
  const { describeMethodList } = await import("../terminal/methods-output.js");
  const list = listMethods(file, { onNote: printNote });
  console.log(json ? JSON.stringify(list) : describeMethodList(list));
}

async function printRace(file: string, flags: RaceFlags, json?: boolean): Promise<void> {
  const { set, data, ...options } = flags;
  const { resultOfRace, runRace } = await import("../../jobs/analysis/race.js");
  const { describeRace } = await import("../terminal/methods-output.js");
  const race = await withProgressBar((controls) =>
    runRace(file, { ...options, ...controls }, { set, data }),
  );
  console.log(json ? JSON.stringify(resultOfRace(race)) : describeRace(race, options));
  if (race.winner) return;
  printFailure(
    "No scheme reaches the tolerance. If paths part quickly in this model, try a shorter --until.",
  );
}
