/**
 * Gives each lane its own parameters, so that one kernel runs several values of a scan side by side.
 * What the setup computes from them moves to the routine `setupLanes`, and is kept for each lane.
 */
import { allocationOf } from "../program/access.js";
import { written } from "../program/block.js";
import { routinesOf, type Instruction, type Program } from "../program/program.js";
import {
  asStored,
  fromStored,
  load,
  number,
  type Buffer,
  type Local,
  type Value,
} from "../program/values.js";
import {
  allInstructions,
  allValues,
  inEachBlock,
  valuesIn,
  withBodies,
  withOperands,
} from "../program/walk.js";

/** How many entries of `parameters` there are of each kind, in this order. The data stay shared. */
export interface ParameterCounts {
  readonly scalars: number;
  readonly data: number;
  readonly rates: number;
}

/** Holds each lane's scalars, and then its rates. */
export const laneParametersOf = ({ scalars, rates }: ParameterCounts): Buffer => ({
  name: "laneParameters",
  length: scalars + rates,
  isUniform: false,
  isExternal: true,
});

/** Undefined if the lanes must agree: where the setup fills an array from a parameter, or a loop counts by one. */
export function withLaneParameters(program: Program, counts: ParameterCounts): Program | undefined {
  const parameters = laneParametersOf(counts);
  const fixed = { name: "fixed", length: 0, isUniform: false };
  const offsets = new Map<Local, number>();

  /** What stands for a parameter, or for a local that depends on one. */
  function ofLane(value: Value): Value | undefined {
    if (value.kind === "local") {
      const at = offsets.get(value.local);
      return at === undefined ? undefined : fromStored(value.local, load(fixed, at));
    }
    if (value.kind !== "load" || value.buffer.within || value.at.kind !== "number")
      return undefined;
    if (allocationOf(value.buffer) !== "parameters") return undefined;
    const at = value.at.value;
    return load(parameters, at < counts.scalars ? at : at - counts.data);
  }
  function rewrite(value: Value): Value {
    return value.kind === "apply"
      ? { ...value, args: value.args.map(rewrite) }
      : (ofLane(value) ?? value);
  }

  const shared: Instruction[] = [];
  let mustAgree = false;
  const body = written((block) => {
    for (const item of program.setup) {
      if (!valuesIn([item]).some(ofLane)) {
        shared.push(item);
      } else if (item.op === "let" && !item.isMutable) {
        block.store(fixed, number(fixed.length), asStored(rewrite(item.value)));
        offsets.set(item.local, fixed.length++);
      } else {
        mustAgree = true;
      }
    }
  });
  const instructions = routinesOf(program).flatMap((routine) => allInstructions(routine.body));
  const countsByParameter = (item: Instruction) =>
    item.op === "for" && allValues(item.to).some(ofLane);
  if (mustAgree || instructions.some(countsByParameter)) return undefined;

  const rewritten = withBodies(program, (routine) =>
    inEachBlock(routine.body, (block) => block.map((item) => withOperands(item, rewrite))),
  );
  const summary = "Computes what is fixed during a run, from each lane's own parameters.";
  return {
    ...rewritten,
    setup: shared,
    entries: [...rewritten.entries, { name: "setupLanes", summary, body }],
  };
}
