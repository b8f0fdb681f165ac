/** `darboux init` and `darboux schema`, which help to write a model. */
import type { Command } from "commander";

export function addInit(program: Command): void {
  program
    .command("init")
    .description("write a commented model to start from")
    .argument(
      "[class]",
      "the class of the model, such as poisson; a wrong one lists them all",
      "canonical",
    )
    .option("--out <file>", "the new file (<class>.yaml)")
    .action(async (name: string, { out }: { out?: string }) => {
      const { writeStarter } = await import("../../jobs/starter.js");
      const { modelClass, file } = writeStarter(name, out);
      const lines = [
        `Wrote ${file}. Edit it, and try:`,
        "",
        `  darboux ${modelClass === "optimisation" ? "minimize" : "verify"} ${file}`,
        `  darboux report ${file} --out report.html`,
        `  darboux generate ${file}`,
      ];
      console.log(lines.join("\n"));
    });
}

export function addSchema(program: Command): void {
  program
    .command("schema")
    .description("print the JSON Schema of a model file, for editors")
    .action(async () => {
      const { modelSchema } = await import("../../analysis/json-schema.js");
      console.log(JSON.stringify(modelSchema(), null, 2));
    });
}
