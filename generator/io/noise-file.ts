/** A Wiener path from a table with the columns t,W1,…,Wm. A header may give them in another order. */
import { InputError } from "../support/errors.js";
import { readSheet } from "./table.js";

const MOST_VALUES = 3e7;

/** Without units. numpy.savetxt writes the header as a comment. */
const wordsOf = (text: string) =>
  text
    .toLowerCase()
    .replace(/\[[^\]]*\]|\([^)]*\)/g, "")
    .replace(/w[ _](?=\d)/g, "w")
    .split(/[\s,;"#%]+/)
    .filter(Boolean)
    .map((word) =>
      word
        .replace(/^[δ∆]/, "d")
        .replace(/^d?w$/, "$&1")
        .replace(/^time$/, "t"),
    );

export function readNoiseFile(file: string, noises: number): { t: number[]; w: number[][] } {
  const { above, width, values, lines } = readSheet(file, MOST_VALUES);
  const fail = (cause: string, line?: number): never => {
    throw new InputError(cause, { file, line });
  };
  const names = ["t", ...Array.from({ length: noises }, (_, r) => `w${r + 1}`)];
  const isHeader = (words: string[]) =>
    words.length > 0 && words.every((word) => /^(t|d?w\d+)$/.test(word));
  const isComment = (text: string) => /^\s*[#%]/.test(text);
  // Columns with other names are not taken on trust.
  const header =
    above.findLast(({ text }) => isHeader(wordsOf(text))) ??
    above.findLast(({ text }) => !isComment(text) && wordsOf(text).length === width);
  const given = header
    ? wordsOf(header.text)
    : names.slice(0, width).concat(Array<string>(Math.max(0, width - names.length)).fill(""));
  const positions = names.map((name) => given.indexOf(name));
  if (given.some((word) => /^dw\d/.test(word)))
    fail(
      "These are increments, and a noise file holds the path itself: t,W1,…. Sum them.",
      header?.number,
    );
  if (header && /^(""|\s*)[,;\t]/.test(header.text) && width === names.length + 1)
    fail(
      "The first column has no name. If it is an index, write the file with index=False.",
      header.number,
    );
  if (given.length !== names.length || positions.includes(-1)) {
    const advice = header && !isHeader(given) ? " If this line is a title, start it with #." : "";
    const expected = noises > 4 ? `t,W1,…,W${noises}` : names.join().replaceAll("w", "W");
    fail(
      `The model has ${noises === 1 ? "1 noise" : `${noises} noises`}, so the file must start with the header ${expected}.${advice}`,
      header?.number ?? lines[0],
    );
  }
  if (width !== names.length)
    fail(
      `This row has ${width} values, and the header has ${names.length}. With decimal commas, part the values by semicolons.`,
      lines[0],
    );

  const [t, ...w] = positions.map((position) =>
    lines.map((_, row) => values[row * width + position]),
  );
  const late = t.findIndex((time, row) => time <= t[row - 1]);
  if (late >= 0) fail(`Times must increase, but ${t[late]} follows ${t[late - 1]}.`, lines[late]);
  return { t, w };
}
