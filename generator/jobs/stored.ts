/** Shards and checkpoints: JSON with a version, and with doubles in base 64 so that every bit survives. */
import { z } from "zod";
import { StagedFile } from "../io/staged-file.js";
import { MAX_TABLE_MEGABYTES, readTextFile } from "../io/text-file.js";
import { InputError } from "../support/errors.js";
import { digest, identitySchema } from "./identity.js";

export const VERSION = 1;

const bytesOf = (array: ArrayBufferView) =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const copied = (text: string) => new Uint8Array(Buffer.from(text, "base64")).buffer;
const base64 = (size: number) =>
  z.base64().refine((text) => Buffer.byteLength(text, "base64") % size === 0);

const doubles = z.codec(base64(8), z.instanceof(Float64Array<ArrayBufferLike>), {
  decode: (text) => new Float64Array(copied(text)),
  encode: (values) => bytesOf(values).toString("base64"),
});
const words = z.codec(base64(4), z.instanceof(Int32Array<ArrayBufferLike>), {
  decode: (text) => new Int32Array(copied(text)),
  encode: (values) => bytesOf(values).toString("base64"),
});
const count = z.int().nonnegative();

const tally = z.object({
  moments: doubles,
  diagnostics: doubles,
  failed: count,
  failures: z.array(z.object({ path: count, t: z.number(), cause: z.string() })),
  newtonSolves: count,
});

/** All that is needed to report an ensemble, without its model. */
const outline = z.object({
  grid: z.object({
    from: z.number(),
    until: z.number(),
    h: z.number(),
    steps: count,
    lastSize: z.number(),
  }),
  seed: count,
  every: z.int().positive().optional(),
  unaveraged: count.optional(),
  quantities: z.array(z.string()).readonly(),
  diagnostics: z
    .array(
      z.object({
        name: z.string(),
        kind: z.enum(["last", "total", "largest"]),
        warning: z.string().optional(),
      }),
    )
    .readonly(),
  warnings: z.array(z.string()).readonly(),
});

const ensemble = z.object({
  shard: z.tuple([count, count]),
  outline,
  division: z.object({ paths: count, blockSize: z.int().positive(), blocks: count }),
  backend: z.enum(["simd", "typescript"]),
  threads: count,
  parts: z.array(z.object({ level: count.max(60), position: count, tally })),
});

const path = z.object({
  steps: count,
  newtonSolves: count,
  ...{
    state: doubles,
    memory: doubles,
    kept: doubles,
    sums: doubles,
    diagnostics: doubles,
    stream: words,
  },
  /** How much of the output was safely written. */
  bytes: count,
  /** Of the whole output, after the last step. */
  digest: z.string().optional(),
});

const head = { version: z.literal(VERSION), run: identitySchema };

const FORMATS = {
  shard: z.object({ darboux: z.literal("shard"), ...head, ensemble }),
  checkpoint: z.object({
    darboux: z.literal("checkpoint"),
    ...head,
    ensemble: ensemble.optional(),
    path: path.optional(),
  }),
  job: z.object({
    darboux: z.literal("job"),
    ...head,
    ...{
      folder: z.string(),
      model: z.string(),
      flags: z.record(z.string(), z.unknown()),
      shards: z.int().positive(),
    },
    /** Each array's task k runs its shard k. */
    arrays: z.array(z.object({ id: z.string(), shards: z.array(count) })),
    merge: z.string().optional(),
  }),
};

type Kind = keyof typeof FORMATS;
export type Stored<K extends Kind> = z.output<(typeof FORMATS)[K]>;
export type Progress = z.output<typeof ensemble>;

const checksumOf = (data: object) => digest(JSON.stringify({ ...data, checksum: undefined }));

export function encoded(data: Stored<Kind>): string {
  const plain = z.encode(FORMATS[data.darboux], data);
  return JSON.stringify({ ...plain, checksum: checksumOf(plain) });
}

function parsedJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function readStored<K extends Kind>(file: string, kind: K, advice: string): Stored<K> {
  const text = readTextFile(file, MAX_TABLE_MEGABYTES);
  const data = parsedJson(text) as
    Partial<Record<"darboux" | "version" | "checksum", unknown>> | undefined;
  const fail = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  if (data?.darboux === kind && Number(data.version) > VERSION)
    fail(`This ${kind} is from a later release of darboux. Upgrade to read it.`);
  const { data: stored } = FORMATS[kind].safeParse(data);
  if (data && stored && data.checksum === checksumOf(data)) return stored as Stored<K>;
  return fail(
    stored || text.startsWith(`{"darboux":"${kind}"`)
      ? `This ${kind} is damaged or cut short. ${advice}`
      : `This is not a ${kind} of darboux. ${advice}`,
  );
}

/** Whole or not at all, also after a loss of power. */
export function writeDurably(file: string, text: string): void {
  const staged = new StagedFile(file);
  try {
    staged.write(`${text}\n`);
    staged.flush();
    staged.commit();
  } finally {
    staged.discard();
  }
}
