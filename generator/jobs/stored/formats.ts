/**
 * The formats of shards, checkpoints and the records of Slurm jobs. Each is JSON, with arrays of
 * numbers in base 64 so that every bit survives. Later releases must read them, so no key may be
 * renamed. Keys are written in the order in which they stand here.
 */
import { z } from "zod";
import { BACKENDS } from "../../../runtime/engines/back-ends.js";
import type { Snapshot } from "../../../runtime/engines/snapshot.js";
import { spelledOut, type NameList } from "../../../runtime/interface/name-list.js";
import type { Tally } from "../../../runtime/reducers/tally.js";
import type { CodeIdentity } from "./code.js";
import type { RunIdentity } from "./identity.js";

export const FORMAT_VERSION = 1;

function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString("base64");
}

/** The bytes are copied, since a `Buffer` may start anywhere in a pool that it shares. */
function fromBase64(text: string): ArrayBuffer {
  return new Uint8Array(Buffer.from(text, "base64")).buffer;
}

function base64Of({ BYTES_PER_ELEMENT }: { BYTES_PER_ELEMENT: number }) {
  return z.base64().refine((text) => Buffer.byteLength(text, "base64") % BYTES_PER_ELEMENT === 0);
}

const doubles = z.codec(base64Of(Float64Array), z.instanceof(Float64Array<ArrayBufferLike>), {
  decode: (text) => new Float64Array(fromBase64(text)),
  encode: toBase64,
});

const integers = z.codec(base64Of(Int32Array), z.instanceof(Int32Array<ArrayBufferLike>), {
  decode: (text) => new Int32Array(fromBase64(text)),
  encode: toBase64,
});

/** They are stored one by one, in whatever form a run holds them. */
const names = z.codec(z.array(z.string()).readonly(), z.custom<NameList>(), {
  decode: (list) => list,
  encode: spelledOut,
});

const count = z.int().nonnegative();

const runIdentity = z.object({
  model: z.string(),
  scheme: z.string(),
  seed: z.number(),
  paths: z.string(),
  grid: z.string(),
  records: z.string(),
  start: z.string(),
  backend: z.string(),
  replaced: z.string().optional(),
}) satisfies z.ZodType<RunIdentity>;

const codeIdentity = z.object({
  emitted: z.string(),
  math: z.string(),
  node: z.string(),
}) satisfies z.ZodType<CodeIdentity>;

/** Each code that has done some of the work. Release 0.1.0 did not store it. */
const codes = z.array(codeIdentity).optional();

/** The part of each reducer. A new reducer adds its keys here, as optional ones. */
const tally = z.object({
  moments: doubles,
  diagnostics: doubles,
  failed: count,
  failures: z.array(z.object({ path: count, t: z.number(), cause: z.string() })),
  newtonSolves: count,
  eventMoments: doubles.optional(),
  eventCounts: doubles.optional(),
  counts: doubles.optional(),
  changes: doubles.optional(),
  end: z
    .object({
      t: z.number(),
      steps: count,
      hasStopped: z.boolean(),
      newtonSolves: count,
      values: doubles,
      averages: doubles,
      diagnostics: doubles,
      log: doubles,
    })
    .optional(),
}) satisfies z.ZodType<Tally>;

const present = z.literal(true).optional();

const warnings = z.array(z.string()).readonly();

const conserved = z
  .array(z.object({ name: z.string(), value: z.number(), scale: z.number() }))
  .readonly()
  .optional();

/** How much of the spool beside a checkpoint belongs to it. */
const spool = z.object({ bytes: count, hash: z.string() }).optional();

const writtenTable = z.object({ file: z.string(), hash: z.string() }).optional();

const writtenRows = z.object({ paths: writtenTable, events: writtenTable });

const diagnostic = z.object({
  name: z.string(),
  kind: z.enum(["last", "total", "largest", "mean"]),
  warning: z.string().optional(),
});

