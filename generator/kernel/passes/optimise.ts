/** The passes that every program goes through, in their order. */
import type { Instruction, Program, Routine } from "../program/program.js";
import type { Local } from "../program/values.js";
import { withBodies } from "../program/walk.js";
import { withoutCopies } from "./copy-propagation.js";
import { liveArraysOf, withoutDeadLocals, withoutDeadStores } from "./dead-code.js";
import { withForwardedStores, withForwardedStoresInLoops } from "./forward.js";
import { withFusedLoops } from "./fuse.js";
import { withPeeledLoops } from "./peel.js";
import { withSumsInLocals } from "./scalar-replacement.js";
import { fullyUnrolled } from "./unroll.js";

/** An equivalent program that does less work. */
export function optimise(program: Program): Program {
  const withFastLoops = withBodies(program, optimiseLoops);
  const live = withoutDeadCode(withFastLoops);
  return withBodies(live, ({ body }) => withSumsInLocals(body));
}

/** The step of a small model is unrolled in full. Other loops are fused and peeled. */
function optimiseLoops(routine: Routine): Instruction[] {
  const body = withoutCopies(withoutDeadLocals(routine.body));
  // A branch at the very end seldom runs, and keeps its loops.
  const end = body.at(-1)?.op === "if" ? body.length - 1 : body.length;
  const unrolled = routine.name === "step" ? fullyUnrolled(body.slice(0, end)) : undefined;
  if (unrolled) return [...withForwardedStores(unrolled), ...body.slice(end)];
  const fused = withFusedLoops(body);
  return withPeeledLoops(withForwardedStoresInLoops(fused));
}

function withoutDeadCode(program: Program): Program {
  const liveArrays = liveArraysOf(program);
  const liveLocals = new Set<Local>();
  const cleaned = withBodies(program, ({ body }) => {
    const withLiveStores = withoutDeadStores(body, liveArrays);
    return withoutCopies(withoutDeadLocals(withLiveStores, liveLocals));
  });
  // The setup comes last, since the routines decide which of its locals are live.
  return { ...cleaned, setup: withoutDeadLocals(program.setup, liveLocals) };
}
