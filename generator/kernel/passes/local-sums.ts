/** A loop that adds into one entry of an array adds into a local, which can stay in a register. */
import { isPlain, wholeOf } from "../program/access.js";
import type { For, Instruction } from "../program/program.js";
import { apply, load, read, type Local } from "../program/values.js";
import { allValues, inEachBlock, operandsOf } from "../program/walk.js";

function hoisted(loop: For): Instruction[] {
  const { counter, body } = loop;
  if (!body.every(isPlain)) return [loop];
  const loaded = body
    .flatMap(operandsOf)
    .flatMap(allValues)
    .flatMap((value) => (value.kind === "load" ? value.buffer : []));
  const touched = [
    ...loaded,
    ...body.flatMap((item) => (item.op === "store" ? item.buffer : [])),
  ].map(wholeOf);
  const [before, after]: Instruction[][] = [[], []];
  const inner = body.map((item): Instruction => {
    if (item.op !== "store" || !item.adds) return item;
    const { buffer, at, value } = item;
    const moves = allValues(at).some((part) => part.kind === "local" && part.local === counter);
    if (moves || touched.filter((other) => other === wholeOf(buffer)).length > 1) return item;
    const local: Local = { name: "sum" };
    before.push({ op: "let", local, value: load(buffer, at), isMutable: true });
    after.push({ op: "store", buffer, at, value: read(local) });
    return { op: "set", local, value: apply("+", read(local), value) };
  });
  return [...before, { ...loop, body: inner }, ...after];
}

export const withLocalSums = (body: readonly Instruction[]): Instruction[] =>
  inEachBlock(body, (block) =>
    block.flatMap((item) => (item.op === "for" ? hoisted(item) : [item])),
  );
