/** What makes two runs the same run. It holds nothing of the emitted code, so it outlives a release. */
import { createHash } from "node:crypto";
import { z } from "zod";
import type { Plan } from "../../runtime/plan/plan.js";
import type { Model, SchemeRequest } from "../model/model.js";

export const identitySchema = z.object({
  model: z.string(),
  scheme: z.string(),
  seed: z.number(),
  paths: z.string(),
  grid: z.string(),
  records: z.string(),
  start: z.string(),
  backend: z.string(),
});

export type Identity = z.infer<typeof identitySchema>;

const WORDS: Record<keyof Identity, string> = {
  model: "another model",
  scheme: "another scheme",
  seed: "another seed",
  paths: "other paths",
  grid: "another step or span",
  records: "another --out, --every or --average-from",
  start: "other parameters, data or initial values",
  backend: "another back end",
};

export function digest(...parts: (string | Float64Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex").slice(0, 16);
}

/** Layout, comments and the order of the top keys make no other model. */
const spelt = (data: object) =>
  JSON.stringify(
    Object.entries(data)
      .filter(([key]) => key !== "schemes")
      .sort(([a], [b]) => (a < b ? -1 : 1)),
  );

export interface Run {
  readonly model: Model;
  readonly request: SchemeRequest;
  /** As --set gave them. */
  readonly initial?: object;
  readonly paths: string;
  readonly backend: string;
  readonly output?: string;
}

export function identityOf(
  { model, request, initial = {}, paths, backend, output = "" }: Run,
  plan: Plan,
): Identity {
  const { grid, seed, every = "", unaveraged = "", parameters } = plan;
  return {
    model: `${model.name} ${digest(spelt(model.written))}`,
    scheme: `${request.method} ${digest(spelt(request.options))}`,
    ...{ seed, paths, backend },
    grid: `${grid.from}:${grid.h}:${grid.until}`,
    records: `${every};${unaveraged};${output}`,
    start: digest(parameters, spelt(initial)),
  };
}

/** In words, or nothing if they are the same. */
export function differenceOf(one: Identity, other: Identity): string | undefined {
  const key = identitySchema.keyof().options.find((name) => one[name] !== other[name]);
  return key && `${WORDS[key]}${key === "seed" ? ` (${one.seed}, not ${other.seed})` : ""}`;
}
