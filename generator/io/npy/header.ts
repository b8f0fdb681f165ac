/** The header of an .npy file, as `numpy.lib.format` describes it. It is parsed, never evaluated. */
import { z } from "zod";
import type { Fail } from "../../support/errors.js";

/** A type such as `<f8`, or the fields of a record: each a name, a type and perhaps a shape. */
export type Description = string | readonly FieldDescription[];

type FieldDescription = readonly [string, Description, (readonly number[])?];

export interface Header {
  readonly description: Description;
  /** Whether the first subscript varies fastest. */
  readonly isFortranOrder: boolean;
  readonly shape: readonly number[];
  /** Where the values start. */
  readonly end: number;
}

const MAGIC = "\x93NUMPY";

/** Enough for records of thousands of fields. */
const MAX_HEADER_BYTES = 1e6;

const CUT_SHORT = "This .npy file ends within its header. Copy or save it again.";

const shape = z.array(z.int().nonnegative());

/** A field with a title has the pair (title, name) for its name. */
const name = z.union([z.string(), z.tuple([z.unknown(), z.string()]).transform((pair) => pair[1])]);

const description: z.ZodType<Description> = z.lazy(() =>
  z.union([z.string(), z.array(z.tuple([name, description, shape.optional()]))]),
);

const dictionary = z.object({ descr: description, fortran_order: z.boolean(), shape });

/** The parts of a literal that Python and JSON write differently. Python 2 wrote 3L for 3. */
const PYTHON_TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|,(?=\s*[)\]}])|[()L]|True|False/g;

const IN_JSON: Readonly<Record<string, string>> = {
  "(": "[",
  ")": "]",
  ",": "",
  L: "",
  True: "true",
  False: "false",
};

function stringInJson(literal: string): string {
  const text = literal
    .slice(1, -1)
    .replace(/\\(?:x(\w\w)|u(\w{4})|(.))/g, (_, byte?: string, unit?: string, mark?: string) => {
      if (mark === undefined) return String.fromCharCode(parseInt(byte ?? unit ?? "", 16));
      return "nrt".includes(mark) ? " " : mark;
    });
  return JSON.stringify(text);
}

function parseDictionary(text: string): z.infer<typeof dictionary> | undefined {
  const json = text.replace(PYTHON_TOKEN, (token) => IN_JSON[token] ?? stringInJson(token));
  try {
    return dictionary.parse(JSON.parse(json));
  } catch {
    return undefined;
  }
}

export function isNpy(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, MAGIC.length) === MAGIC;
}

export function readHeader(bytes: Buffer, fail: Fail): Header {
  const lengthAt = MAGIC.length + 2;
  if (bytes.length < lengthAt + 4) fail(CUT_SHORT);
  const [major, minor] = bytes.subarray(MAGIC.length);
  if (major < 1 || major > 3) {
    fail(`This .npy file has version ${major}.${minor}, and 1 to 3 are read. Use numpy.savetxt.`);
  }
  const lengthBytes = major === 1 ? 2 : 4;
  const start = lengthAt + lengthBytes;
  const end = start + bytes.readUIntLE(lengthAt, lengthBytes);
  if (end > bytes.length) fail(CUT_SHORT);
  const encoding = major === 3 ? "utf8" : "latin1";
  const isShort = end - start <= MAX_HEADER_BYTES;
  const parsed = isShort ? parseDictionary(bytes.toString(encoding, start, end)) : undefined;
  if (!parsed) return fail("The header of this .npy file cannot be read. Save it again.");
  const { descr, fortran_order: isFortranOrder, shape } = parsed;
  return { description: descr, isFortranOrder, shape, end };
}
