/**
 * Copy coalescing for arrays. A step computes each new array apart, and copies it over the old one.
 * Where the old entries are no longer needed by then, it is computed in the old one's place, and so are
 * the arrays that lead up to it: p, p_half and p_next become one.
 */
import {
  accessesOf,
  allocationOf,
  constantRangeOf,
  overlap,
  startOf,
  type Access,
  type Range,
} from "../program/access.js";
import { routinesOf, type Instruction, type Program } from "../program/program.js";
import type { Buffer, Local, Value } from "../program/values.js";
import {
  allInstructions,
  buffersUsedBy,
  inEachBlock,
  withBodies,
  withOperands,
} from "../program/walk.js";
import { linearOf } from "./linear.js";

/** An access by the instruction at some `position` of a block. */
interface Use {
  readonly position: number;
  readonly isStore: boolean;
  /** Bounds on the entries that it reaches, counted from the start of the array. */
  readonly entries: Range;
  /** How many entries it gives a value that owes nothing to their old one. */
  readonly overwritten: number;
  /** For an access to one entry at a time: the innermost block, its place in that, and the offset. */
  readonly single?: {
    readonly block: readonly Instruction[];
    readonly order: number;
    readonly at: Value;
  };
}

/** The counters of the loops around an instruction. One with other bounds has no range. */
type Nest = ReadonlyMap<Local, Range | undefined>;

function entriesAt(at: Value, nest: Nest, length: number): Range {
  const linear = linearOf(at);
  let first = linear?.offset ?? NaN;
  let last = first;
  for (const [counter, slope] of linear?.slopes ?? []) {
    const range = nest.get(counter) ?? { first: NaN, last: NaN };
    first += slope * (slope > 0 ? range.first : range.last);
    last += slope * (slope > 0 ? range.last : range.first);
  }
  return Number.isNaN(first + last) ? { first: 0, last: length - 1 } : { first, last };
}

const iterationsOf = (nest: Nest) =>
  [...nest.values()].reduce(
    (count, range) => count * (range ? range.last - range.first + 1 : NaN),
    1,
  );

/** The buffers that an instruction reaches through a routine or through the runtime. */
function hiddenBuffersOf(item: Instruction): Buffer[] {
  if (item.op !== "call" && item.op !== "newton") return [];
  const { routine, buffers } = item.op === "call" ? { ...item, buffers: {} } : item.solver;
  const inside = allInstructions(routine.body).flatMap((inner) => [
    ...buffersUsedBy(inner),
    ...hiddenBuffersOf(inner),
  ]);
  return [...Object.values<Buffer>(buffers), ...inside];
}

function usesOf(array: Buffer, block: readonly Instruction[]): Use[] {
  const uses: Use[] = [];
  const whole = { first: 0, last: array.length - 1 };
  const isPart = (buffer: Buffer) => overlap(buffer, array);
  const isSame = (buffer: Buffer) =>
    buffer.length === array.length && startOf(buffer) === startOf(array);

  function visit(
    item: Instruction,
    position: number,
    around: readonly Instruction[],
    nest: Nest,
  ): void {
    const ofAll = (isStore: boolean, overwritten = 0) =>
      uses.push({ position, isStore, entries: whole, overwritten });
    if (hiddenBuffersOf(item).some(isPart)) ofAll(true);
    if (item.op === "copy" && isPart(item.from)) ofAll(false);
    if (item.op !== "store" && "buffer" in item && isPart(item.buffer)) {
      ofAll(true, item.op !== "count" && isSame(item.buffer) && nest.size === 0 ? array.length : 0);
    }
    const own = "body" in item ? { ...item, body: [] } : item;
    const accesses: Access[] = accessesOf([own]).filter(({ buffer }) => isPart(buffer));
    for (const { buffer, at, isStore = false } of accesses) {
      if (!isSame(buffer)) {
        ofAll(isStore);
        continue;
      }
      // An instruction loads before it stores.
      const order = around.indexOf(item) + (isStore ? 0.5 : 0);
      const overwritten = isStore && item.op === "store" && !item.adds ? iterationsOf(nest) : 0;
      uses.push({
        position,
        isStore,
        entries: entriesAt(at, nest, array.length),
        overwritten,
        single: { block: around, order, at },
      });
    }
    if (!("body" in item)) return;
    // What a branch or a do-while stores has no certain count.
    const inner = new Map(nest).set(
      item.op === "for" ? item.counter : {},
      item.op === "for" ? constantRangeOf(item) : undefined,
    );
    for (const next of item.body) visit(next, position, item.body, inner);
  }
  block.forEach((item, position) => visit(item, position, block, new Map()));
  return uses;
}

/** Whether the uses give each entry a value exactly once, or begin by clearing them all. */
function defineAll(uses: readonly Use[], length: number): boolean {
  const stores = uses.filter(({ isStore }) => isStore);
  if (uses[0]?.overwritten === length && !uses[0].single) return true;
  const total = stores.reduce((sum, { overwritten }) => sum + overwritten, 0);
  return total === length && stores.every(({ overwritten }) => overwritten > 0);
}

function isSameOffset(a: Value, b: Value): boolean {
  const difference = linearOf({ kind: "apply", operator: "-", args: [a, b] });
  return difference?.slopes.size === 0 && difference.offset === 0;
}