/** All that is needed to turn a tally into statistics, without the model. */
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
  quantities: names,
  diagnostics: z.array(diagnostic).readonly(),
  warnings,
  conserved,
  events: z
    .array(z.object({ name: z.string(), stops: present, sets: present, isNoisy: present }))
    .readonly()
    .optional(),
  histograms: z
    .array(
      z.object({ name: z.string(), low: z.number(), high: z.number(), bins: z.int().positive() }),
    )
    .readonly()
    .optional(),
  startsVary: present,
  isLone: present,
});

const partialEnsemble = z.object({
  /** The shard's number from 1, and the number of shards. A whole ensemble is shard 1 of 1. */
  shard: z.tuple([count, count]),
  outline,
  division: z.object({
    paths: count,
    blockSize: z.int().positive(),
    blocks: count,
    points: z.int().positive().optional(),
  }),
  backend: z.enum(BACKENDS),
  threads: count,
  /** The nodes of the `TallyTree` that cover the finished blocks. */
  parts: z.array(
    z.object({ level: count.max(60), position: count, point: count.optional(), tally }),
  ),
  /** In a shard of a scan, what differs between the outlines of its points. */
  scan: z
    .array(z.object({ set: z.record(z.string(), z.number()), warnings, conserved }))
    .optional(),
  spool,
});

const pathPoint = z.object({
  steps: count,
  newtonSolves: count,
  state: doubles,
  memory: doubles,
  kept: doubles,
  sums: doubles,
  diagnostics: doubles,
  stream: integers,
  watched: doubles.optional(),
  log: doubles.optional(),
  observed: doubles.optional(),
  stop: z.object({ t: z.number(), steps: count }).optional(),
  counts: doubles.optional(),
  spool,
  /** How much of the table was on the disk. */
  bytes: count,
}) satisfies z.ZodType<Snapshot>;

const partialPath = pathPoint.extend({
  /** The SHA-256 hash of the complete table. It is present after the last step. */
  digest: z.string().optional(),
  /** Where a run to a later time goes on. Release 0.1.0 did not store it. */
  beforeLastStep: pathPoint.optional(),
});

const header = { version: z.literal(FORMAT_VERSION), run: runIdentity };

/** The key `darboux` says which of these a file holds. */
export const FORMATS = {
  shard: z.object({
    darboux: z.literal("shard"),
    ...header,
    codes,
    ensemble: partialEnsemble,
    rows: writtenRows.optional(),
  }),
  checkpoint: z.object({
    darboux: z.literal("checkpoint"),
    ...header,
    codes,
    ensemble: partialEnsemble.optional(),
    path: partialPath.optional(),
  }),
  job: z.object({
    darboux: z.literal("job"),
    ...header,
    /** The working folder of the submission, from which relative paths start. */
    folder: z.string(),
    /** The path of the model file. */
    model: z.string(),
    /** See `JobFlags`. */
    flags: z.record(z.string(), z.unknown()),
    shards: z.int().positive(),
    /** Slurm's job arrays. Task k of an array runs the shard `shards[k]`. */
    arrays: z.array(z.object({ id: z.string(), shards: z.array(count) })),
    /** Slurm's id of the job that merges the shards. */
    merge: z.string().optional(),
    /** The cluster that knows these ids, if sbatch named one. */
    cluster: z.string().optional(),
  }),
};

export type StoredKind = keyof typeof FORMATS;

/** The contents of a stored file, with its arrays decoded. */
export type Stored<K extends StoredKind> = z.output<(typeof FORMATS)[K]>;

/** The finished blocks of an ensemble, or of one of its shards. */
export type PartialEnsemble = z.output<typeof partialEnsemble>;

/** The tables of rows that a shard has written, each with the SHA-256 hash of its file. */
export type WrittenRows = z.output<typeof writtenRows>;

/** A single path after some of its steps. */
export type PathPoint = z.output<typeof pathPoint>;

/** The point that a path has reached, with what else its checkpoint needs at the end. */
export type PartialPath = z.output<typeof partialPath>;
