/** The results of `tableau check`, `conditions` and `solve`, as text. */
import { Document, visit } from "yaml";
import type { Family } from "../../analysis/tableaus/families.js";
import type {
  listConditions,
  solveTableau,
  TableauVerdicts,
  Target,
} from "../../analysis/tableaus/library.js";
import { table } from "./table.js";

type Conditions = ReturnType<typeof listConditions>;
type Solutions = ReturnType<typeof solveTableau>;

/** The properties that a tableau can have, in the order in which they are printed. */
const LABELS = {
  strong: "strong order",
  weak: "weak order",
  deterministic: "deterministic order",
  symplectic: "symplectic",
  pseudoSymplectic: "pseudo-symplectic order",
};
const PROPERTIES = Object.keys(LABELS) as (keyof typeof LABELS)[];

const yesOrNo = (value: boolean) => (value ? "yes" : "no");

/** An order is exact only if a condition of the next order is known to fail. */
function describeVerdict(value: number | boolean, isExact: boolean): string {
  if (typeof value === "boolean") return yesOrNo(value);
  return isExact ? `${value}` : `at least ${value}`;
}

export function describeVerdicts(verdicts: TableauVerdicts): string {
  const rows: string[][] = [];
  for (const property of PROPERTIES) {
    const value = verdicts[property];
    if (value === undefined) continue;
    const witness = verdicts.witnesses[property];
    const evidence = witness ? `${witness.subject} is off by ${witness.residual}` : "";
    rows.push([LABELS[property], describeVerdict(value, witness !== undefined), evidence]);
  }
  rows.push(["symmetric without noise", yesOrNo(verdicts.symmetric)]);
  return [`Class: ${verdicts.class}`, table(rows), ...verdicts.remarks].join("\n\n");
}

function heading({ class: modelClass, target }: { class: string; target: Target }): string {
  const wanted = PROPERTIES.filter((property) => target[property]).map((property) =>
    target[property] === true ? LABELS[property] : `${LABELS[property]} ${target[property]}`,
  );
  return `Class: ${modelClass}\nTarget: ${wanted.join(", ") || "none"}`;
}

function summaryOf({ conditions, contradiction }: Conditions): string {
  if (contradiction) {
    return `No tableau of this shape will do: given these, the condition for ${contradiction} cannot hold.`;
  }
  return `${conditions.length} conditions. e is a vector of ones, and products of vectors are entrywise.`;
}

export function describeConditions(result: Conditions): string {
  const rows = result.conditions.map(({ text, subject }) => [text, subject]);
  const list = rows.length > 0 ? [table(rows)] : [];
  return [heading(result), ...list, summaryOf(result), ...result.remarks].join("\n\n");
}

export function conditionsAsLatex(result: Conditions): string {
  const prose = [heading(result), summaryOf(result), ...result.remarks].join("\n");
  const comments = prose.replace(/^/gm, "% ");
  const lines = result.conditions.map(({ latex }) => `  ${latex.replace(" = ", " &= ")}`);
  return `${comments}\n\\begin{align*}\n${lines.join(" \\\\\n")}\n\\end{align*}`;
}

/** The tableau with each list on one line, ready to paste into a model or a file. */
function tableauAsYaml(tableau: unknown): string {
  const document = new Document(tableau, { schema: "failsafe" });
  visit(document, {
    Seq(_, list) {
      list.flow = true;
    },
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 }).trimEnd();
}

/** A family without a tableau is a case whose equations were not all solved. */
function titleOf({ tableau, free }: Family, number: number): string {
  const title = tableau ? `Family ${number}` : `Unfinished case ${number}`;
  if (free.length === 0) return title;
  return `${title}, with ${free.join(", ")} ${tableau ? "free" : "left"}`;
}

function describeFamily(family: Family, number: number): string {
  const { values, nonZero, nonNegative, unsolved, tableau } = family;
  const lines = [
    ...Object.entries(values).map(([name, value]) => `${name} = ${value}`),
    ...nonZero.map((side) => `provided that ${side} ≠ 0`),
    ...nonNegative.map((side) => `provided that ${side} ≥ 0`),
    ...unsolved.map((side) => `still to solve: ${side} = 0`),
  ];
  if (tableau) lines.push("", ...tableauAsYaml(tableau).split("\n"));
  const indented = lines.map((line) => (line === "" ? line : `  ${line}`));
  return [titleOf(family, number), ...indented].join("\n");
}

export function describeSolutions(result: Solutions): string {
  const families = result.families.map((family, k) => describeFamily(family, k + 1));
  const body = families.join("\n\n") || "There is no solution.";
  return [heading(result), body, ...(result.remarks ?? [])].join("\n\n");
}
