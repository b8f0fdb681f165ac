/** The programs that darboux is measured against. Each prints its seconds, and then its answer. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { BUILD, execute, ROOT } from "./tools.js";

export type Peer = (...words: (string | number)[]) => number[];

/** Debian's, which sees Debian's packages. */
const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";

function ifPresent(
  name: string,
  needs: string,
  check: () => unknown,
  program: string,
  first: string[],
  timeout?: number,
): Peer | undefined {
  try {
    check();
  } catch {
    console.log(`  The peer ${name} is missing: it needs ${needs}.`);
    return undefined;
  }
  return (...words) =>
    execFileSync(program, [...first, ...words.map(String)], {
      cwd: ROOT,
      encoding: "utf8",
      timeout,
    })
      .trim()
      .split(" ")
      .map(Number);
}

export function cpp(name: string, ...flags: string[]): Peer | undefined {
  const program = join(BUILD, name + flags.join(""));
  const build = () =>
    execute("g++", ["-O3", "-march=native", ...flags, `bench/peers/${name}.cpp`, "-o", program]);
  return ifPresent(`${name}.cpp`, "g++ and libboost-dev", build, program, []);
}

export function python(name: string, library: string, seconds?: number): Peer | undefined {
  const check = () => execute(PYTHON, ["-c", `import ${library}`]);
  return ifPresent(
    `${name}.py`,
    `python3-${library}`,
    check,
    PYTHON,
    [`bench/peers/${name}.py`],
    seconds && 1000 * seconds,
  );
}

export function requireAgreement(
  what: string,
  ours: number,
  theirs: number,
  allowed: number,
): void {
  if (!(Math.abs(ours - theirs) <= allowed))
    throw new Error(`${what}: darboux gives ${ours}, and its peer ${theirs}.`);
}
