/** Splits long routines: V8 does not optimise a function above 60 KB of bytecode, and boxes its every number. */
import { isPlain } from "../program/access.js";
import type { Instruction, Program, Routine } from "../program/program.js";
import { asStored, fromStored, load, number, type Local, type Value } from "../program/values.js";
import {
  allInstructions,
  inEachBlock,
  localsReadBy,
  weightOf,
  withBodies,
  withOperands,
} from "../program/walk.js";

const HEAVIEST_PART = 4000;
/** A shorter run of instructions is not worth a call. */
const LIGHTEST_PART = HEAVIEST_PART / 8;

/** A routine's body, in which calls of the `parts` stand for long runs of plain instructions. */
function split(routine: Routine): { body: Instruction[]; parts: Routine[] } {
  const parts: Routine[] = [];

  function movedOut(run: Instruction[]): Instruction[] {
    if (weightOf(run) < LIGHTEST_PART) return run;
    const part = {
      name: `${routine.name}_part${parts.length + 1}`,
      summary: `Part of ${routine.name}.`,
      body: run,
      isCold: routine.isCold,
    };
    parts.push(part);
    return [{ op: "call", routine: part }];
  }

  function splitBlock(block: readonly Instruction[]): Instruction[] {
    const pieces: Instruction[][] = [];
    let run: Instruction[] = [];
    let weight = 0;
    function endRun(): void {
      pieces.push(movedOut(run));
      run = [];
      weight = 0;
    }
    for (const item of block) {
      if (isPlain(item)) {
        run.push(item);
        weight += weightOf([item]);
        if (weight > HEAVIEST_PART) endRun();
        continue;
      }
      endRun();
      // A loop with a counter stays whole, as a part could not see the counter.
      const isConditional = item.op === "do" || item.op === "if";
      pieces.push([isConditional ? { ...item, body: splitBlock(item.body) } : item]);
    }
    endRun();
    return pieces.flat();
  }

  return { body: splitBlock(routine.body), parts };
}

/** The locals that one of the bodies declares and another uses, each with an offset of its own. */
function sharedLocals(bodies: readonly (readonly Instruction[])[]): Map<Local, number> {
  const homes = new Map<Local, readonly Instruction[]>();
  for (const body of bodies) {
    for (const item of allInstructions(body)) {
      if (item.op === "let") homes.set(item.local, body);
    }
  }
  const offsets = new Map<Local, number>();
  for (const body of bodies) {
    for (const item of allInstructions(body)) {
      const used = localsReadBy(item);
      if (item.op === "set") used.push(item.local);
      for (const local of used) {
        const isForeign = (homes.get(local) ?? body) !== body;
        if (isForeign && !offsets.has(local)) offsets.set(local, offsets.size);
      }
    }
  }
  return offsets;
}

/** A pass that keeps these locals in a buffer. */
function spilling(offsets: ReadonlyMap<Local, number>) {
  const spill = { name: "spill", length: offsets.size, isUniform: false };

  function value(old: Value): Value {
    if (old.kind === "apply") return { ...old, args: old.args.map(value) };
    if (old.kind !== "local") return old;
    const at = offsets.get(old.local);
    return at === undefined ? old : fromStored(old.local, load(spill, at));
  }
  function instruction(old: Instruction): Instruction {
    const item = withOperands(old, value);
    if (!("local" in item)) return item;
    const at = offsets.get(item.local);
    if (at === undefined) return item;
    return { op: "store", buffer: spill, at: number(at), value: asStored(item.value) };
  }
  return (body: readonly Instruction[]) => inEachBlock(body, (block) => block.map(instruction));
}

export function withShortRoutines(program: Program): Program {
  const spillers = new Map<Routine, ReturnType<typeof spilling>>();
  const shortened = withBodies(program, (routine) => {
    if (weightOf(routine.body) <= 2 * HEAVIEST_PART) return routine.body;
    const { body, parts } = split(routine);
    const spilled = spilling(sharedLocals([body, ...parts.map((part) => part.body)]));
    for (const part of parts) spillers.set(part, spilled);
    return spilled(body);
  });
  if (spillers.size === 0) return shortened;
  const withParts = { ...shortened, helpers: [...shortened.helpers, ...spillers.keys()] };
  return withBodies(withParts, (routine) => spillers.get(routine)?.(routine.body) ?? routine.body);
}
