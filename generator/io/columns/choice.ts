/** Which columns of a table a model means, by their headers or their numbers. */
import { InputError, suggestion } from "../../support/errors.js";

/** One column, as a model names it. */
export interface Column {
  readonly text: string;
  /** In quotes, a number is a header if the file has it. */
  readonly isQuoted: boolean;
}

/** What a file tells of its columns. */
export interface Heading {
  readonly file: string;
  readonly width: number;
  /** One for each column, if the file has a header. */
  readonly labels?: readonly string[];
  /** What to add to the message about a column that is missing. */
  readonly advice?: string;
}

/** A column that cannot be found. The fault may be the model's, which can tell where it names it. */
export class ColumnError extends InputError {
  constructor(
    cause: string,
    readonly heading: Heading,
    /** Which of the chosen columns it is. */
    readonly position: number,
  ) {
    super(cause, { file: heading.file });
  }
}

const MAX_LISTED_LABELS = 30;

/** A number that is further than this beyond the last column is no miscount. */
const MAX_MISCOUNT = 10;

const UNIT = /\s*(\([^]*\)|\[[^]*\]|\{[^]*\})$|\s+(\/|in)\s.*|,\s.*/;

const plain = (label: string) => label.normalize("NFKC").replace(/\s+/g, " ").trim();
const withoutUnit = (label: string) => plain(label).replace(UNIT, "");

/** From the strictest to the loosest, so that `m` and `M` may be two columns. */
const LIKENESSES: readonly ((label: string, name: string) => boolean)[] = [
  (label, name) => plain(label) === name,
  (label, name) => withoutUnit(label) === name,
  (label, name) => plain(label).toLowerCase() === name.toLowerCase(),
  (label, name) => withoutUnit(label).toLowerCase() === name.toLowerCase(),
];

/** The columns, from 0, that have this name. */
export function columnsNamed(name: string, labels: readonly string[]): number[] {
  for (const isLike of LIKENESSES) {
    const found = [...labels.keys()].filter((k) => isLike(labels[k], plain(name)));
    if (found.length > 0) return found;
  }
  return [];
}

const isWhole = (text: string) => /^\d+$/.test(text);

/** Whether a column is surely given by its header. */
export function isHeaderName({ text, isQuoted }: Column, width: number): boolean {
  return isQuoted || !isWhole(text) || Number(text) > width + MAX_MISCOUNT;
}

function describeColumns({ width, labels }: Heading): string {
  if (!labels) return `It has ${width === 1 ? "1 column" : `${width} columns`}, and no header.`;
  const listed = labels.slice(0, MAX_LISTED_LABELS).map((label) => JSON.stringify(label));
  return `Its columns are ${listed.join(", ")}${width > listed.length ? `, … (${width})` : ""}.`;
}

function describeMissing({ text }: Column, heading: Heading): string {
  const { labels, advice = "" } = heading;
  const existing = describeColumns(heading);
  if (isWhole(text)) return `There is no column ${text}. ${existing} They count from 1.${advice}`;
  const starts = (label: string) => plain(label).toLowerCase().startsWith(text.toLowerCase());
  const longer = labels?.filter(starts) ?? [];
  const remedy =
    (longer.length === 1 ? ` Did you mean "${longer[0]}"?` : "") ||
    suggestion(text, labels?.map(withoutUnit).filter((label) => label !== "") ?? []) ||
    (labels ? "" : " Give the column's number, from 1, or add a header.");
  return `There is no column "${text}". ${existing}${remedy}${advice}`;
}

/** The position of each chosen column, from 0. */
export function findColumns(columns: readonly Column[], heading: Heading): number[] {
  const { width, labels = [] } = heading;
  // Beside a 0, or another number that only a header can be, the numbers are headers too.
  const isNumber = (text: string) => isWhole(text) && Number(text) >= 1 && Number(text) <= width;
  const areHeaders = columns.some(
    ({ text }) => isWhole(text) && !isNumber(text) && labels.includes(text),
  );
  return columns.map((column, position) => {
    const fail = (cause: string): never => {
      throw new ColumnError(cause, heading, position);
    };
    const { text, isQuoted } = column;
    const named = columnsNamed(text, labels);
    const numbered = Number(text) - 1;
    if (isNumber(text) && named.length === 0) return numbered;
    if (isNumber(text) && !isQuoted && !areHeaders) {
      if (named.includes(numbered)) return numbered;
      fail(
        `${text} is the header of column ${named[0] + 1}, and the number of the column "${labels[numbered]}". Write the header of the one you mean, in quotes.`,
      );
    }
    if (named.length > 1) {
      const numbers = named.map((k) => k + 1).join(" and ");
      fail(`"${text}" fits the columns ${numbers}. Give the number of the one you mean.`);
    }
    return named[0] ?? fail(describeMissing(column, heading));
  });
}
