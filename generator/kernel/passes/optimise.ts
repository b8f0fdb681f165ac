/** The passes that every program goes through, in their order. */
import { ownerOf } from "../program/access.js";
import { routinesOf, type Instruction, type Program, type Routine } from "../program/program.js";
import type { Local } from "../program/values.js";
import { withBodies } from "../program/walk.js";
import { forwarded, ownersReadIn, withForwardingInLoops, withoutUnreadArrays } from "./forward.js";
import { fused } from "./fuse.js";
import { withLocalSums } from "./local-sums.js";
import { withoutDeadLocals, withoutHandovers } from "./tidy.js";
import { unrolled, withoutWraps } from "./unroll.js";

/** A small model's step is written out in full. Elsewhere, loops are fused and lose their wraps. */
function withFastLoops(routine: Routine): Instruction[] {
  const body = withoutHandovers(withoutDeadLocals(routine.body, new Set()));
  const straight = routine.name === "step" ? unrolled(body) : undefined;
  return straight ? forwarded(straight) : withoutWraps(withForwardingInLoops(fused(body)));
}

function withoutDeadCode(program: Program): Program {
  const arraysRead = new Set([
    ...program.solvers.flatMap(({ buffers }) => Object.values(buffers)).map(ownerOf),
    ...routinesOf(program).flatMap(({ body }) => ownersReadIn(body)),
  ]);
  const localsRead = new Set<Local>();
  const lean = withBodies(program, ({ body }) =>
    withoutHandovers(withoutDeadLocals(withoutUnreadArrays(body, arraysRead), localsRead)),
  );
  return { ...lean, setup: withoutDeadLocals(program.setup, localsRead) };
}

export function optimised(program: Program): Program {
  const lean = withoutDeadCode(withBodies(program, withFastLoops));
  return withBodies(lean, ({ body }) => withLocalSums(body));
}
