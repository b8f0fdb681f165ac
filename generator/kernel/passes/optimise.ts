/** The passes that every program goes through, in their order. */
import type { Instruction, Program, Routine } from "../program/program.js";
import type { Local } from "../program/values.js";
import { withBodies } from "../program/walk.js";
import { withoutCopies } from "./copy-propagation.js";
import { liveArraysOf, withoutDeadLocals, withoutDeadStores } from "./dead-code.js";
import { withForwardedStores, withForwardedStoresInLoops } from "./forward.js";
import { withArraysInPlace } from "./in-place.js";
import { withCollapsedLoops } from "./loops/collapse.js";
import { withFusedLoops } from "./loops/fuse.js";
import { withGuardedLoops } from "./loops/guard.js";
import { withPeeledLoops } from "./loops/peel.js";
import { withSumsInLocals } from "./loops/scalar-replacement.js";
import { fullyUnrolled, withShortLoopsUnrolled } from "./loops/unroll.js";

/** An equivalent program that does less work. */
export function optimise(program: Program): Program {
  const live = withoutDeadCode(withBodies(program, optimiseLoops));
  return withBodies(withArraysInPlace(live), ({ body }) =>
    withGuardedLoops(withSumsInLocals(body)),
  );
}

/** The step of a small model, or its sub-step, is unrolled in full. Other loops are fused and peeled. */
function optimiseLoops(routine: Routine): Instruction[] {
  const body = withoutCopies(withoutDeadLocals(routine.body));
  if (routine.name !== "step") return withFastLoops(body);
  // A branch at the very end seldom runs, and keeps its loops.
  const end = body.at(-1)?.op === "if" ? body.length - 1 : body.length;
  const unrolled = unrolledStep(body.slice(0, end));
  return unrolled ? [...unrolled, ...body.slice(end)] : withFastLoops(body);
}

function unrolledStep(body: readonly Instruction[]): Instruction[] | undefined {
  const at = body.findIndex((item) => item.op === "for" && item.toIsReal);
  const subSteps = body[at];
  if (subSteps?.op !== "for") {
    const unrolled = hasLoops(body) ? fullyUnrolled(body) : undefined;
    return unrolled && withForwardedStores(unrolled);
  }
  if (!hasLoops(subSteps.body)) return undefined;
  const pieces = [body.slice(0, at), subSteps.body, body.slice(at + 1)].map(fullyUnrolled);
  if (pieces.includes(undefined)) return undefined;
  const [before, turn, after] = pieces.map((piece = []) => withForwardedStores(piece));
  return [...before, { ...subSteps, body: turn }, ...after];
}

const hasLoops = (body: readonly Instruction[]) => body.some(({ op }) => op === "for");

function withFastLoops(body: readonly Instruction[]): Instruction[] {
  const flat = withShortLoopsUnrolled(withCollapsedLoops(body));
  return withPeeledLoops(withForwardedStoresInLoops(withFusedLoops(flat)));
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