/** Whether each entry of one array has had its last use when that of another is first stored. */
function precedes(earlier: readonly Use[], later: readonly Use[]): boolean {
  function isBefore(use: Use, store: Use): boolean {
    if (use.position < store.position) return true;
    if (use.entries.last < store.entries.first || store.entries.last < use.entries.first)
      return true;
    const [a, b] = [use.single, store.single];
    // The store reaches each entry in only one iteration, and the use has the same entry in that.
    return (
      !!a &&
      a.block === b?.block &&
      a.order < b.order &&
      store.overwritten > 0 &&
      isSameOffset(a.at, b.at)
    );
  }
  return later
    .filter(({ isStore }) => isStore)
    .every((store) => earlier.every((use) => isBefore(use, store)));
}

function renamed(
  block: readonly Instruction[],
  old: ReadonlySet<Buffer>,
  to: Buffer,
): Instruction[] {
  const rename = (buffer: Buffer) => (old.has(buffer) ? to : buffer);
  function inValue(value: Value): Value {
    if (value.kind === "apply") return { ...value, args: value.args.map(inValue) };
    return "buffer" in value ? { ...value, buffer: rename(value.buffer) } : value;
  }
  function inInstruction(original: Instruction): Instruction[] {
    const item = withOperands(original, inValue);
    if (item.op !== "copy")
      return ["buffer" in item ? { ...item, buffer: rename(item.buffer) } : item];
    const [buffer, from] = [rename(item.buffer), rename(item.from)];
    return overlap(buffer, from) ? [] : [{ ...item, buffer, from }];
  }
  return inEachBlock(block, (inner) => inner.flatMap(inInstruction));
}

function countUses(bodies: readonly (readonly Instruction[])[]): Map<Buffer, number> {
  const counts = new Map<Buffer, number>();
  for (const buffer of bodies.flatMap(allInstructions).flatMap(buffersUsedBy)) {
    for (let part: Buffer | undefined = buffer; part; part = part.within?.buffer) {
      // An array with named parts is never renamed.
      counts.set(part, part === buffer ? (counts.get(part) ?? 0) + 1 : NaN);
    }
  }
  return counts;
}

/** The arrays that may live in the target of the copy at this position: its source, and those before that. */
function chainOf(
  block: readonly Instruction[],
  position: number,
  isTemporary: (array: Buffer) => boolean,
): Set<Buffer> {
  const chain = new Set<Buffer>();
  const copy = block[position];
  if (copy.op !== "copy") return chain;
  const target = copy.buffer;
  const ofTarget = usesOf(target, block);
  const oldUses = ofTarget.filter((use) => use.position < position);
  const nextChange =
    ofTarget.find((use) => use.position > position && use.isStore)?.position ?? Infinity;
  let laterUses: Use[] = [];

  function tryToAdd(array: Buffer): boolean {
    if (chain.has(array) || !isTemporary(array)) return false;
    if (array.length !== target.length || array.isUniform !== target.isUniform) return false;
    const uses = usesOf(array, block);
    const first = block[uses[0].position];
    // A copy of the target into the array vanishes too.
    const isCopyOfTarget =
      first.op === "copy" &&
      first.buffer === array &&
      overlap(first.from, target) &&
      startOf(first.from) === startOf(target);
    const before = oldUses.filter((use) => !(isCopyOfTarget && use.position === uses[0].position));
    const outlivesCopy = uses.some((use) => use.position >= (use.isStore ? position : nextChange));
    if (outlivesCopy || !defineAll(uses, array.length)) return false;
    if (!precedes(before, uses) || !precedes(uses, laterUses)) return false;
    chain.add(array);
    laterUses = [...uses, ...laterUses];
    return true;
  }
  function tryToExtend(): boolean {
    const definitions = new Set(
      laterUses.filter(({ isStore }) => isStore).map((use) => block[use.position]),
    );
    return [...new Set(allInstructions([...definitions]).flatMap(buffersUsedBy))].some(tryToAdd);
  }
  if (tryToAdd(copy.from)) while (tryToExtend());
  return chain;
}

/** With `mayOverwriteInputs`, a step that fails leaves the runtime's arrays half changed. */
export function withArraysInPlace(program: Program, { mayOverwriteInputs = false } = {}): Program {
  const inProgram = countUses([program.setup, ...routinesOf(program).map(({ body }) => body)]);
  const ofSolvers = new Set(
    program.solvers.flatMap(({ buffers }) => Object.values(buffers).map(allocationOf)),
  );

  function coalesceIn(original: Instruction[]): Instruction[] {
    let block = original;
    for (let position = block.length - 1; position >= 0; position--) {
      const copy = block[position];
      if (copy?.op !== "copy") continue;
      if (typeof allocationOf(copy.buffer) === "string" && !mayOverwriteInputs) continue;
      const inBlock = countUses([block]);
      const isTemporary = (array: Buffer) =>
        !array.isExternal &&
        !array.within &&
        !ofSolvers.has(array) &&
        inBlock.get(array) === inProgram.get(array);
      const chain = chainOf(block, position, isTemporary);
      if (chain.size === 0) continue;
      block = renamed(block, chain, copy.buffer);
      const gained = (countUses([block]).get(copy.buffer) ?? 0) - (inBlock.get(copy.buffer) ?? 0);
      inProgram.set(copy.buffer, (inProgram.get(copy.buffer) ?? 0) + gained);
    }
    return block;
  }
  return withBodies(program, ({ body }) => inEachBlock(body, coalesceIn));
}
