/** The equations of a model as LaTeX: the form of its class, then its own formulas as they were written. */
import { z } from "zod";
import { latexOf, typesetName } from "../../algebra/print/latex.js";
import {
  callTree,
  chainOf,
  leaf,
  operatorTree,
  powerTree,
  subscripted,
  type Tree,
} from "../../algebra/print/tree.js";
import { readHead } from "../../model/expressions/definitions.js";
import type { Model } from "../../model/model.js";
import type { ModelFile } from "../../model/registry.js";
import {
  expressionOrList,
  isTrue,
  valueMap,
  type List,
  type WrittenExpression,
} from "../../model/source/schema.js";
import { parse, splitOutsideBrackets, type Syntax } from "../../model/syntax/syntax.js";
import { textOfList } from "../../model/values/tables.js";
import { hasDamping, hasFriction } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import { isRewritten } from "../derive/equations.js";

/** A matrix with more rows is left to the model's file. */
const LARGEST_MATRIX = 8;

const RELATION = /[=<>≤≥!]+/;
const STANDARD_RELATIONS: Readonly<Record<string, string>> = { "=": "==", "≤": "<=", "≥": ">=" };

function treeOf(syntax: Syntax): Tree {
  switch (syntax.kind) {
    case "number":
    case "name":
      return leaf(syntax.kind, syntax.token.text);
    case "subscript": {
      const { array, args } = syntax;
      if (array.kind === "name") return subscripted(array.token.text, args.map(treeOf));
      return callTree("entry", treeOf(array), ...args.map(treeOf));
    }
    case "list":
      return callTree("list", ...syntax.args.map(treeOf));
    case "comparison":
      return operatorTree(syntax.sign, treeOf(syntax.args[0]), treeOf(syntax.args[1]));
    case "and":
    case "or":
      return syntax.args.map(treeOf).reduce((a, b) => operatorTree(syntax.kind, a, b));
    case "not":
      return callTree("not", treeOf(syntax.args[0]));
    case "call":
      return callTree(syntax.token.text, ...syntax.args.map(treeOf));
    case "power":
      return powerTree(treeOf(syntax.base), treeOf(syntax.exponent));
    case "sum":
    case "product": {
      const parts = syntax.parts.map(({ inverted, value }) => ({ inverted, value: treeOf(value) }));
      const first = parts[0].value;
      const startsWithSign = first.kind === "sum" && first.args.length === 1;
      if (syntax.kind === "sum" || !startsWithSign) return chainOf(syntax.kind, parts);
      // The parser reads −a·b as (−a)·b. Its sign is moved out, which saves the brackets.
      const unsigned = chainOf("product", parts.with(0, { inverted: false, value: first.args[0] }));
      return chainOf("sum", [{ inverted: true, value: unsigned }]);
    }
  }
}

function readTree({ scope }: Model, text: string, locals: readonly string[]): Tree {
  // The model has been read, so its texts parse.
  const failUnexpectedly = (cause: string): never => {
    throw new Error(cause);
  };
  return treeOf(parse(text, scope.namesWith(locals), failUnexpectedly));
}

/** An expression of the model, or several that are joined by relations. */
function typesetWritten(
  model: Model,
  written: WrittenExpression,
  locals: readonly string[],
): string {
  const read = (text: string) => readTree(model, text, locals);
  const [first, ...rest] = splitOutsideBrackets(`${written}`, RELATION);
  let tree = read(first);
  for (let k = 0; k < rest.length; k += 2) {
    tree = operatorTree(STANDARD_RELATIONS[rest[k]] ?? rest[k], tree, read(rest[k + 1]));
  }
  return latexOf(tree);
}

/** Typesets the keys of one model's file. Each method gives no formula if its key is absent. */
class KeyTypesetter {
  constructor(private readonly model: Model) {}

  private typeset(written: WrittenExpression, locals: readonly string[] = []): string {
    return typesetWritten(this.model, written, locals);
  }

  /** `symbol` is LaTeX. */
  equation(symbol: string, written?: WrittenExpression | List): string[] {
    return written === undefined ? [] : [`${symbol} = ${this.typeset(textOfList(written))}`];
  }

