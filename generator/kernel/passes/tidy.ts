/** Passes over finished instructions. */
import {
  allInstructions,
  allValues,
  load,
  number,
  operandsOf,
  type Instruction,
  type Local,
  type Routine,
  type Value,
} from "../program/program.js";

function localsReadBy(instruction: Instruction): Local[] {
  return operandsOf(instruction)
    .flatMap(allValues)
    .flatMap((value) => (value.kind === "local" ? [value.local] : []));
}

/** Drops the constants that nothing reads. `isRead` gains the locals that the rest read. */
export function withoutDeadLocals(body: readonly Instruction[], isRead: Set<Local>): Instruction[] {
  const kept: Instruction[] = [];
  for (const item of body.toReversed()) {
    if (item.op === "let" && !item.isMutable && !isRead.has(item.local)) continue;
    for (const local of localsReadBy(item)) isRead.add(local);
    kept.push("body" in item ? { ...item, body: withoutDeadLocals(item.body, isRead) } : item);
  }
  return kept.reverse();
}

/** `t = x; a[i] = t` becomes `a[i] = x`, where nothing else reads t. */
export function withoutHandovers(body: readonly Instruction[]): Instruction[] {
  const reads = new Map<Local, number>();
  for (const local of allInstructions(body).flatMap(localsReadBy)) {
    reads.set(local, (reads.get(local) ?? 0) + 1);
  }
  const merge = (block: readonly Instruction[]) =>
    block.reduce<Instruction[]>((merged, item) => {
      const last = merged.at(-1);
      const isTaken =
        last?.op === "let" &&
        (!last.local.name || (last.isForwarded && item.op === "store")) &&
        reads.get(last.local) === 1 &&
        "value" in item &&
        item.value.kind === "local" &&
        item.value.local === last.local;
      if (isTaken) merged[merged.length - 1] = { ...item, value: last.value };
      else merged.push("body" in item ? { ...item, body: merge(item.body) } : item);
      return merged;
    }, []);
  return merge(body);
}

export function weightOf(body: readonly Instruction[]): number {
  return allInstructions(body).flatMap(operandsOf).flatMap(allValues).length;
}

/** V8 does not optimise a function above 60 KB of bytecode, and boxes its every number. */
const HEAVIEST_ROUTINE = 4000;

/** Moves long runs of plain instructions out into routines of their own, and returns those. */
export function splitRoutine(routine: Routine): Routine[] {
  if (weightOf(routine.body) <= 2 * HEAVIEST_ROUTINE) return [];
  const parts: Routine[] = [];

  function split(body: readonly Instruction[]): Instruction[] {
    const result: Instruction[] = [];
    let [run, weight]: [Instruction[], number] = [[], 0];
    const flush = () => {
      if (weight < HEAVIEST_ROUTINE / 8) result.push(...run);
      else {
        const name = `${routine.name}_part${parts.length + 1}`;
        const part = {
          name,
          summary: `Part of ${routine.name}.`,
          body: run,
          isCold: routine.isCold,
        };
        parts.push(part);
        result.push({ op: "call", routine: part });
      }
      [run, weight] = [[], 0];
    };
    for (const item of body) {
      if (item.op === "let" || item.op === "set" || item.op === "store") {
        run.push(item);
        if ((weight += weightOf([item])) > HEAVIEST_ROUTINE) flush();
        continue;
      }
      flush();
      // A loop with a counter stays whole: its body could not see the counter.
      result.push(
        item.op === "do" || item.op === "if" ? { ...item, body: split(item.body) } : item,
      );
    }
    flush();
    return result;
  }

  routine.body = split(routine.body);
  shareThroughMemory([routine, ...parts]);
  return parts;
}

/** A local that is used outside the routine that defines it moves to a buffer. */
function shareThroughMemory(routines: readonly Routine[]): void {
  const spill = { name: "spill", length: 0, isUniform: false };
  const owners = new Map<Local, Routine>();
  const slots = new Map<Local, Value>();
  for (const routine of routines) {
    for (const item of allInstructions(routine.body)) {
      if (item.op === "let") owners.set(item.local, routine);
    }
  }
  for (const routine of routines) {
    for (const item of allInstructions(routine.body)) {
      for (const local of [...localsReadBy(item), ...(item.op === "set" ? [item.local] : [])]) {
        const isForeign = (owners.get(local) ?? routine) !== routine;
        if (isForeign && !slots.has(local)) slots.set(local, number(spill.length++));
      }
    }
  }

  const rewriteValue = (value: Value): Value => {
    if (value.kind === "apply") return { ...value, args: value.args.map(rewriteValue) };
    const at = value.kind === "local" && slots.get(value.local);
    return at ? load(spill, at) : value;
  };
  const rewrite = (item: Instruction): Instruction => {
    const at = "local" in item && slots.get(item.local);
    if (at) return { op: "store", buffer: spill, at, value: rewriteValue(item.value) };
    if ("value" in item) return { ...item, value: rewriteValue(item.value) };
    const tested = "test" in item ? { ...item, test: rewriteValue(item.test) } : item;
    return "body" in tested ? { ...tested, body: tested.body.map(rewrite) } : tested;
  };
  for (const routine of routines) routine.body = routine.body.map(rewrite);
}
