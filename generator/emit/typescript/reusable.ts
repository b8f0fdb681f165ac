/**
 * V8 compiles the arrays of a closure into its code, but only while that closure is the only one of
 * its function. Loops run several times as fast so. A step with loops is therefore prepared once,
 * and has a routine `setup` that gives it another step size or other parameters.
 */
import { written } from "../../kernel/program/block.js";
import {
  routinesOf,
  type Instruction,
  type Program,
  type Routine,
} from "../../kernel/program/program.js";
import { asStored, fromStored, load, read, type Local } from "../../kernel/program/values.js";
import { allInstructions, localsReadBy } from "../../kernel/program/walk.js";

/** Whether this is a step with loops over arrays. */
export const hasLoops = (program: Program): boolean =>
  program.entries.some(({ name }) => name === "step") &&
  routinesOf(program).some(({ body }) =>
    allInstructions(body).some((item) => item.op === "for" && !item.toIsReal),
  );

export interface Reusable {
  readonly program: Program;
  /** For each routine but `setup`, the lines that read what it needs of the setup's results. */
  readonly preambles: Map<Routine, Instruction[]>;
}

/** The program with its setup as an entry, which leaves its results in a buffer. */
export function withRepeatableSetup(program: Program): Reusable {
  const fixed = { name: "fixed", length: 0, isUniform: true };
  const declared = program.setup.flatMap((item) => (item.op === "let" ? [item.local] : []));
  const offsets = new Map<Local, number>();

  function reading(local: Local): Instruction {
    const at = offsets.get(local) ?? fixed.length++;
    offsets.set(local, at);
    return { op: "let", local, value: fromStored(local, load(fixed, at)) };
  }
  function preambleOf({ body }: Routine): Instruction[] {
    const used = new Set(allInstructions(body).flatMap(localsReadBy));
    return [program.size, ...declared].filter((local) => used.has(local)).map(reading);
  }
  const preambles = new Map(routinesOf(program).map((routine) => [routine, preambleOf(routine)]));

  const stores = written((block) => {
    for (const [local, at] of offsets) block.store(fixed, at, asStored(read(local)));
  });
  const setup: Routine = {
    name: "setup",
    summary: "Computes what is fixed during a run.",
    body: [...program.setup, ...stores],
  };
  return {
    program: {
      ...program,
      setup: [{ op: "call", routine: setup }],
      entries: [setup, ...program.entries],
    },
    preambles,
  };
}
