import { Document, isSeq, visit } from "yaml";
import type { Family } from "../../analysis/tableaus/families.js";
import {
  checkTableau,
  listConditions,
  solveTableau,
  type TableauOptions,
  type Target,
} from "../../analysis/tableaus/library.js";
import { splitSetting } from "../arguments.js";
import { DONE, FAILED, table } from "../terminal/messages.js";

export interface TableauFlags extends Omit<TableauOptions, "set">, Target {
  set?: string[];
  json?: boolean;
  format?: "text" | "latex" | "json";
  seconds?: number;
}

const LABELS = {
  strong: "strong order",
  weak: "weak order",
  deterministic: "deterministic order",
  symplectic: "symplectic",
  pseudoSymplectic: "pseudo-symplectic order",
};
const KINDS = Object.keys(LABELS) as (keyof typeof LABELS)[];

function describeVerdicts(result: ReturnType<typeof checkTableau>): string {
  const rows = KINDS.flatMap((kind) => {
    const [value, witness] = [result[kind], result.witnesses[kind]];
    if (value === undefined) return [];
    const shown =
      typeof value === "boolean" ? (value ? "yes" : "no") : `${witness ? "" : "at least "}${value}`;
    return [
      [LABELS[kind], shown, witness ? `${witness.subject} is off by ${witness.residual}` : ""],
    ];
  });
  const lines = table([...rows, ["symmetric without noise", result.symmetric ? "yes" : "no"]]);
  return [`Class: ${result.class}`, lines, ...result.remarks].join("\n\n");
}

function heading({ class: name, target }: { class: string; target: Target }): string {
  const wanted = KINDS.filter((kind) => target[kind]).map((kind) =>
    `${LABELS[kind]} ${target[kind]}`.replace(" true", ""),
  );
  return `Class: ${name}\nTarget: ${wanted.join(", ") || "none"}`;
}

function describeConditions(result: ReturnType<typeof listConditions>, asLatex: boolean): string {
  const { conditions, contradiction, remarks } = result;
  const verdict = contradiction
    ? `No tableau of this shape will do: given these, the condition for ${contradiction} cannot hold.`
    : `${conditions.length} conditions. e is a vector of ones, and products of vectors are entrywise.`;
  if (asLatex) {
    const comments = [heading(result), verdict, ...remarks].join("\n").replace(/^/gm, "% ");
    const lines = conditions.map(({ latex }) => `  ${latex.replace(" = ", " &= ")}`);
    return `${comments}\n\\begin{align*}\n${lines.join(" \\\\\n")}\n\\end{align*}`;
  }
  const rows = conditions.map(({ text, subject }) => [text, subject]);
  return [heading(result), ...(rows.length > 0 ? [table(rows)] : []), verdict, ...remarks].join(
    "\n\n",
  );
}

/** Ready to paste into a model or a file. */
function asYaml(tableau: unknown): string {
  const document = new Document(tableau, { schema: "failsafe" });
  visit(document, (_, node) => void (isSeq(node) && (node.flow = true)));
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 }).trimEnd();
}

function describeFamily(
  { values, free, nonZero, nonNegative, unsolved, tableau }: Family,
  k: number,
): string {
  const lines = [
    ...Object.entries(values).map(([name, value]) => `${name} = ${value}`),
    ...nonZero.map((side) => `provided that ${side} ≠ 0`),
    ...nonNegative.map((side) => `provided that ${side} ≥ 0`),
    ...unsolved.map((side) => `still to solve: ${side} = 0`),
    ...(tableau ? ["", ...asYaml(tableau).split("\n")] : []),
  ];
  const freedom = free.length === 0 ? "" : `, with ${free.join(", ")} ${tableau ? "free" : "left"}`;
  return [
    `${tableau ? "Family" : "Unfinished case"} ${k + 1}${freedom}`,
    ...lines.map((line) => line && `  ${line}`),
  ].join("\n");
}

export function tableauCommand(
  name: "check" | "conditions" | "solve",
  source: string,
  flags: TableauFlags,
): number {
  const options = {
    ...flags,
    set: Object.fromEntries(
      (flags.set ?? []).map((setting) => splitSetting(setting, "--set", "name=value")),
    ),
  };
  const print = <T>(result: T, describe: (result: T) => string) =>
    console.log(
      flags.json || flags.format === "json" ? JSON.stringify(result, null, 2) : describe(result),
    );

  if (name === "check") print(checkTableau(source, options), describeVerdicts);
  if (name === "conditions") {
    print(listConditions(source, options), (result) =>
      describeConditions(result, flags.format === "latex"),
    );
  }
  if (name !== "solve") return DONE;
  const solved = solveTableau(source, options);
  const cases = solved.families.map(describeFamily);
  print(solved, () =>
    [heading(solved), ...(cases.length > 0 ? cases : ["There is no solution."])].join("\n\n"),
  );
  return solved.families.some(({ unsolved }) => unsolved.length > 0) ? FAILED : DONE;
}
