/** The user's C compiler: `cc`, or the command in the variable CC. No shell is involved. */
import { NativeUnavailable, node } from "./node.js";

export interface Compiler {
  readonly program: string;
  /** All the arguments but the files. */
  readonly flags: readonly string[];
  /** Differs between compilers, and between processors with different instructions. */
  readonly identity: string;
}

/** No product may be fused with a sum, and no operation reordered: either would change the last bit. */
const ARITHMETIC = ["-fno-fast-math", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"];
const LIBRARY = ["-std=gnu11", "-O2", "-fPIC", "-pipe", "-w"];
/**
 * The first that the compiler accepts is used: Apple's, for one, takes no -march on ARM. Tuned for Zen,
 * gcc spills numbers to the integer registers, which is slower.
 */
const FOR_THIS_PROCESSOR = [["-march=native", "-mtune=generic"], []];
/**
 * gcc's own vectoriser fuses products with alternating sums, whatever it is told of contraction.
 * And left alone, gcc finishes one vector's chain of operations before it starts the next.
 */
const FOR_GCC = ["-fno-tree-loop-vectorize", "-fno-tree-slp-vectorize", "-fno-tree-ter"];
/** With these a library would, on loading, make the whole process flush subnormal numbers to 0. */
const FLUSHES_TO_ZERO = ["-Ofast", "-ffast-math", "-funsafe-math-optimizations"];
const PROBE_TIMEOUT_MS = 30_000;

function headerFolder(): string {
  try {
    const require = node("module").createRequire(import.meta.url);
    return (require("node-api-headers") as { include_dir: string }).include_dir;
  } catch {
    // A bundle may have been moved away from its packages. Node's own headers declare the same.
    return node("path").resolve(process.execPath, "../../include/node");
  }
}

/** The first lines of a compiler's complaint. */
export function complaintIn(output: string): string {
  const lines = output.split("\n").filter((line) => line.trim() !== "");
  const first = lines.findIndex((line) => /error/i.test(line));
  return (lines[Math.max(0, first)] ?? "It gave no reason").slice(0, 300).replace(/\.$/, "");
}

function probe(command: string): Compiler {
  if (process.platform === "win32") throw new NativeUnavailable("on Windows it needs WSL.");
  const [program, ...given] = command.split(/\s+/);
  const own = given.filter((flag) => !FLUSHES_TO_ZERO.includes(flag));
  const remedy = "Install gcc or clang, or name one in the variable CC.";
  let complaint = "";
  for (const target of FOR_THIS_PROCESSOR) {
    // The user's own flags may narrow the target, but cannot change the arithmetic.
    const flags = [
      ...own,
      ...(/-march=|-mcpu=/.test(command) ? [] : target),
      ...LIBRARY,
      ...ARITHMETIC,
    ];
    // The predefined macros name the compiler's version, and each extension of the processor.
    const options = { encoding: "utf8", input: "", timeout: PROBE_TIMEOUT_MS } as const;
    const listing = [...flags, "-dM", "-E", "-x", "c", "-"];
    const { error, status, stdout, stderr } = node("child_process").spawnSync(
      program,
      listing,
      options,
    );
    if (error && status === null) {
      throw new NativeUnavailable(`the C compiler "${program}" could not be started. ${remedy}`);
    }
    complaint = complaintIn(stderr);
    if (status !== 0 || !stdout.includes("__GNUC__")) continue;
    const macros = stdout.split("\n").sort().join("\n");
    const tuned = [...flags, ...(macros.includes("__clang__") ? [] : FOR_GCC)];
    const linking = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [];
    return {
      program,
      flags: [...tuned, "-shared", ...linking, "-I", headerFolder()],
      identity: [process.platform, process.arch, tuned.join(" "), macros].join("\n"),
    };
  }
  throw new NativeUnavailable(
    `"${command}" is not a working gcc or clang. ${complaint}. ${remedy}`,
  );
}

/** By the command, and the PATH in which it was found. */
const known = new Map<string, Compiler>();

/** Throws `NativeUnavailable` if there is none. */
export function findCompiler(): Compiler {
  node("child_process");
  const command = process.env.CC?.trim() || "cc";
  const key = `${command}\n${process.env.PATH}`;
  const compiler = known.get(key) ?? probe(command);
  known.set(key, compiler);
  return compiler;
}
