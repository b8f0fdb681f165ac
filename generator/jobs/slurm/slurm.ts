/** Slurm's commands. Each is given its words directly, with no shell between. */
import { spawnSync } from "node:child_process";
import { InputError } from "../../support/errors.js";

function slurm(command: string, words: readonly string[], env = process.env): string {
  const { error, status, stdout, stderr } = spawnSync(command, words, {
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  if (error)
    throw new InputError(
      `Cannot run Slurm's ${command}: ${"code" in error && error.code === "ENOENT" ? "it is not on the PATH" : error.message}.`,
    );
  if (status !== 0) throw new Error(`${command} failed: ${stderr.trim()}`);
  return stdout;
}

/** How many tasks one array may have. Its indices end one below MaxArraySize. */
export function largestArray(): number {
  const configuration = slurm("scontrol", ["show", "config"]);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].map((pattern) =>
    Number(pattern.exec(configuration)?.[1] ?? Infinity),
  );
  if (Math.min(...limits) === 0)
    throw new InputError(
      "This cluster has no job arrays: its MaxArraySize is 0. Use run --shard and merge.",
    );
  return Math.min(...limits);
}

/** The id of the new job. */
export function sbatch(words: readonly string[]): string {
  const answer = slurm("sbatch", ["--parsable", ...words]);
  const id = /^(\d+)(;.*)?$/m.exec(answer)?.[1];
  if (id === undefined) throw new Error(`sbatch gave no job id, but: ${answer.trim()}`);
  return id;
}

/**
 * What waits or runs in a folder, as `id_task`, or `id_N/A` outside an array. Asking for the ids
 * themselves would fail once Slurm has forgotten them, and an id may have been used again since.
 */
export function activeIn(folder: string): Set<string> {
  // A user's SQUEUE_STATES or SQUEUE_NAMES would change which jobs seem to be in the queue.
  const settings = Object.entries(process.env).filter(([name]) => !name.startsWith("SQUEUE_"));
  const words = ["--me", "--all", "--array", "--noheader", "--format=%F_%K %Z"];
  const rows = slurm("squeue", words, Object.fromEntries(settings)).split("\n");
  return new Set(rows.filter((row) => row.endsWith(` ${folder}`)).map((row) => row.split(" ")[0]));
}

export function scancel(id: string): void {
  slurm("scancel", ["--quiet", id]);
}
