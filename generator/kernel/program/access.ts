/** What instructions read and write. */
import type { For, Instruction } from "./program.js";
import type { Buffer, Value } from "./values.js";
import { valuesIn } from "./walk.js";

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

export function boundsOf({ from, to, toIsReal }: For): [first: number, last: number] | undefined {
  return from.kind === "number" && to.kind === "number" && !toIsReal
    ? [from.value, to.value]
    : undefined;
}
