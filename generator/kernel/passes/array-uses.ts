/** When the instructions of a block read and write the entries of an array. */
import {
  accessesOf,
  constantRangeOf,
  overlap,
  startOf,
  type Access,
  type Range,
} from "../program/access.js";
import type { Instruction } from "../program/program.js";
import type { Buffer, Local, Value } from "../program/values.js";
import { allInstructions, buffersUsedBy } from "../program/walk.js";
import { linearOf } from "./linear.js";

/** An access by the instruction at some `position` of a block. */
export interface Use {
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

export function usesOf(array: Buffer, block: readonly Instruction[]): Use[] {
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
export function defineAll(uses: readonly Use[], length: number): boolean {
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
export function precedes(earlier: readonly Use[], later: readonly Use[]): boolean {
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
