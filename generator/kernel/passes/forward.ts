/** An entry that was just stored is read from a local, and an array that nothing reads is not kept. */
import { isPlain, overlap, ownerOf, startOf, type Access } from "../program/access.js";
import type { Instruction } from "../program/program.js";
import { apply, number, read, type Buffer, type Local, type Value } from "../program/values.js";
import { allInstructions, inEachBlock, valuesIn } from "../program/walk.js";
import { lineOf } from "./specialise.js";

interface Known {
  readonly buffer: Buffer;
  readonly line: readonly number[];
  readonly value: Value;
}

const added = (a: Value, b: Value): Value =>
  b.kind === "apply" && b.operator === "neg" ? apply("-", a, b.args[0]) : apply("+", a, b);

/** In a block of plain instructions. `counter` is that of its loop. */
export function forwarded(block: readonly Instruction[], counter: Local = {}): Instruction[] {
  let known: Known[] = [];
  const lineAt = ({ buffer, at }: Access) =>
    lineOf(apply("+", at, number(startOf(buffer))), counter);
  const isAt = (access: Access) => {
    const line = lineAt(access);
    return (entry: Known) =>
      ownerOf(entry.buffer) === ownerOf(access.buffer) &&
      entry.line[0] === line?.[0] &&
      entry.line[1] === line[1];
  };
  const rewritten = (value: Value): Value =>
    value.kind === "apply"
      ? apply(value.operator, ...value.args.map(rewritten))
      : (value.kind === "load" && known.find(isAt(value))?.value) || value;

  return block.flatMap((item): Instruction[] => {
    if (item.op === "fail") return [{ ...item, test: rewritten(item.test) }];
    if (item.op === "let" || item.op === "set") return [{ ...item, value: rewritten(item.value) }];
    if (item.op !== "store") throw new Error(`A ${item.op} is no plain instruction.`);
    const { buffer, at } = item;
    const [line, before, given] = [
      lineAt(item),
      known.find(isAt(item))?.value,
      rewritten(item.value),
    ];
    // With one slope, two other offsets are two other entries.
    known = known.filter(
      (entry) =>
        !overlap(entry.buffer, buffer) ||
        (line && entry.line[0] === line[0] && entry.line[1] !== line[1]),
    );
    if (!line || (item.adds && !before)) return [{ ...item, value: given }];

    const isFirst = before?.kind === "number" && before.value === 0;
    const sum = item.adds && before && !isFirst ? added(before, given) : given;
    const local = {
      name:
        at.kind === "number" ? `${buffer.name}_${at.value + 1}` : `${buffer.name}_${counter.name}`,
    };
    const value = sum.kind === "number" ? sum : read(local);
    known.push({ buffer, line, value });
    return [
      ...(value === sum ? [] : [{ op: "let", local, value: sum, isForwarded: true } as const]),
      { op: "store", buffer, at, value },
    ];
  });
}

export const withForwardingInLoops = (body: readonly Instruction[]): Instruction[] =>
  inEachBlock(body, (block) =>
    block.map((item) =>
      item.op === "for" && item.body.every(isPlain)
        ? { ...item, body: forwarded(item.body, item.counter) }
        : item,
    ),
  );

export function ownersReadIn(body: readonly Instruction[]): (Buffer | string)[] {
  const loaded = valuesIn(body).flatMap((value) => (value.kind === "load" ? [value.buffer] : []));
  const others = allInstructions(body).flatMap((item) => (item.op === "copy" ? [item.from] : []));
  return [...loaded, ...others].map(ownerOf);
}

export function withoutUnreadArrays(
  body: readonly Instruction[],
  isRead: ReadonlySet<Buffer | string>,
): Instruction[] {
  const isNeeded = (buffer: Buffer) =>
    typeof ownerOf(buffer) === "string" || isRead.has(ownerOf(buffer));
  return inEachBlock(body, (block) =>
    block.filter((item) =>
      item.op === "for"
        ? item.body.length > 0
        : item.op === "draw" || !("buffer" in item) || isNeeded(item.buffer),
    ),
  );
}
