import type { Index, Variable } from "../../algebra/graph/expression.js";

/** A stage of the entry y[1] is shown as y_next[1], and psi[1].re as psi.re[1]. */
const subscriptsLast = (name: string) => name.replace(/(\[[\d,]+\])(.+)/, "$2$1");

/**
 * The names by which one part of a derivation shows its variables. The model's own keep theirs.
 * Any other gets a `_` if the model has its name, and a number if an earlier variable has.
 */
export class Names {
  private readonly ownNames: ReadonlySet<string>;
  private readonly taken = new Set<string>();
  private readonly shown: Map<Variable, string>;
  private readonly aliases = new Map<Variable, Variable>();

  /** `parts` counts the names u1, u2, … of the whole derivation. */
  constructor(
    private readonly own: readonly Variable[],
    private readonly parts = { count: 0 },
  ) {
    this.ownNames = new Set(own.map(({ name }) => name));
    this.shown = new Map(own.map((variable) => [variable, subscriptsLast(variable.name)]));
  }

  /** The names for another part of the derivation. */
  forNextPart(): Names {
    return new Names(this.own, this.parts);
  }

  /** Each key will be shown under the name of its value. */
  addAliases(aliases: ReadonlyMap<Variable, Variable>): void {
    for (const [alias, original] of aliases) this.aliases.set(alias, original);
  }

  of(named: Variable | Index): string {
    if (named.kind === "index") {
      // Indices may share a name, as each belongs to one sum or one line.
      const name = this.apartFromModel(named.name);
      this.taken.add(name);
      return name;
    }
    const original = this.aliases.get(named) ?? named;
    const name = this.shown.get(original) ?? this.claim(original.name);
    this.shown.set(original, name);
    return name;
  }

  /** The next of u1, u2, … */
  forNewPart(): string {
    this.parts.count++;
    return this.claim(`u${this.parts.count}`);
  }

  private claim(asStaged: string): string {
    const wanted = subscriptsLast(asStaged);
    let name = this.apartFromModel(wanted);
    for (let copy = 2; this.taken.has(name); copy++)
      name = this.apartFromModel(wanted.replace(/(\[[\d,]+\])?$/, `_${copy}$1`));
    this.taken.add(name);
    return name;
  }

  private apartFromModel(wanted: string): string {
    let name = wanted;
    while (this.ownNames.has(name)) name += "_";
    return name;
  }
}
