/** Writes and reads the stored formats, under a checksum that shows any damage. */
import { z } from "zod";
import { writeDurably } from "../../io/staged-file.js";
import { MAX_TABLE_MEGABYTES, readTextFile } from "../../io/text-file.js";
import { InputError } from "../../support/errors.js";
import { jsonPieces } from "../../support/json-pieces.js";
import { isMap } from "../../support/spelling.js";
import { FileUsageError, withOptionNames } from "../../support/usage-errors.js";
import { FORMAT_VERSION, FORMATS, type Stored, type StoredKind } from "./formats.js";
import { shortHashOfPieces } from "./identity.js";

/** What a user can do about a file of each kind that cannot be used. */
const REMEDIES: Record<StoredKind, { command: string; library?: string }> = {
  shard: {
    command: "Run it again, with --shard I/N --json, and save all that it prints.",
    library: 'Run it again, with "shard", and keep the whole result.',
  },
  checkpoint: { command: "Choose another name for the checkpoint, or remove this file." },
  job: { command: "Choose another folder with --dir." },
};

/** Throws the error for a stored file that cannot be used, with the remedy for its kind. */
export function refuseStored(file: string, kind: StoredKind, cause: string): never {
  const { command, library = command } = REMEDIES[kind];
  throw new FileUsageError(file, `${cause} ${command}`, withOptionNames(`${cause} ${library}`));
}

function checksumOf(json: object): string {
  return shortHashOfPieces(jsonPieces({ ...json, checksum: undefined }));
}

function jsonOf(contents: Stored<StoredKind>): object {
  const json = z.encode(FORMATS[contents.darboux], contents);
  return { ...json, checksum: checksumOf(json) };
}

/** The text of a stored file, on one line. */
export function encodeStored(contents: Stored<StoredKind>): string {
  return JSON.stringify(jsonOf(contents));
}

export function writeStored(file: string, contents: Stored<StoredKind>): void {
  writeDurably(file, jsonPieces(jsonOf(contents)));
}

function refuseDamaged(file: string, kind: StoredKind): never {
  return refuseStored(file, kind, `This ${kind} is damaged or cut short.`);
}

function refuseOtherKind(file: string, kind: StoredKind): never {
  return refuseStored(file, kind, `This is not a ${kind} of darboux.`);
}

/** Checks and decodes the JSON value of a stored file. `file` names it in messages. */
export function decodeStored<K extends StoredKind>(
  json: unknown,
  kind: K,
  file: string,
): Stored<K> {
  if (!isMap(json) || json.darboux !== kind) return refuseOtherKind(file, kind);
  if (Number(json.version) > FORMAT_VERSION) {
    throw new InputError(`This ${kind} is from a later release of darboux. Upgrade to read it.`, {
      file,
    });
  }
  const { data: contents } = FORMATS[kind].safeParse(json);
  if (!contents || json.checksum !== checksumOf(json)) return refuseDamaged(file, kind);
  return contents as Stored<K>;
}

export function readStored<K extends StoredKind>(file: string, kind: K): Stored<K> {
  const text = readTextFile(file, MAX_TABLE_MEGABYTES);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    const startsRight = text.startsWith(`{"darboux":"${kind}"`);
    return startsRight ? refuseDamaged(file, kind) : refuseOtherKind(file, kind);
  }
  return decodeStored(json, kind, file);
}
