/** Writes a commented model, from which a user can start. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, extname, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { writeDurably } from "../io/staged-file.js";
import { InputError, suggestion } from "../support/errors.js";
import { FileUsageError } from "../support/usage-errors.js";

const STARTERS = new URL("../../templates/starters/", import.meta.url);
const SCHEMA = new URL("../../templates/model.schema.json", import.meta.url);

function classNamed(name: string): string {
  const classes = readdirSync(STARTERS).map((file) => file.replace(".yaml", ""));
  const standard = name.toLowerCase().replace("optimization", "optimisation");
  if (classes.includes(standard)) return standard;
  throw new InputError(
    `There is no class "${name}".${suggestion(standard, classes)} The classes are ${classes.join(", ")}.`,
  );
}

/** The comment that points an editor from this file to the JSON Schema of models. */
function schemaCommentFor(file: string): string {
  const path = relative(dirname(resolve(file)), fileURLToPath(SCHEMA));
  const url = path.split(sep).map(encodeURIComponent).join("/");
  return `# yaml-language-server: $schema=${url}`;
}

/** Writes the starter of a class of models, by default to `<class>.yaml`. It replaces no file. */
export function writeStarter(name: string, out?: string): { modelClass: string; file: string } {
  const modelClass = classNamed(name);
  const file = out ?? `${modelClass}.yaml`;
  if (!/^\.ya?ml$/i.test(extname(file))) {
    throw new InputError("The name must end in .yaml.", { file });
  }
  if (existsSync(file)) {
    throw new FileUsageError(file, "This file exists. Choose another name with --out.");
  }
  const starter = readFileSync(new URL(`${modelClass}.yaml`, STARTERS), "utf8");
  writeDurably(file, `${schemaCommentFor(file)}\n${starter.trimEnd()}`);
  return { modelClass, file };
}
