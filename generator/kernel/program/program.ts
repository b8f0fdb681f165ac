/** A scheduled kernel: plain instructions in their final order, which a printer only spells. */
import type { Form } from "../../../runtime/interface/scheme.js";

/** A run of doubles. One that is `within` another is a named part of it. */
export interface Buffer {
  readonly name: string;
  readonly length: number;
  /** The same for all paths. */
  readonly isUniform: boolean;
  /** Owned by the runtime, which knows it by this name. */
  readonly isExternal?: boolean;
  readonly within?: { readonly buffer: Buffer; readonly offset: number };
}

/** A nameless local is a temporary. */
export interface Local {
  name?: string;
  readonly isWhole?: boolean;
}

/**
 * Operators are `+ - * / neg sqrt`, the functions of the algebra, and the tests
 * `> < <= finite not and or`. Offsets, loop bounds and the argument of `real` are whole numbers.
 */
export type Value =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "local"; readonly local: Local }
  | { readonly kind: "load"; readonly buffer: Buffer; readonly at: Value }
  | { readonly kind: "real"; readonly whole: Value }
  | { readonly kind: "apply"; readonly operator: string; readonly args: readonly Value[] };

export type Instruction =
  | { op: "note"; text: string }
  /** One that `isForwarded` holds an entry of an array on its way there. */
  | { op: "let"; local: Local; value: Value; isMutable?: boolean; isForwarded?: true }
  | { op: "set"; local: Local; value: Value }
  | { op: "store"; buffer: Buffer; at: Value; value: Value; adds?: boolean }
  | { op: "clear"; buffer: Buffer }
  | { op: "copy"; buffer: Buffer; from: Buffer }
  | { op: "draw"; buffer: Buffer }
  /** The bounds are inclusive. `to` may be a real that is the same for all paths. */
  | { op: "for"; counter: Local; from: Value; to: Value; toIsReal?: boolean; body: Instruction[] }
  /** Where paths run side by side, these two run their bodies if the test holds for any. */
  | { op: "do"; body: Instruction[]; test: Value }
  | { op: "if"; test: Value; body: Instruction[] }
  | { op: "fail"; test: Value; failure: number }
  /** Hands the paths for which the test holds to the runtime's Newton solver. */
  | { op: "newton"; test: Value; solver: Solver }
  | { op: "call"; routine: Routine };

export interface Routine {
  readonly name: string;
  readonly summary: string;
  body: Instruction[];
  /** Run for one path at a time. */
  readonly isCold?: boolean;
}

export interface Coupling {
  readonly sites: number;
  readonly reach: number;
  readonly isCyclic: boolean;
  /** Where there are no common sites: the matrix's band, with the unknowns in `order` or their own. */
  readonly band?: number;
  readonly order?: readonly number[];
  /** All that describes only the arrays. The single numbers couple to everything. */
  readonly hasBorder?: true;
}

/** Equations x = Φ(x). The routine gives image = Φ(unknown) and slope = Φ′(unknown) · direction. */
export interface Solver extends Coupling {
  readonly routine: Routine;
  readonly buffers: Readonly<Record<"base" | "rounding" | "unknown" | "image", Buffer>> &
    Partial<Record<"direction" | "slope", Buffer>>;
  /** The number of entries of each unknown. */
  readonly lengths: readonly number[];
  readonly isLinear: boolean;
  readonly form?: Form;
  /** 0 if the unknowns are to become NaN, and the step is to go on. */
  readonly failure: number;
}

export interface Program {
  /** Holds the step size h. */
  readonly size: Local;
  /** What depends only on the parameters and h. Its locals are seen by every routine. */
  readonly setup: Instruction[];
  /** The routines that the runtime calls. */
  readonly entries: Routine[];
  readonly helpers: Routine[];
  readonly solvers: Solver[];
  /** Failure k + 1 has the cause failures[k]. */
  readonly failures: string[];
}

export const number = (value: number): Value => ({ kind: "number", value });
export const read = (local: Local): Value => ({ kind: "local", local });
export const load = (buffer: Buffer, at: Value): Value => ({ kind: "load", buffer, at });
export const apply = (operator: string, ...args: Value[]): Value => ({
  kind: "apply",
  operator,
  args,
});

export function partOf(buffer: Buffer, name: string, offset: number, length: number): Buffer {
  return { name, length, isUniform: buffer.isUniform, within: { buffer, offset } };
}

/** The values that an instruction reads itself, apart from its body. */
export function operandsOf(instruction: Instruction): Value[] {
  if (instruction.op === "store") return [instruction.at, instruction.value];
  if (instruction.op === "for") return [instruction.from, instruction.to];
  if ("value" in instruction) return [instruction.value];
  return "test" in instruction ? [instruction.test] : [];
}

/** Every instruction, those inside loops included. */
export function allInstructions(body: readonly Instruction[]): Instruction[] {
  return body.flatMap((item) => ("body" in item ? [item, ...allInstructions(item.body)] : [item]));
}

/** A value and all its parts. */
export function allValues(root: Value): Value[] {
  const found = [root];
  for (const value of found) {
    if (value.kind === "apply") found.push(...value.args);
    else if (value.kind === "load") found.push(value.at);
    else if (value.kind === "real") found.push(value.whole);
  }
  return found;
}

export function routinesOf({ entries, helpers }: Program): Routine[] {
  return [...entries, ...helpers];
}

/** The buffers that a program uses, each after the one that it is a part of. */
export function buffersOf(program: Program): Buffer[] {
  const found = new Set<Buffer>();
  const add = (buffer: Buffer): void => {
    if (buffer.within) add(buffer.within.buffer);
    found.add(buffer);
  };
  for (const body of [program.setup, ...routinesOf(program).map((routine) => routine.body)]) {
    for (const instruction of allInstructions(body)) {
      if (instruction.op === "copy") add(instruction.from);
      for (const value of operandsOf(instruction).flatMap(allValues)) {
        if (value.kind === "load") add(value.buffer);
      }
      if ("buffer" in instruction) add(instruction.buffer);
    }
  }
  for (const { buffers } of program.solvers) Object.values(buffers).forEach(add);
  return [...found];
}

/** What the runtime is told of a solver, apart from where its buffers are. */
export function shapeOfSolver({
  lengths,
  sites,
  reach,
  isCyclic,
  isLinear,
  band,
  order,
  hasBorder,
  form,
}: Solver) {
  return {
    lengths,
    sites,
    reach,
    isCyclic,
    isLinear,
    ...(band !== undefined && { band }),
    ...(order && { order }),
    ...(hasBorder && { hasBorder }),
    ...(form && { form }),
  };
}
