/** Statements of the kernel language, as formulas. */
import { entry, tabulate } from "../../algebra/graph/arrays.js";
import type { Expr } from "../../algebra/graph/expression.js";
import type { Formula, FormulaWriter } from "../../algebra/print/formulas.js";
import type { Statement } from "../../kernel/language/statements.js";

/** One that is implicit holds the unknowns that it is solved for. */
export type Line = Formula & { readonly isImplicit?: true };

/** A loop is shown as its first values, one turn, and the values for the next turn. */
function unrolled(statement: Statement): Statement[] {
  if (statement.kind === "solve") return [...statement.prelude.flatMap(unrolled), statement];
  if (!("body" in statement)) return [statement];
  const targets = statement.variables.map(({ current }) => current);
  const assign = (when: "start" | "next"): Statement => ({
    kind: "assign",
    targets,
    values: statement.variables.map((item) => item[when]),
  });
  return [assign("start"), ...statement.body.flatMap(unrolled), assign("next")];
}

/** target = value, after the definitions of the names that it uses. */
export function linesOf(
  writer: FormulaWriter,
  target: string,
  value: Expr,
  isImplicit = false,
): Line[] {
  const formula: Formula = { target, relation: "=", value: writer.write(value) };
  return [...writer.definitions.splice(0), { ...formula, ...(isImplicit && { isImplicit }) }];
}

export function linesOfStatements(writer: FormulaWriter, statements: readonly Statement[]): Line[] {
  return statements.flatMap(unrolled).flatMap((statement) => {
    if (statement.kind === "assign") {
      return statement.targets.flatMap((target, k) =>
        linesOf(writer, writer.write(entry(target)), statement.values[k]),
      );
    }
    if (statement.kind !== "solve") return [];
    if (statement.form === "eigen" || statement.form === "qr") {
      const { form, unknowns, bases } = statement;
      const matrix = writer.write(tabulate(unknowns[0].shape, bases[0]));
      const names = form === "qr" ? ["qr"] : ["eigenvectors", "eigenvalues"];
      const lines = unknowns.map((unknown, k): Line => ({
        target: writer.write(unknown),
        relation: "=",
        value: `${names[k]}(${matrix})`,
      }));
      return [...writer.definitions.splice(0), ...lines];
    }
    return statement.unknowns.flatMap((unknown, k) =>
      linesOf(
        writer,
        statement.form ? "0" : writer.write(entry(unknown)),
        statement.images[k],
        true,
      ),
    );
  });
}
