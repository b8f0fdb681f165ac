/** `name`. read.ts asks for it before any other key, so it has no `Section`. */
import { basename, extname } from "node:path";
import { z } from "zod";
import type { Input, Keys } from "../section.js";

export const NAME_KEYS = {
  name: {
    schema: z.string(),
    description: "The folder of the emitted code. The file's name by default.",
  },
} satisfies Keys;

/** The name becomes a folder, so it may hold nothing that has a meaning in a path. */
const VALID_NAME = /^[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_. -]{0,78}[\p{L}\p{M}\p{N}_])?$/u;

export function readName({ file, source }: Input<typeof NAME_KEYS>): string {
  const name = file.name ?? nameFromPath(source.file);
  if (VALID_NAME.test(name)) return name;
  return source.at(["name"])(
    `${JSON.stringify(name)} cannot name a model, whose name becomes a folder. ` +
      'Set "name" to at most 80 letters, digits, hyphens and underscores.',
  );
}

/** The file's name without its extension, and with a hyphen for each run of forbidden characters. */
function nameFromPath(path: string): string {
  return basename(path, extname(path))
    .split(/[^\p{L}\p{M}\p{N}_. -]+/u)
    .map((word) => word.trim())
    .filter(Boolean)
    .join("-");
}
