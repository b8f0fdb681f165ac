/**
 * V8 compiles the arrays of a closure into its code, but only while that closure is the only one of
 * its function. Loops run several times as fast so. A step with loops is therefore prepared once,
 * and has a routine `setup` that gives it another step size or other parameters.
 */
import { valuesIn } from "../../kernel/program/access.js";
import {
  allInstructions,
  load,
  number,
  read,
  routinesOf,
  type Instruction,
  type Local,
  type Program,
  type Routine,
} from "../../kernel/program/program.js";

export const hasLoops = (program: Program): boolean =>
  program.entries.some(({ name }) => name === "step") &&
  routinesOf(program).some(({ body }) =>
    allInstructions(body).some((item) => item.op === "for" && !item.toIsReal),
  );

/** The routine, and for each other routine the lines that read what it needs from there. */
export function setupOf(program: Program): {
  setup: Routine;
  preambles: Map<Routine, Instruction[]>;
} {
  const fixed = { name: "fixed", length: 0, isUniform: true };
  const own = [
    program.size,
    ...program.setup.flatMap((item) => (item.op === "let" ? [item.local] : [])),
  ];
  const slots = new Map<Local, number>();
  const preambles = new Map(
    routinesOf(program).map((routine) => {
      const used = new Set(
        valuesIn(routine.body).flatMap((value) => (value.kind === "local" ? [value.local] : [])),
      );
      const lines = own
        .filter((local) => used.has(local))
        .map((local): Instruction => {
          if (!slots.has(local)) slots.set(local, fixed.length++);
          return { op: "let", local, value: load(fixed, number(slots.get(local) ?? 0)) };
        });
      return [routine, lines];
    }),
  );
  const stores = [...slots].map(([local, k]): Instruction => ({
    op: "store",
    buffer: fixed,
    at: number(k),
    value: read(local),
  }));
  return {
    preambles,
    setup: {
      name: "setup",
      summary: "Computes what is fixed during a run.",
      body: [...program.setup, ...stores],
    },
  };
}
