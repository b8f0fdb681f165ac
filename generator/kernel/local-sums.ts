/** A loop that adds into one entry of an array adds into a local, which can stay in a register. */
import {
  allValues,
  apply,
  load,
  operandsOf,
  read,
  type Buffer,
  type Instruction,
  type Local,
} from "./program.js";

type Loop = Extract<Instruction, { op: "for" }>;

const wholeOf = (buffer: Buffer): Buffer =>
  buffer.within ? wholeOf(buffer.within.buffer) : buffer;

function hoisted(loop: Loop): Instruction[] {
  const { counter, body } = loop;
  if (!body.every(({ op }) => op === "let" || op === "set" || op === "store")) return [loop];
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

export function withLocalSums(body: readonly Instruction[]): Instruction[] {
  return body.flatMap((item) => {
    if (!("body" in item)) return [item];
    const nested = { ...item, body: withLocalSums(item.body) };
    return nested.op === "for" ? hoisted(nested) : [nested];
  });
}
