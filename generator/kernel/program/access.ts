/** What instructions read and write. */
import {
  allInstructions,
  allValues,
  operandsOf,
  type Buffer,
  type Instruction,
  type Value,
} from "./program.js";

export type Loop = Extract<Instruction, { op: "for" }>;

export const wholeOf = (buffer: Buffer): Buffer =>
  buffer.within ? wholeOf(buffer.within.buffer) : buffer;

export const startOf = ({ within }: Buffer): number =>
  within ? within.offset + startOf(within.buffer) : 0;

/** The runtime's own arrays are told apart by their names. */
export const ownerOf = (buffer: Buffer): Buffer | string =>
  wholeOf(buffer).isExternal ? wholeOf(buffer).name : wholeOf(buffer);

export const overlap = (a: Buffer, b: Buffer): boolean =>
  ownerOf(a) === ownerOf(b) &&
  startOf(a) < startOf(b) + b.length &&
  startOf(b) < startOf(a) + a.length;

export const isPlain = ({ op }: Instruction): boolean =>
  op === "let" || op === "set" || op === "store";

export const valuesIn = (body: readonly Instruction[]): Value[] =>
  allInstructions(body).flatMap(operandsOf).flatMap(allValues);

export interface Access {
  readonly buffer: Buffer;
  readonly at: Value;
  readonly writes?: boolean;
}

/** Of plain instructions. */
export function accessesOf(body: readonly Instruction[]): Access[] {
  return [
    ...valuesIn(body).filter((value) => value.kind === "load"),
    ...body.flatMap((item) =>
      item.op === "store" ? [{ buffer: item.buffer, at: item.at, writes: true }] : [],
    ),
  ];
}

export function boundsOf({ from, to, toIsReal }: Loop): [first: number, last: number] | undefined {
  return from.kind === "number" && to.kind === "number" && !toIsReal
    ? [from.value, to.value]
    : undefined;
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