  definitions(byName: ModelFile["definitions"] = {}): string[] {
    return Object.entries(byName).map(([key, written]) => {
      const { name, kind, names } = readHead(key, this.model.at());
      const args = names.map((word) => leaf("name", word));
      const head = kind === "function" ? callTree(name, ...args) : subscripted(name, args);
      return `${latexOf(head)} = ${this.typeset(textOfList(written), names)}`;
    });
  }

  /** A key whose value may also be a map of entries, or a list of such maps. */
  coefficient(key: "friction" | "temperature" | "drift" | "diffusion"): string[] {
    const symbol = `\\mathrm{${key}}`;
    const written = this.model.written[key];
    const asMaps = z.union([valueMap, z.array(valueMap)]).safeParse(written).data;
    if (!asMaps) return this.equation(symbol, expressionOrList.safeParse(written).data);
    const entries = [asMaps]
      .flat()
      .flatMap((map) => Object.entries(map))
      .filter(([key]) => key !== "for");
    return entries.flatMap(([entry, value]) => {
      const target = this.typeset(entry.replace(/\.(re|im)$/, ""));
      return this.equation(`${symbol}(${target})`, value);
    });
  }

  brackets(written: ModelFile["brackets"] = {}): string[] {
    return Object.entries(written).flatMap(([key, value]) => {
      const sides = splitOutsideBrackets(key.replace(/[{}]/g, ""), /,/).filter(
        (side) => side !== ",",
      );
      return this.equation(`\\{${sides.map((side) => this.typeset(side)).join(", ")}\\}`, value);
    });
  }

  matrix(symbol: string, rows?: readonly (readonly WrittenExpression[])[]): string[] {
    if (!rows || rows.length > LARGEST_MATRIX) return [];
    const body = rows.map((row) => row.map((entry) => this.typeset(entry)).join(" & "));
    return [`${symbol} = \\begin{pmatrix}${body.join(" \\\\ ")}\\end{pmatrix}`];
  }

  /** H_1, H_2, …; or H_r for each, if a family leaves their numbers open. */
  noises(written: ModelFile["noise"]): string[] {
    const noises = [written ?? []]
      .flat()
      .map((item) => (typeof item === "object" ? item : { hamiltonian: item }));
    const isNumbered = noises.every((noise) => !noise.for);
    return noises.map((noise, r) => {
      const subscript = isNumbered ? `{${r + 1}}` : "r";
      return sideBySide([
        ...this.equation(`H_${subscript}`, noise.hamiltonian),
        ...this.equation("\\tau", noise.correlationTime),
        ...this.ranges(noise.for),
        ...this.matrix(`Q_${subscript}`, noise.structure),
      ]);
    });
  }

  /** A condition that is written without a relation has this one to 0. */
  conditions(written: ModelFile["constraints"], relation: string): string[] {
    return [written ?? []].flat().map((item) => {
      const { constraint, for: ranges } =
        typeof item === "object" ? item : { constraint: item, for: undefined };
      const ending =
        splitOutsideBrackets(`${constraint}`, RELATION).length > 1 ? "" : ` ${relation} 0`;
      return sideBySide([this.typeset(constraint) + ending, ...this.ranges(ranges)]);
    });
  }

  events(byName: ModelFile["events"] = {}): string[] {
    return Object.entries(byName).map(([key, { when, stop, set = {} }]) => {
      const { name, names } = readHead(key, this.model.at());
      const head = latexOf(
        subscripted(
          name,
          names.map((word) => leaf("name", word)),
        ),
      );
      const changes = Object.entries(set).map(
        ([target, value]) =>
          `${this.typeset(target, names)} \\leftarrow ${this.typeset(textOfList(value), names)}`,
      );
      // A condition is one expression, with its relations inside.
      const condition = latexOf(readTree(this.model, `${when}`, names));
      return sideBySide([
        `${head}\\colon ${condition}`,
        ...changes,
        ...(isTrue(stop) ? ["\\text{stop}"] : []),
      ]);
    });
  }

