/** The passes over a program's finished routines, in their order. */
import { ownerOf } from "../program/access.js";
import { forwarded, ownersReadIn, withForwardingInLoops, withoutUnreadArrays } from "./forward.js";
import { fused } from "./fuse.js";
import { withLocalSums } from "./local-sums.js";
import { unrolled, withoutWraps } from "./unroll.js";
import type { Local, Routine, Solver } from "../program/program.js";
import { withoutDeadLocals, withoutHandovers } from "./tidy.js";

/** Changes the routines, and returns the locals that they still read. */
export function optimise(routines: readonly Routine[], solvers: readonly Solver[]): Set<Local> {
  for (const routine of routines) {
    const body = withoutHandovers(withoutDeadLocals(routine.body, new Set()));
    const straight = routine.name === "step" ? unrolled(body) : undefined;
    routine.body = straight
      ? forwarded(straight)
      : withoutWraps(withForwardingInLoops(fused(body)));
  }
  const shared = solvers.flatMap(({ buffers }) => Object.values(buffers)).map(ownerOf);
  const arrays = new Set([...shared, ...routines.flatMap(({ body }) => ownersReadIn(body))]);
  const locals = new Set<Local>();
  for (const routine of routines) {
    routine.body = withLocalSums(
      withoutHandovers(withoutDeadLocals(withoutUnreadArrays(routine.body, arrays), locals)),
    );
  }
  return locals;
}
