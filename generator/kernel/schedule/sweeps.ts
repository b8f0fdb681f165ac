/** The loop of fixed-point sweeps, and when it stops. */
import type { Instruction } from "../program/program.js";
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

/** The relative change of an unknown: as a whole, and for an array that of its worst entry. */
export interface Change {
  readonly whole: Value;
  readonly finest?: Value;
}

/**
 * Follows a measure of change, and returns the test that it is still falling towards round-off.
 *
 * It must halve every two sweeps, so the loop ends. Two, because the error of a Hamiltonian system
 * passes to and fro between q and p. The second sweep must gain too: sweeps that begin by
 * expanding can land on a far root.
 */
function follow(name: string, parts: readonly Value[], scope: Scope, sweep: Scope) {
  const [now, last, earlier] = [name, `${name}_last`, `${name}_earlier`].map((label) =>
    scope.mutable(label, number(Infinity)),
  );
  const set = (local: Local, value: Value) => sweep.emit({ op: "set", local, value });
  const best = apply("select", apply("<", read(last), read(earlier)), read(last), read(earlier));
  const isUnderWay = apply("<", read(last), number(Infinity));
  set(earlier, apply("select", isUnderWay, best, apply("*", number(1.5), read(now))));
  set(last, read(now));
  set(
    now,
    parts.reduce((sum, part) => apply("+", sum, part)),
  );
  const isCoarse = apply("<", Number.EPSILON, read(now));
  const isShrinking = apply("<", apply("*", number(2), read(now)), read(earlier));
  return { change: read(now), isFalling: apply("and", isCoarse, isShrinking) };
}

/**
 * Returns the last change. Small entries of an array keep the sweeps going while they gain, but do
 * not decide success: the front of a pulse, or an entry that cancels to zero, never settles.
 */
export function sweepUntilSettled(scope: Scope, body: (sweep: Scope) => Change[]): Value {
  const sweep = new Scope(scope.level + 1, scope);
  const changes = body(sweep);
  const { change, isFalling } = follow(
    "change",
    changes.map(({ whole }) => whole),
    scope,
    sweep,
  );
  const entries = changes.flatMap(({ finest }) => finest ?? []);
  const test =
    entries.length === 0
      ? isFalling
      : apply("or", isFalling, follow("detail", entries, scope, sweep).isFalling);
  scope.emit({ op: "do", body: sweep.instructions, test });
  return change;
}

/** One unknown, in one sweep. */
interface Move {
  /** Where the unknown is kept from sweep to sweep. */
  readonly guess: Local | Buffer;
  /** For a number, the value that the sweep started from. */
  readonly before?: Value;
  readonly next: Value | Buffer;
  /** What the unknown is an increment of. */
  readonly base: Value | Buffer;
}

/** Moves a guess on, and measures its change against its own variable's size. */
export function advance({ guess, before: start, next, base }: Move, scope: Scope): Change {
  const counter: Local = { name: "i", type: "whole" };
  const at = read(counter);
  const [now, size] = [next, base].map((part) => ("kind" in part ? part : load(part, at)));
  const before = "length" in guess ? load(guess, at) : (start ?? read(guess));
  const relative = (a: Value, b: Value) => apply("/", a, apply("+", b, number(TINY)));
  const inner = "length" in guess ? new Scope(scope.level, scope) : scope;
  const gap = inner.define(apply("abs", apply("-", now, before)), "gap");
  const scale = inner.define(apply("+", apply("abs", size), apply("abs", now)), "scale");

  if (!("length" in guess)) {
    scope.emit({ op: "set", local: guess, value: now });
    return { whole: relative(gap, scale) };
  }
  const maxima = Object.entries({ widest: gap, largest: scale, finest: relative(gap, scale) });
  const [widest, largest, finest] = maxima.map(([name, value]) => {
    const local = scope.mutable(name, number(0));
    inner.emit({ op: "set", local, value: apply("max", read(local), value) });
    return read(local);
  });
  const body: Instruction[] = [
    ...inner.instructions,
    { op: "store", buffer: guess, at, value: now },
  ];
  scope.emit({ op: "for", counter, from: number(0), to: number(guess.length - 1), body });
  return { whole: relative(widest, largest), finest };
}
