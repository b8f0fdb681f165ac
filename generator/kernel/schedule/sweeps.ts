/** The loop of fixed-point sweeps, and when it stops. */
import { Block, written } from "../program/block.js";
import {
  apply,
  load,
  number,
  read,
  type Buffer,
  type Local,
  type Value,
} from "../program/values.js";
import { Scope } from "./scope.js";

/** Keeps 0/0 out of the relative change of a variable that is at rest at zero. */
const TINY = 1e-300;

/** One unknown, in one sweep. */
export interface Move {
  /** Where the unknown is kept from sweep to sweep. */
  readonly guess: Local | Buffer;
  /** For a number, the value that the sweep started from. */
  readonly before?: Value;
  readonly next: Value | Buffer;
  /** What the unknown is an increment of. Its change is judged against the size of both. */
  readonly base: Value | Buffer;
}

/** The relative change of an unknown in one sweep. */
interface Change {
  /** For an array, its largest change over its largest entry. */
  readonly overall: Value;
  /** For an array, the largest relative change of any entry. */
  readonly entrywise?: Value;
}

const sizeOf = (x: Value) => apply("abs", x);
const smallerOf = (a: Value, b: Value) => apply("select", apply("<", a, b), a, b);

function moveNumber(
  guess: Local,
  before: Value,
  next: Value,
  base: Value,
  outer: Block,
  sweep: Block,
): Change {
  const baseSize = outer.define(apply("+", sizeOf(base), TINY), `${guess.name}_scale`);
  const gap = sizeOf(apply("-", next, before));
  const change = sweep.define(
    apply("/", gap, apply("+", baseSize, sizeOf(next))),
    `${guess.name}_change`,
  );
  sweep.set(guess, next);
  return { overall: change };
}

function moveArray(guess: Buffer, next: Buffer, base: Buffer, sweep: Block): Change {
  const relative = (gap: Value, scale: Value) => apply("/", gap, apply("+", scale, TINY));
  const largestGap = sweep.mutable("largestGap", 0);
  const largestScale = sweep.mutable("largestScale", 0);
  const largestChange = sweep.mutable("largestChange", 0);
  const counter: Local = { name: "i", type: "whole" };
  const at = read(counter);
  const body = written((entry) => {
    const raise = (largest: Local, x: Value) => entry.set(largest, apply("max", read(largest), x));
    const now = load(next, at);
    const gap = entry.define(sizeOf(apply("-", now, load(guess, at))), "gap");
    const scale = entry.define(apply("+", sizeOf(load(base, at)), sizeOf(now)), "scale");
    raise(largestGap, gap);
    raise(largestScale, scale);
    raise(largestChange, relative(gap, scale));
    entry.store(guess, at, now);
  });
  sweep.emit({ op: "for", counter, from: number(0), to: number(guess.length - 1), body });
  return {
    overall: relative(read(largestGap), read(largestScale)),
    entrywise: read(largestChange),
  };
}

/** Moves a guess on to its next value, and measures the change. */
function move({ guess, before, next, base }: Move, outer: Block, sweep: Block): Change {
  if ("length" in guess) return moveArray(guess, next as Buffer, base as Buffer, sweep);
  return moveNumber(guess, before ?? read(guess), next as Value, base as Value, outer, sweep);
}

/**
 * Follows the sum of some changes, and returns the test that it is still falling towards round-off.
 *
 * It must halve every two sweeps, so the loop ends. Two, because the error of a Hamiltonian system
 * passes to and fro between q and p. The second sweep must gain a quarter too: sweeps that begin by
 * expanding can land on a far root.
 */
function follow(name: string, parts: readonly Value[], outer: Block, sweep: Block) {
  const now = outer.mutable(name, Infinity);
  const last = outer.mutable(`${name}_last`, Infinity);
  const earlier = outer.mutable(`${name}_earlier`, Infinity);
  const isPastSecond = apply("<", read(last), Infinity);
  const best = smallerOf(read(last), read(earlier));
  sweep.set(earlier, apply("select", isPastSecond, best, apply("*", 1.5, read(now))));
  sweep.set(last, read(now));
  sweep.set(
    now,
    parts.reduce((sum, part) => apply("+", sum, part)),
  );
  const isAboveRoundOff = apply("<", Number.EPSILON, read(now));
  const hasHalved = apply("<", apply("*", 2, read(now)), read(earlier));
  return { change: read(now), isFalling: apply("and", isAboveRoundOff, hasHalved) };
}

/**
 * Writes the loop, and returns the last sweep's change. Small entries of an array keep the sweeps
 * going while they gain, but do not decide success: the front of a pulse, or an entry that cancels
 * to zero, never settles.
 */
export function sweepUntilSettled(outer: Scope, writeSweep: (sweep: Scope) => Move[]): Value {
  const sweep = new Scope(outer.level + 1, outer);
  const changes = writeSweep(sweep).map((unknown) => move(unknown, outer, sweep));
  const overall = follow(
    "change",
    changes.map((change) => change.overall),
    outer,
    sweep,
  );
  const entrywise = changes.flatMap((change) => change.entrywise ?? []);
  let test = overall.isFalling;
  if (entrywise.length > 0) {
    test = apply("or", test, follow("entryChange", entrywise, outer, sweep).isFalling);
  }
  outer.emit({ op: "do", body: sweep.instructions, test });
  return overall.change;
}
