/**
 * Statements of the kernel language, in the order in which a reader would carry them out. The
 * language gives each variable one value; in an outline, a loop overwrites its variables.
 */
import { generalEntry, tabulate } from "../../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { mentions, replacement, variablesIn } from "../../algebra/graph/traverse.js";
import type {
  Branch,
  Compound,
  DoWhile,
  LoopVariable,
  Solve,
  Statement,
} from "../../kernel/language/statements.js";

export type Equation =
  /** The target keeps this value, so its name can stand for the value in later lines. */
  | { readonly kind: "definition"; readonly target: Variable; readonly value: Expr }
  /** A value of a loop's variable, which a later line may overwrite. */
  | { readonly kind: "update"; readonly target: Variable; readonly value: Expr }
  /** target = value, or else 0 = value, is to be solved. */
  | { readonly kind: "implicit"; readonly target?: Variable; readonly value: Expr }
  /** target = name(value), for a matrix and a function of the runtime such as `qr`. */
  | {
      readonly kind: "decomposition";
      readonly target: Variable;
      readonly value: Expr;
      readonly name: string;
    };

export type Control =
  | { readonly kind: "solve"; readonly unknowns: readonly Variable[] }
  | {
      readonly kind: "for";
      readonly counter: Variable;
      readonly first: number;
      readonly last: Expr;
    }
  | { readonly kind: "do" | "if"; readonly condition: Expr };

export interface Section {
  readonly kind: "section";
  readonly control: Control;
  readonly items: readonly Item[];
  /** The variables that have a value only inside the section, apart from those that its items define. */
  readonly inside: readonly Variable[];
  /** The variables that have a value after it. */
  readonly after: readonly Variable[];
}

export type Item = Equation | Section;

export interface Outline {
  readonly items: readonly Item[];
  /** Variables that are shown under the name of another, such as the root of a solve as its unknown. */
  readonly aliases: ReadonlyMap<Variable, Variable>;
}

/** Every expression that the items show. */
export function valuesOf(items: readonly Item[]): Expr[] {
  return items.flatMap((item) => {
    if (item.kind !== "section") return item.value;
    const { control } = item;
    const values = valuesOf(item.items);
    if (control.kind === "solve") return values;
    return [...values, control.kind === "for" ? control.last : control.condition];
  });
}

/** The variables that take their values inside a section. */
export function innerVariablesOf({ inside, items }: Section): Variable[] {
  const defined = items.flatMap((item) =>
    item.kind === "section" ? [...innerVariablesOf(item), ...item.after] : (item.target ?? []),
  );
  return [...inside, ...defined];
}

export function outlineOf(statements: readonly Statement[]): Outline {
  const outliner = new Outliner();
  return { items: outliner.itemsOf(statements), aliases: outliner.aliases };
}

class Outliner {
  readonly aliases = new Map<Variable, Variable>();

  itemsOf(statements: readonly Statement[]): Item[] {
    return statements.flatMap((statement): Item[] => {
      switch (statement.kind) {
        case "assign":
          return statement.targets.map((target, k) => definition(target, statement.values[k]));
        case "solve":
          return this.solve(statement);
        case "require":
        case "draw":
          return [];
        case "repeat":
        case "doWhile":
        case "branch":
          return this.compound(statement);
      }
    });
  }

  private solve({ form, unknowns, roots, prelude, images, bases }: Solve): Item[] {
    if (form === "eigen" || form === "qr") {
      const value = tabulate(unknowns[0].shape, bases[0]);
      const names = form === "qr" ? ["qr"] : ["eigenvectors", "eigenvalues"];
      return roots.map((target, k) => ({ kind: "decomposition", target, value, name: names[k] }));
    }
    roots.forEach((root, k) => this.aliases.set(root, unknowns[k]));
    const equations = images.map((value, k): Equation => ({
      kind: "implicit",
      target: form ? undefined : unknowns[k],
      value,
    }));
    const items = [...this.itemsOf(prelude), ...equations];
    const control: Control = { kind: "solve", unknowns };
    return [{ kind: "section", control, items, inside: unknowns, after: roots }];
  }

