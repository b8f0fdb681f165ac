/** Gives everything in a module an identifier that is legal, and that hides no other. */

/** JavaScript's reserved words, and the outer names that emitted code refers to. */
const RESERVED =
  `arguments await break case catch class const continue debugger default delete do else
  enum eval export extends false finally for function if implements import in instanceof interface let
  new null package private protected public return static super switch this throw true try typeof
  undefined var void while with yield Float64Array Infinity Math NaN Number roundToEven
  workspace`.split(/\s+/);

/** The name with `_` for each character that an identifier cannot have, and before a leading digit. */
function legalIdentifier(name: string): string {
  const legal = name.normalize("NFKC").replace(/[^\p{ID_Continue}$]|[^\0-\uffff]/gu, "_");
  return /^[\p{ID_Start}$_]/u.test(legal) ? legal : `_${legal}`;
}

/** The identifiers of one block of emitted code. */
export class Identifiers {
  private readonly taken: Set<string>;
  /** For each prefix, the number at which the search for a free name goes on. */
  private readonly nextNumbers = new Map<string, number>();

  constructor(
    /** The names of the program's own variables, which a numbered name must leave free for them. */
    private readonly preferredNames: ReadonlySet<string>,
    private readonly outer?: Identifiers,
  ) {
    this.taken = new Set(outer ? [] : RESERVED);
  }

  /** The identifiers of a block inside this one. */
  inner(): Identifiers {
    return new Identifiers(this.preferredNames, this);
  }

  /** Takes the name itself if it is free, and otherwise one such as name_2. */
  claim(name: string): string {
    const identifier = legalIdentifier(name);
    if (this.isTaken(identifier)) return this.numbered(`${identifier}_`, 2);
    this.taken.add(identifier);
    return identifier;
  }

  /** Takes the next free name of the series t1, t2, … for the prefix t. */
  numbered(prefix: string, first = 1): string {
    const isFree = (name: string) => !this.isTaken(name) && !this.preferredNames.has(name);
    let number = this.nextNumber(prefix) ?? first;
    while (!isFree(`${prefix}${number}`)) number++;
    const identifier = `${prefix}${number}`;
    this.nextNumbers.set(prefix, number + 1);
    this.taken.add(identifier);
    return identifier;
  }

  private nextNumber(prefix: string): number | undefined {
    return this.nextNumbers.get(prefix) ?? this.outer?.nextNumber(prefix);
  }

  private isTaken(name: string): boolean {
    return this.taken.has(name) || (this.outer?.isTaken(name) ?? false);
  }
}
