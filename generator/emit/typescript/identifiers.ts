/** Gives everything in a module an identifier that is legal, and that hides no other. */

const RESERVED =
  `arguments await break case catch class const continue debugger default delete do else
  enum eval export extends false finally for function if implements import in instanceof interface let
  new null package private protected public return static super switch this throw true try typeof
  undefined var void while with yield Float64Array Infinity Math NaN Number workspace`.split(/\s+/);

export class Identifiers {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  constructor(
    /** Names that something wants, which temporaries therefore avoid. */
    private readonly wanted: ReadonlySet<string>,
    private readonly outer?: Identifiers,
  ) {
    this.taken = new Set(outer ? [] : RESERVED);
  }

  /** The identifiers of a block inside this one. */
  inner(): Identifiers {
    return new Identifiers(this.wanted, this);
  }

  /** The name itself if it is free; else with a number after it. */
  claim(name: string): string {
    const legal = name.normalize("NFKC").replace(/[^\p{ID_Continue}$]|[^\0-\uffff]/gu, "_");
    const stem = /^[\p{ID_Start}$_]/u.test(legal) ? legal : `_${legal}`;
    if (this.isTaken(stem)) return this.numbered(`${stem}_`, 2);
    this.taken.add(stem);
    return stem;
  }

  numbered(prefix: string, first = 1): string {
    for (let count = this.nextCount(prefix) ?? first; ; count++) {
      const name = `${prefix}${count}`;
      if (this.isTaken(name) || this.wanted.has(name)) continue;
      this.counts.set(prefix, count + 1);
      this.taken.add(name);
      return name;
    }
  }

  private nextCount(prefix: string): number | undefined {
    return this.counts.get(prefix) ?? this.outer?.nextCount(prefix);
  }

  private isTaken(name: string): boolean {
    return this.taken.has(name) || (this.outer?.isTaken(name) ?? false);
  }
}