  /** The first values of its variables, and then the section that updates them. */
  private compound(statement: Compound): Item[] {
    const guarded = statement.kind === "branch" ? guardedLoopOf(statement) : undefined;
    const { variables } = guarded ?? statement;
    const starts = variables.map(({ current, start }) => update(current, start));
    const after = statement.variables.map(({ result }) => result);
    after.forEach((result, k) => this.aliases.set(result, variables[k].current));

    const section = { ...this.sectionOf(guarded ?? statement), after };
    if (!guarded || statement.kind !== "branch") return [...starts, section];
    const control: Control = { kind: "if", condition: statement.condition };
    return [...starts, { kind: "section", control, items: [section], inside: [], after }];
  }

  private sectionOf(statement: Compound): Omit<Section, "after"> {
    const body = this.itemsOf(statement.body);
    const updates = updatesInOrder(statement.variables);
    const currents = statement.variables.map(({ current }) => current);
    const section = { kind: "section", items: [...body, ...updates], inside: currents } as const;
    if (statement.kind === "branch") {
      return { ...section, control: { kind: "if", condition: statement.condition } };
    }
    if (statement.kind === "repeat") {
      const { counter, first, last } = statement;
      const control: Control = { kind: "for", counter, first, last };
      return { ...section, control, inside: [counter, ...currents] };
    }

    const { condition, updated } = this.conditionAfterUpdates(statement);
    if (!mentions(currents)(condition)) {
      return { ...section, control: { kind: "do", condition }, inside: [...currents, ...updated] };
    }
    // The condition reads old values, so it is formed before they are overwritten.
    const again = variable("again");
    const items = [...body, definition(again, statement.condition), ...updates];
    return { ...section, items, control: { kind: "do", condition: again } };
  }

  /** The condition, with the loop's variables in place of the formulas for their next values. */
  private conditionAfterUpdates({ condition, variables }: DoWhile) {
    const computed = variables.filter(
      ({ current, next }) => current.shape.length === 0 && next.args.length > 0,
    );
    const updated = computed.map(({ current }) => {
      const alias = variable(current.name);
      this.aliases.set(alias, current);
      return alias;
    });
    const replace = replacement(computed.map(({ next }, k) => [next, updated[k]]));
    return { condition: replace(condition), updated };
  }
}

const definition = (target: Variable, value: Expr): Equation => ({
  kind: "definition",
  target,
  value,
});

const update = (target: Variable, value: Expr): Equation => ({ kind: "update", target, value });

/** A while loop is a branch around a do-while. The two can then share one set of variables. */
function guardedLoopOf({ body, variables }: Branch): DoWhile | undefined {
  const [loop] = body;
  if (body.length !== 1 || loop.kind !== "doWhile") return undefined;
  const passesThrough = ({ start, next }: LoopVariable, k: number) =>
    start === loop.variables[k].start && next === generalEntry(loop.variables[k].result);
  const isAlike = variables.length === loop.variables.length && variables.every(passesThrough);
  return isAlike ? loop : undefined;
}

/**
 * A loop updates all its variables at once. Written one after another, each update must come after
 * those that read its old value. Where they read each other in a circle, one value is put aside first.
 */
function updatesInOrder(variables: readonly LoopVariable[]): Equation[] {
  const pending = variables
    .filter(({ current, next }) => next !== generalEntry(current))
    .map(({ current, next }) => ({ target: current, value: next, reads: variablesIn([next]) }));
  const equations: Equation[] = [];
  const postponed: Equation[] = [];
  while (pending.length > 0) {
    const position = pending.findIndex((one) =>
      pending.every((other) => other === one || !other.reads.has(one.target)),
    );
    const [{ target, value }] = pending.splice(Math.max(position, 0), 1);
    if (position >= 0) {
      equations.push(update(target, value));
    } else {
      const aside = variable(`${target.name}_new`, target.shape);
      equations.push(definition(aside, value));
      postponed.push(update(target, generalEntry(aside)));
    }
  }
  return [...equations, ...postponed];
}
