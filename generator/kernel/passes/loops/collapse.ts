/** Loop collapsing. Two nested loops that run through their arrays in stored order become one. */
import { accessesOf, constantRangeOf, isAssignment, type Range } from "../../program/access.js";
import type { For, Instruction } from "../../program/program.js";
import { number, type Local, type Value } from "../../program/values.js";
import { inEachBlock, valuesIn, withOperands } from "../../program/walk.js";
import { linearOf, valueOfLinear } from "../linear.js";

const countOf = ({ first, last }: Range) => last - first + 1;

function collapsed(outer: For): For {
  const [inner] = outer.body;
  if (outer.body.length !== 1 || inner.op !== "for" || !inner.body.every(isAssignment))
    return outer;
  const rows = constantRangeOf(outer);
  const columns = constantRangeOf(inner);
  if (!rows || !columns || valuesIn(inner.body).some(({ kind }) => kind === "real")) return outer;
  const counter: Local = { name: "k", type: "whole" };

  /** An offset in terms of the one counter, which starts at 1. */
  const flattened = (at: Value): Value | undefined => {
    const linear = linearOf(at);
    const down = linear?.slopes.get(outer.counter) ?? 0;
    const across = linear?.slopes.get(inner.counter) ?? 0;
    if (!linear || down !== across * countOf(columns)) return undefined;
    const slopes = new Map(linear.slopes);
    slopes.delete(outer.counter);
    slopes.delete(inner.counter);
    if (across !== 0) slopes.set(counter, across);
    const offset = linear.offset + down * rows.first + across * (columns.first - 1);
    return valueOfLinear({ slopes, offset });
  };
  if (!accessesOf(inner.body).every(({ at }) => flattened(at))) return outer;

  function rewrite(value: Value): Value {
    if (value.kind === "load") return { ...value, at: flattened(value.at) ?? value.at };
    return value.kind === "apply" ? { ...value, args: value.args.map(rewrite) } : value;
  }
  const body = inner.body.map((original): Instruction => {
    const item = withOperands(original, rewrite);
    return item.op === "store" ? { ...item, at: flattened(item.at) ?? item.at } : item;
  });
  return {
    op: "for",
    counter,
    from: number(1),
    to: number(countOf(rows) * countOf(columns)),
    body,
  };
}

export function withCollapsedLoops(body: readonly Instruction[]): Instruction[] {
  return inEachBlock(body, (block) =>
    block.map((item) => (item.op === "for" ? collapsed(item) : item)),
  );
}