  lax(written: ModelFile["lax"]): string[] {
    if (typeof written !== "object") return this.equation("B", written);
    if ("toda" in written) {
      const B = "B = \\operatorname{upper} G(W) - \\operatorname{lower} G(W)";
      return [sideBySide([B, ...this.equation("G(x)", `${written.toda}`)])];
    }
    return Object.entries(written).flatMap(([key, value]) =>
      typeof value === "object" ? [] : this.equation(this.typeset(key), value),
    );
  }

  /** `i = 1:N, j = 1:i` */
  private ranges(written?: string): string[] {
    const ranges = written?.split(/,(?=[^,()]*=)/) ?? [];
    return ranges.map((range) => {
      const ends = range.split(":").map((end) => this.typeset(end));
      return ends.join(", \\dots, ");
    });
  }
}

const sideBySide = (formulas: readonly string[]) => formulas.join(", \\quad ");

/** The differential equation of the model's class, with the terms that this model has. */
function equationOfClass(system: System): string {
  const { kind, constraints } = system.model;
  if (kind === "isospectral") return "\\dot W = B(W)\\,W - W B(W)";
  if (kind === "optimisation") {
    return "\\dot q = g^{-1} p / m, \\quad \\dot p = -\\dot\\eta\\,p - \\nabla f - J^{\\top}\\Lambda";
  }
  if (isRewritten(system.model)) return "dy = f_y\\,dt + g_y";
  const noise = (sign: string, field: string) =>
    system.noiseCount > 0 ? ` ${sign} \\sum_r ${field} \\circ dW_r` : "";
  const damping = (name: string) =>
    hasDamping(system) ? ` - \\mathrm{damping} \\cdot ${name}\\,dt` : "";
  if (kind === "linear-gradient") {
    return `dy = (A y + B\\,\\nabla H_0)\\,dt${noise("+", "Q_r \\nabla H_r")}${damping("y")}`;
  }
  if (!system.isCanonical) {
    return `dy = B(y)\\,\\nabla H_0\\,dt${noise("+", "B(y)\\,\\nabla H_r")}${damping("y")}`;
  }
  const partial = (r: string, by: string) => `\\frac{\\partial H_${r}}{\\partial ${by}}`;
  const friction = hasFriction(system) ? " - \\mathrm{friction} \\cdot p\\,dt" : "";
  const reaction = constraints.length > 0 ? " - G^{\\top}\\lambda\\,dt" : "";
  const force = `-${partial("0", "q")}\\,dt${noise("-", partial("r", "q"))}`;
  return sideBySide([
    `dq = ${partial("0", "p")}\\,dt${noise("+", partial("r", "p"))}${damping("q")}`,
    `dp = ${force}${friction}${reaction}${damping("p")}`,
  ]);
}

/** One formula for each row of the report's section on the model. */
export function modelEquations(system: System): string[] {
  const { written } = system.model;
  const keys = new KeyTypesetter(system.model);
  const [{ name, shape }] = system.state;
  const numbers = keys.definitions({ ...written.sizes, ...written.parameters });
  return [
    equationOfClass(system),
    ...keys.equation(written.matrix ? "H" : "H_0", written.hamiltonian),
    ...keys.equation("L", written.lagrangian),
    ...keys.equation("f", written.minimize),
    ...keys.noises(written.noise),
    ...keys.matrix("A", written.linear),
    ...keys.matrix("B", written.structure),
    ...keys.brackets(written.brackets),
    ...keys.lax(written.lax),
    ...(["friction", "temperature", "drift", "diffusion"] as const).flatMap((key) =>
      keys.coefficient(key),
    ),
    ...keys.equation("\\mathrm{relaxation}", written.relaxation),
    ...keys.equation("\\mathrm{damping}", written.damping),
    ...keys.conditions(written.constraints, "="),
    ...keys.conditions(written.inequalities, "\\le"),
    ...(written.group ? [`${typesetName(name)} \\in \\mathrm{SO}(${shape[0]})`] : []),
    ...keys.definitions(written.definitions),
    ...keys.definitions(written.casimirs),
    ...keys.definitions(written.invariants),
    ...keys.definitions(written.observables),
    ...keys.events(written.events),
    ...(numbers.length > 0 ? [sideBySide(numbers)] : []),
  ];
}
