/** A table with the start of each path, whose header names variables. */
import { namesIn, quantityList } from "../../../runtime/interface/name-list.js";
import { stateNames } from "../../../runtime/interface/names.js";
import type { Model } from "../../../runtime/interface/scheme.js";
import { columnsNamed } from "../../io/columns/choice.js";
import { labelsOf } from "../../io/columns/labels.js";
import { readColumns } from "../../io/columns/pick.js";
import { MAX_TABLE_MEGABYTES, readBytes } from "../../io/text-file.js";
import { InputError, suggestion } from "../../support/errors.js";

/** The first names are enough to tell the header from a title. */
const SOUGHT_NAMES = 64;

/** The other columns that darboux writes, so that a run can start where another ended. Unnamed ones are an index. */
function ignoredNames(model: Model): string[] {
  const events = (model.events ?? []).map(({ name }) => name);
  return [
    "",
    "Unnamed: 0",
    "index",
    "path",
    "event",
    "t",
    ...events,
    ...namesIn(quantityList(model)),
  ];
}

/** The column of each variable that the file gives. */
export function readStarts(file: string, model: Model): Record<string, Float64Array> {
  function fail(cause: string): never {
    throw new InputError(cause, { file });
  }
  const names = stateNames({ state: model.given ?? model.state });
  const sample = names
    .slice(0, 4)
    .map((name) => (name.includes(",") ? `"${name}"` : name))
    .join();
  const bytes = readBytes(file, MAX_TABLE_MEGABYTES);
  const labels =
    labelsOf(file, bytes, names.slice(0, SOUGHT_NAMES)) ??
    fail(
      `The starts need a header that names their variables, such as ${sample}, and a row of numbers for each path.`,
    );

  const known = new Set(names);
  const ignored = new Set(ignoredNames(model));
  const variables = labels.flatMap((label) => {
    const exact = label.replace(/\s/g, "");
    if (known.has(exact)) return { name: exact, label };
    if (ignored.has(label)) return [];
    if (model.parameters.some(({ name }) => name === label)) {
      fail(
        `The column "${label}" is a parameter, and a start has only variables. Scan it, with --scan ${label}=1,2,5.`,
      );
    }
    // A header may add a unit.
    const name = names.find((other) => columnsNamed(other, [label]).length > 0);
    const advice = suggestion(label, names) || ` Remove it, or name a variable, as in ${sample}.`;
    return name
      ? { name, label }
      : fail(`The column "${label}" is no variable of the model.${advice}`);
  });
  if (variables.length === 0)
    fail(`No column is a variable of the model. Name them as in ${sample}.`);
  const repeated = variables.find(
    ({ name }, k) => variables.findIndex((other) => other.name === name) < k,
  );
  if (repeated) fail(`Two columns give "${repeated.name}". Remove one.`);

  const columns = variables.map(({ label }) => ({ text: label, isQuoted: true }));
  const { values, others } = readColumns(file, columns, bytes);
  const doubt = others.find(({ evidence }) => evidence === "strong");
  if (doubt) fail(`Not every row seems to be a start. ${doubt.advice}`);
  const rows = values.length / variables.length;
  const columnAt = (k: number) =>
    new Float64Array(rows).map((_, row) => values[row * variables.length + k]);
  return Object.fromEntries(variables.map(({ name }, k) => [name, columnAt(k)]));
}
