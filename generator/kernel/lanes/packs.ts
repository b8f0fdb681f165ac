/**
 * Straight-line vectorisation, for a single path. Divisions and square roots are slow, and no slower in a
 * vector. So those that do not wait for each other, as for the pairs of a few bodies, are done together.
 */
import { accessesOf, isAssignment, overlap, type Assignment } from "../program/access.js";
import type { Instruction, Let } from "../program/program.js";
import { read, type Local, type Value } from "../program/values.js";
import { localsReadBy } from "../program/walk.js";

/** Each of the `results` is the operator's value for its own operands. */
export interface Pack {
  readonly op: "pack";
  readonly operator: "/" | "sqrt";
  readonly results: readonly Local[];
  readonly operands: readonly (readonly Value[])[];
}

/** As many as fill the widest vector. */
export const PACK_SIZE = 8;
/** Fewer do not repay their gathering. */
const FEWEST_PACKED = 3;

const PACKED = ["/", "sqrt"] as const;

/** The definitions in an order that has as many slow operations as possible side by side. */
function packed(definitions: readonly Let[]): (Instruction | Pack)[] {
  /** Stage n has what waits for n slow operations in a row. */
  const stages: {
    quick: Let[];
    slow: { local: Local; value: Extract<Value, { kind: "apply" }> }[];
  }[] = [];
  const stageOfLocal = new Map<Local, number>();
  const stage = (n: number) => (stages[n] ??= { quick: [], slow: [] });
  const stageOf = (value: Value) =>
    localsReadBy({ op: "let", local: {}, value }).reduce(
      (n, local) => Math.max(n, stageOfLocal.get(local) ?? 0),
      0,
    );

  function withSlowPartsNamed(value: Value): Value {
    if (value.kind !== "apply") return value;
    const rebuilt = { ...value, args: value.args.map(withSlowPartsNamed) };
    if (!PACKED.some((operator) => operator === value.operator)) return rebuilt;
    const local: Local = {};
    const n = stageOf(rebuilt);
    stage(n).slow.push({ local, value: rebuilt });
    stageOfLocal.set(local, n + 1);
    return read(local);
  }
  for (const definition of definitions) {
    const value = withSlowPartsNamed(definition.value);
    stageOfLocal.set(definition.local, stageOf(value));
    stage(stageOf(value)).quick.push({ ...definition, value });
  }

  const ordered: (Instruction | Pack)[] = [];
  for (const { quick, slow } of stages) {
    ordered.push(...quick);
    for (const operator of PACKED) {
      const alike = slow.filter(({ value }) => value.operator === operator);
      for (let first = 0; first < alike.length; first += PACK_SIZE) {
        const some = alike.slice(first, first + PACK_SIZE);
        const results = some.map(({ local }) => local);
        if (some.length < FEWEST_PACKED)
          ordered.push(...some.map((one): Let => ({ op: "let", ...one })));
        else
          ordered.push({
            op: "pack",
            operator,
            results,
            operands: some.map(({ value }) => value.args),
          });
      }
    }
  }
  return ordered.some(({ op }) => op === "pack") ? ordered : [...definitions];
}

/** Whether a definition reads what a store or a `set` writes. */
function readsFrom(definition: Let, write: Assignment): boolean {
  if (write.op !== "store") return localsReadBy(definition).includes(write.local);
  return accessesOf([definition]).some(({ buffer }) => overlap(buffer, write.buffer));
}

/** The same block, with packs. A write is put off for as long as no definition needs it. */
export function withPacks(block: readonly Instruction[]): (Instruction | Pack)[] {
  const result: (Instruction | Pack)[][] = [];
  let definitions: Let[] = [];
  let writes: Assignment[] = [];
  function endRun(): void {
    result.push(packed(definitions), writes);
    definitions = [];
    writes = [];
  }
  for (const item of block) {
    if (!isAssignment(item)) {
      endRun();
      result.push([item]);
    } else if (item.op === "let") {
      if (writes.some((write) => readsFrom(item, write))) endRun();
      definitions.push(item);
    } else {
      writes.push(item);
    }
  }
  endRun();
  return result.flat();
}
