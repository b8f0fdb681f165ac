/** Walks over the values, instructions and routines of a program. */
import { routinesOf, type Instruction, type Program, type Routine } from "./program.js";
import type { Buffer, Local, Value } from "./values.js";

/** The values that an instruction reads itself, apart from its body. */
export function operandsOf(instruction: Instruction): Value[] {
  if (instruction.op === "store") return [instruction.at, instruction.value];
  if (instruction.op === "for") return [instruction.from, instruction.to];
  if ("value" in instruction) return [instruction.value];
  return "test" in instruction ? [instruction.test] : [];
}

/** Every instruction, those inside loops and branches included. */
export function allInstructions(body: readonly Instruction[]): Instruction[] {
  return body.flatMap((item) => ("body" in item ? [item, ...allInstructions(item.body)] : [item]));
}

/** A value and all its parts. */
export function allValues(root: Value): Value[] {
  const found = [root];
  for (const value of found) {
    if (value.kind === "apply") found.push(...value.args);
    else if ("at" in value) found.push(value.at);
    else if (value.kind === "real") found.push(value.whole);
  }
  return found;
}

/** Every value that the instructions read, with all its parts. */
export const valuesIn = (body: readonly Instruction[]): Value[] =>
  allInstructions(body).flatMap(operandsOf).flatMap(allValues);

/** The locals that an instruction reads itself, once for each reading. */
export function localsReadBy(instruction: Instruction): Local[] {
  return operandsOf(instruction)
    .flatMap(allValues)
    .flatMap((value) => (value.kind === "local" ? [value.local] : []));
}

/** The buffers that an instruction reads or writes itself, once for each access. */
export function buffersUsedBy(instruction: Instruction): Buffer[] {
  const used = instruction.op === "copy" ? [instruction.from] : [];
  for (const value of operandsOf(instruction).flatMap(allValues)) {
    if ("buffer" in value) used.push(value.buffer);
  }
  if ("buffer" in instruction) used.push(instruction.buffer);
  return used;
}

/** A measure of the size of some code: the number of its values. */
export const weightOf = (body: readonly Instruction[]): number => valuesIn(body).length;

/** The buffers that a program uses, each after the one that it is a part of. */
export function buffersOf(program: Program): Buffer[] {
  const found = new Set<Buffer>();
  function add(buffer: Buffer): void {
    if (buffer.within) add(buffer.within.buffer);
    found.add(buffer);
  }
  for (const body of [program.setup, ...routinesOf(program).map((routine) => routine.body)]) {
    allInstructions(body).flatMap(buffersUsedBy).forEach(add);
  }
  for (const { buffers } of program.solvers) Object.values(buffers).forEach(add);
  return [...found];
}

/** The instruction with other values to read. Its offsets and its body stay as they are. */
export function withOperands(instruction: Instruction, map: (value: Value) => Value): Instruction {
  if (instruction.op === "for") {
    return instruction.toIsReal ? { ...instruction, to: map(instruction.to) } : instruction;
  }
  if ("value" in instruction) return { ...instruction, value: map(instruction.value) };
  return "test" in instruction ? { ...instruction, test: map(instruction.test) } : instruction;
}

/** Applies a pass to each block, the innermost first. */
export function inEachBlock(
  body: readonly Instruction[],
  pass: (block: Instruction[]) => Instruction[],
): Instruction[] {
  return pass(
    body.map((item) => ("body" in item ? { ...item, body: inEachBlock(item.body, pass) } : item)),
  );
}

/** The program with a new body for each routine. Calls and solvers refer to the new routines. */
export function withBodies(
  program: Program,
  bodyOf: (routine: Routine) => readonly Instruction[],
): Program {
  const copies = new Map(routinesOf(program).map((routine) => [routine, { ...routine }]));
  const copyOf = (routine: Routine): Routine => copies.get(routine) ?? routine;
  const solvers = program.solvers.map((solver) => ({ ...solver, routine: copyOf(solver.routine) }));

  function relinked(item: Instruction): Instruction {
    if (item.op === "call") return { ...item, routine: copyOf(item.routine) };
    if (item.op !== "newton") return item;
    return { ...item, solver: solvers[program.solvers.indexOf(item.solver)] };
  }
  for (const [routine, copy] of copies) {
    copy.body = inEachBlock(bodyOf(routine), (block) => block.map(relinked));
  }
  return {
    ...program,
    entries: program.entries.map(copyOf),
    helpers: program.helpers.map(copyOf),
    solvers,
  };
}
