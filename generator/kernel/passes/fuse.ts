/** Loops that follow each other over one range become one, where each entry needs only its own. */
import { accessesOf, boundsOf, isPlain, overlap, startOf, type Access } from "../program/access.js";
import type { For, Instruction } from "../program/program.js";
import type { Local } from "../program/values.js";
import { inEachBlock, valuesIn, weightOf } from "../program/walk.js";
import { lineOf, Specialisation } from "./specialise.js";

const HEAVIEST_FUSED = 400;

const setIn = (body: readonly Instruction[]) =>
  body.flatMap((item) => (item.op === "set" ? [item.local] : []));
const usedIn = (body: readonly Instruction[]) => [
  ...setIn(body),
  ...valuesIn(body).flatMap((value) => (value.kind === "local" ? [value.local] : [])),
];

function placeOf({ buffer, at }: Access, counter: Local): string | undefined {
  const [slope = 0, offset = 0] = lineOf(at, counter) ?? [];
  return slope === 0 ? undefined : `${slope} ${offset + startOf(buffer)}`;
}

function canFuse(first: For, second: For): boolean {
  const bounds = boundsOf(first);
  const bodies = [...first.body, ...second.body];
  if (
    !bounds ||
    bounds.join() !== boundsOf(second)?.join() ||
    !bodies.every(isPlain) ||
    weightOf(bodies) > HEAVIEST_FUSED
  )
    return false;
  const shares = (a: For, b: For) => setIn(a.body).some((local) => usedIn(b.body).includes(local));
  const later = accessesOf(second.body);
  const conflicts = (a: Access) =>
    later.some(
      (b) =>
        (a.writes || b.writes) &&
        overlap(a.buffer, b.buffer) &&
        (placeOf(a, first.counter) ?? "first") !== placeOf(b, second.counter),
    );
  return (
    !shares(first, second) && !shares(second, first) && !accessesOf(first.body).some(conflicts)
  );
}

/** What can as well come before the loop. */
function isIndependentOf(loop: For, item: Instruction): boolean {
  if (item.op === "let") return item.value.kind === "number";
  return (
    item.op === "clear" && !accessesOf(loop.body).some(({ buffer }) => overlap(buffer, item.buffer))
  );
}

function fusedBlock(block: readonly Instruction[]): Instruction[] {
  const result: Instruction[] = [];
  let open = -1;
  for (const item of block) {
    const first = result[open];
    if (item.op === "for" && first?.op === "for" && canFuse(first, item)) {
      const range = boundsOf(first) ?? [0, 0];
      const body = new Specialisation(item.counter, range, first.counter).block(item.body);
      result.splice(open, 1);
      open = result.push({ ...first, body: [...first.body, ...body] }) - 1;
      continue;
    }
    result.push(item);
    if (item.op === "for") open = result.length - 1;
    else if (first?.op !== "for" || !isIndependentOf(first, item)) open = -1;
  }
  return result;
}

export const fused = (body: readonly Instruction[]): Instruction[] => inEachBlock(body, fusedBlock);
