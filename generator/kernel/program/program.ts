/**
 * A program: instructions in their final order, which a back end only has to spell. They say what
 * one path does. For paths side by side, kernel/lanes turns their decisions into masks.
 */
import type { EquationShape } from "../../../runtime/interface/scheme.js";
import type { Expr } from "../../algebra/graph/expression.js";
import type { Buffer, Local, Value } from "./values.js";

export interface Let {
  readonly op: "let";
  readonly local: Local;
  readonly value: Value;
  readonly isMutable?: boolean;
  /** The local only holds an entry of an array on its way there. */
  readonly isForwarded?: true;
  /** A hint to a back end that interleaves vectors: compute this for all of them before going on. */
  readonly isInterleaved?: true;
}

export interface Store {
  readonly op: "store";
  readonly buffer: Buffer;
  readonly at: Value;
  readonly value: Value;
  /** The value is added to the entry. */
  readonly adds?: boolean;
}

/** A loop with inclusive bounds, which are the same for all paths. */
export interface For {
  readonly op: "for";
  readonly counter: Local;
  readonly from: Value;
  readonly to: Value;
  /** `to` is a real, known only when the run starts. */
  readonly toIsReal?: boolean;
  readonly body: readonly Instruction[];
}

/** `if` runs its body where the test holds. `do` runs its body, and again while the test holds. */
export interface Conditional {
  readonly op: "if" | "do";
  readonly test: Value;
  readonly body: readonly Instruction[];
  /**
   * The body would change nothing for a path whose test fails. So paths that run side by side may
   * all run it when one of them has to.
   */
  readonly needsNoMask?: true;
}

export type Instruction =
  | Let
  | Store
  | For
  | Conditional
  | { readonly op: "comment"; readonly text: string }
  | { readonly op: "set"; readonly local: Local; readonly value: Value }
  | { readonly op: "clear"; readonly buffer: Buffer }
  | { readonly op: "copy"; readonly buffer: Buffer; readonly from: Buffer }
  /** Adds 1 to the path's entry at this offset, a real with a whole value, which may differ between paths. */
  | { readonly op: "count"; readonly buffer: Buffer; readonly value: Value }
  /** Fills the buffer with standard normals from the path's own stream. */
  | { readonly op: "draw"; readonly buffer: Buffer }
  /** Ends the path with this failure, if the test holds. */
  | { readonly op: "fail"; readonly test: Value; readonly failure: number }
  /** Hands the equations to the runtime's Newton solver, if the test holds. */
  | { readonly op: "newton"; readonly test: Value; readonly solver: Solver }
  /** Has the runtime locate the events of the last step, which may end the path. The test is that of the `if` around it. */
  | { readonly op: "locate"; readonly test: Value }
  /** With `canFail`, a path that fails in the routine goes no further in the caller either. */
  | { readonly op: "call"; readonly routine: Routine; readonly canFail?: true };

export interface Routine {
  readonly name: string;
  readonly summary: string;
  readonly body: readonly Instruction[];
  /** It is seldom run, so a vector back end compiles it for one vector at a time. */
  readonly isCold?: boolean;
  /** It is not part of this program: the runtime supplies it, by its name. */
  readonly isExternal?: true;
  /** A buffer that the runtime passes with each call. */
  readonly argument?: Buffer;
}

/** Which unknowns each equation holds, which gives Newton's matrix its band. */
export type Coupling = Omit<EquationShape, "lengths" | "isLinear" | "form">;

/** Equations x = Φ(x). The routine gives image = Φ(unknown) and slope = Φ′(unknown) · direction. */
export interface Solver {
  readonly routine: Routine;
  readonly buffers: Readonly<Record<"base" | "rounding" | "unknown" | "image", Buffer>> &
    Partial<Record<"direction" | "slope", Buffer>>;
  readonly shape: EquationShape;
  /** The failure of a path with no solution. With 0 the unknowns become NaN, and the step goes on. */
  readonly failure: number;
}

export interface Program {
  /** Holds the step size h. */
  readonly size: Local;
  /** Computes what depends only on the parameters and h. Every routine sees its locals. */
  readonly setup: readonly Instruction[];
  /** The routines that the runtime calls. */
  readonly entries: readonly Routine[];
  readonly helpers: readonly Routine[];
  readonly solvers: readonly Solver[];
  /** Failure k + 1 has the cause failures[k]. */
  readonly failures: readonly string[];
  /** The runtime keeps changing h, as it does to locate an event. */
  readonly isOftenResized?: boolean;
  /** What the instructions were scheduled from, for estimates of the sizes of their numbers. */
  readonly graph?: LoweredGraph;
}

/** A program's formulas, as a graph with a node for each machine operation. */
export interface LoweredGraph {
  readonly roots: readonly Expr[];
  lower(x: Expr): Expr;
}

export function routinesOf({ entries, helpers }: Program): Routine[] {
  return [...entries, ...helpers];
}

/** A program with no setup, solver or failure of its own. */
export function programOf(entries: readonly Routine[], helpers: readonly Routine[] = []): Program {
  return { size: { name: "h" }, setup: [], entries, helpers, solvers: [], failures: [] };
}
