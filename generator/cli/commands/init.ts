import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, extname, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { StagedFile } from "../../io/staged-file.js";
import { InputError, suggestion } from "../../support/errors.js";

const STARTERS = new URL("../../../templates/starters/", import.meta.url);
const SCHEMA = new URL("../../../templates/model.schema.json", import.meta.url);

export function initCommand(wanted: string, out?: string): void {
  const classes = readdirSync(STARTERS).map((name) => name.replace(".yaml", ""));
  const name = wanted.toLowerCase().replace("optimization", "optimisation");
  if (!classes.includes(name)) {
    throw new InputError(
      `There is no class "${wanted}".${suggestion(name, classes)} The classes are ${classes.join(", ")}.`,
    );
  }
  const file = out ?? `${name}.yaml`;
  if (!/^\.ya?ml$/i.test(extname(file)))
    throw new InputError("The name must end in .yaml.", { file });
  if (existsSync(file))
    throw new InputError("This file exists. Choose another name with --out.", { file });

  const schema = relative(dirname(resolve(file)), fileURLToPath(SCHEMA))
    .split(sep)
    .map(encodeURIComponent)
    .join("/");
  const staged = new StagedFile(file);
  try {
    staged.write(
      `# yaml-language-server: $schema=${schema}\n${readFileSync(new URL(`${name}.yaml`, STARTERS), "utf8")}`,
    );
    staged.commit();
  } finally {
    staged.discard();
  }
  const next = name === "optimisation" ? "minimize" : "verify";
  console.log(
    `Wrote ${file}. Edit it, and try:\n\n  darboux ${next} ${file}\n  darboux report ${file} --out report.html\n  darboux generate ${file}`,
  );
}
