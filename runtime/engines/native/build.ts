/** Turns the C source of a kernel into an addon in the cache, unless that has one already. */
import { Cache } from "./cache.js";
import { complaintIn, findCompiler } from "./compiler.js";
import { digestOf, NativeUnavailable, node } from "./node.js";

const SOURCE = "kernel.c";
const OUTPUT = "kernel.node";

/** A compiler starts programs of its own, so the signal stops its whole process group. */
function inBackground(
  program: string,
  words: readonly string[],
  { env }: { env: NodeJS.ProcessEnv },
  signal?: AbortSignal,
): Promise<{ status: number | null; stderr: string }> {
  signal?.throwIfAborted();
  const child = node("child_process").spawn(program, words, {
    env,
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
  });
  function stop(): void {
    try {
      if (child.pid) process.kill(-child.pid, "SIGKILL");
    } catch {
      // It has just ended.
    }
  }
  let stderr = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => (stderr += text));
  child.on("error", ({ message }) => (stderr += message));
  signal?.addEventListener("abort", stop);
  return new Promise((resolve) =>
    child.on("close", (status) => {
      signal?.removeEventListener("abort", stop);
      resolve({ status, stderr });
    }),
  );
}

export class Build {
  private readonly compiler = findCompiler();
  private readonly cache = Cache.open();
  private readonly key: string;
  private readonly words: readonly string[];

  constructor(
    private readonly source: string,
    isOnePath: boolean,
  ) {
    const defined = isOnePath ? ["-DONE_PATH"] : [];
    this.key = digestOf(source, this.compiler.identity, ...defined);
    this.words = [...this.compiler.flags, ...defined];
  }

  /** The path of the addon. */
  run(): string {
    const cached = this.cache.find(this.key);
    if (cached) return cached;
    const folder = this.cache.beginBuild(SOURCE, this.source);
    try {
      const { status, stderr } = node("child_process").spawnSync(...this.commandIn(folder));
      return this.finish(folder, status === 0, stderr ?? "");
    } finally {
      this.cache.endBuild(folder);
    }
  }

  /** As `run`, but the event loop goes on, and the signal can stop the compiler. */
  async runInBackground(signal?: AbortSignal): Promise<string> {
    const cached = this.cache.find(this.key);
    if (cached) return cached;
    const folder = this.cache.beginBuild(SOURCE, this.source);
    try {
      const { status, stderr } = await inBackground(...this.commandIn(folder), signal);
      signal?.throwIfAborted();
      return this.finish(folder, status === 0, stderr);
    } finally {
      this.cache.endBuild(folder);
    }
  }

  /** The compiler keeps its temporary files in the folder too. */
  private commandIn(folder: string) {
    const { join } = node("path");
    const words = [...this.words, join(folder, SOURCE), "-o", join(folder, OUTPUT), "-lm"];
    const options = { encoding: "utf8" as const, env: { ...process.env, TMPDIR: folder } };
    return [this.compiler.program, words, options] as const;
  }

  private finish(folder: string, hasSucceeded: boolean, output: string): string {
    if (hasSucceeded) return this.cache.add(this.key, node("path").join(folder, OUTPUT));
    const complaint = complaintIn(output.replaceAll(`${folder}/`, ""));
    throw new NativeUnavailable(`the C compiler "${this.compiler.program}" failed. ${complaint}.`);
  }
}
