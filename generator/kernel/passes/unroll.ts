/** Loops that are written out: all those of a small model, and the ends of one whose subscripts wrap. */
import { boundsOf, isPlain } from "../program/access.js";
import type { For, Instruction } from "../program/program.js";
import { load, number } from "../program/values.js";
import { inEachBlock, valuesIn, weightOf } from "../program/walk.js";
import { Specialisation } from "./specialise.js";

const [HEAVIEST_UNROLLED, HEAVIEST_PEELED] = [3000, 400];
const [WIDEST_EDGE, SHORTEST_PEELED] = [2, 16];

const turnsOf = ({ counter, body }: For, first: number, last: number): Instruction[] =>
  Array.from({ length: last - first + 1 }, (_, k) =>
    new Specialisation(counter, [first + k, first + k]).block(body),
  ).flat();

/** The body with no loop and no whole array in it, or nothing if that would be long or it iterates. */
export function unrolled(body: readonly Instruction[]): Instruction[] | undefined {
  const result: Instruction[] = [];
  let weight = 0;
  function add(item: Instruction): boolean {
    if (item.op === "for") {
      const bounds = boundsOf(item);
      const isShort = bounds && (bounds[1] - bounds[0]) * weightOf(item.body) < HEAVIEST_UNROLLED;
      return Boolean(isShort && turnsOf(item, ...bounds).every(add));
    }
    if (item.op === "clear" || item.op === "copy") {
      const { buffer } = item;
      const valueAt = (k: number) => (item.op === "copy" ? load(item.from, number(k)) : number(0));
      return (
        buffer.length < HEAVIEST_UNROLLED &&
        Array.from({ length: buffer.length }).every((_, k) =>
          add({ op: "store", buffer, at: number(k), value: valueAt(k) }),
        )
      );
    }
    result.push(item);
    return (
      (isPlain(item) || item.op === "fail") && (weight += weightOf([item])) <= HEAVIEST_UNROLLED
    );
  }
  return body.some(({ op }) => op === "for") && body.every(add) ? result : undefined;
}

const countOfWraps = (body: readonly Instruction[]) =>
  valuesIn(body).filter(
    (value) => value.kind === "apply" && ["mod", "min", "max", "select"].includes(value.operator),
  ).length;

function peeled(loop: For): Instruction[] {
  const [first, last] = boundsOf(loop) ?? [0, 0];
  if (
    last - first < SHORTEST_PEELED ||
    !loop.body.every(isPlain) ||
    weightOf(loop.body) > HEAVIEST_PEELED
  )
    return [loop];
  const edges = Array.from({ length: WIDEST_EDGE + 1 }, (_, k) => k);
  const [{ head, tail, body }] = edges
    .flatMap((before) =>
      edges.map((after) => ({
        head: before,
        tail: after,
        body: new Specialisation(loop.counter, [first + before, last - after]).block(loop.body),
      })),
    )
    .sort(
      (a, b) => countOfWraps(a.body) - countOfWraps(b.body) || a.head + a.tail - b.head - b.tail,
    );
  const interior = { ...loop, from: number(first + head), to: number(last - tail), body };
  return [
    ...turnsOf(loop, first, first + head - 1),
    interior,
    ...turnsOf(loop, last - tail + 1, last),
  ];
}

export const withoutWraps = (body: readonly Instruction[]): Instruction[] =>
  inEachBlock(body, (block) =>
    block.flatMap((item) => (item.op === "for" ? peeled(item) : [item])),
  );
