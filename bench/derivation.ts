/** Deriving and printing a scheme of order 6, against SymPy. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { python, requireAgreement } from "./peers.js";
import { BUILD, COMMAND, execute, generator, modelOf, runtime, show } from "./tools.js";

const [STEP, TIME_LIMIT, ROUNDS] = [0.05, 120, 3];

export async function derivation(): Promise<void> {
  console.log(`The double pendulum at order 6, derived and printed (the best of ${ROUNDS})`);
  const file = join(BUILD, "sixth.yaml");
  writeFileSync(
    file,
    JSON.stringify({
      ...modelOf("double-pendulum"),
      schemes: { sixth: { method: "generating-function", order: 6 } },
    }),
  );
  const rounds = <T>(run: () => T) => Array.from({ length: ROUNDS }, run);
  const seconds = Math.min(
    ...rounds(() => execute(process.execPath, [COMMAND, "derive", file]).seconds),
  );
  show("darboux derive, from start to exit", seconds, "s");
  const sympy = python("derivation", "sympy", TIME_LIMIT);
  if (!sympy) return;
  try {
    const [theirs, ...end] = rounds(() => sympy(STEP)).sort(([a], [b]) => a - b)[0];
    const { state } = runtime.integrate(await generator.compile(file), { step: STEP, until: STEP });
    Object.values(state).forEach((value, k) => requireAgreement("One step", value, end[k], 1e-12));
    show("faster than SymPy with cse", theirs / seconds, "times", { least: 20 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ETIMEDOUT") throw error;
    show(`SymPy does not end in ${TIME_LIMIT} s: faster by over`, TIME_LIMIT / seconds, "times", {
      least: 20,
    });
  }
}
