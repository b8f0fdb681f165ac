/**
 * The code of a solve: fixed-point sweeps in line, to round-off, and for the paths on which they
 * stall a routine through which the runtime applies Newton's method.
 */
import { along } from "../../algebra/calculus/derivative.js";
import { entry } from "../../algebra/graph/arrays.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { mentions, postorder } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { expressionsOf, targetsOf, type Solve, type Statement } from "../language/statements.js";
import type { Instruction, Routine, Solver } from "../program/program.js";
import {
  apply,
  asStored,
  fromStored,
  load,
  number,
  read,
  valueOf,
  type Buffer,
  type Local,
  type Value,
} from "../program/values.js";
import { canFactor, couplingOf } from "../solves/coupling.js";
import type { Scheduler, Wanted } from "./scheduler.js";
import { lengthOfAll, Scope, slotsIn, type Slot } from "./scope.js";
import { sweepUntilSettled } from "./sweeps.js";

/** Sweeps that stop shrinking below this relative change have met the rounding in Φ itself. */
const STALLED = 64 * Number.EPSILON;
/** A larger Φ is emitted once, as a routine, and Newton's method takes its differences. */
const MOST_INLINED_OPERANDS = 2500;
/** For each unknown. */
const CHEAP_OPERANDS = 20;

/** What a solve needs from the routine that holds it. */
export interface Host {
  readonly scheduler: Scheduler;
  failure(cause?: string): number;
  statement(statement: Statement, scope: Scope): void;
}

export class Iteration {
  /** The direction in which the routine differentiates; empty if it does not. */
  readonly directions: Variable[];
  private readonly slopes: Vector;
  private readonly isInline: boolean;
  /** A sweep costs about as much as its test, so two are made for each. */
  private readonly isCheap: boolean;

  constructor(private readonly solve: Solve) {
    const { unknowns, prelude, images } = solve;
    const moves = mentions([...unknowns, ...targetsOf(prelude)]);
    const nodes = postorder([...expressionsOf(prelude), ...images], (x) => !moves(x));
    const operands = nodes.reduce((n, { args }) => n + args.length, 0);
    const isArithmetic = nodes.every(
      (node) =>
        node.kind === "variable" ||
        node.kind === "sum" ||
        (node.kind === "product" && node.exponents.every(({ s, d }) => s > 0n && d === 1n)),
    );
    this.isInline = solve.form !== undefined || operands <= MOST_INLINED_OPERANDS;
    this.isCheap =
      isArithmetic &&
      prelude.length === 0 &&
      unknowns.every(({ shape }) => shape.length === 0) &&
      operands <= CHEAP_OPERANDS * unknowns.length &&
      operands <= 8 * CHEAP_OPERANDS;
    const varied = this.isInline && prelude.length === 0 ? unknowns : [];
    this.directions = varied.map(({ name, shape }) => variable(`v_${name}`, shape));
    const slope = along(pairUp(varied, this.directions.map(entry)));
    this.slopes = varied.map((_, k) => slope(images[k]));
  }

  get wanted(): Wanted[] {
    return [this.solve.images, this.solve.bases, this.solve.roundings, this.slopes].flatMap(
      (part) => this.shaped(part),
    );
  }

  private shaped(values: readonly Expr[]): Wanted[] {
    return values.map((value, k) => ({ value, shape: this.solve.unknowns[k].shape }));
  }

  schedule(host: Host, scope: Scope): Solver | undefined {
    const { unknowns, prelude, roots, images, bases, isLinear, form } = this.solve;
    const [{ scheduler }, { isInline }] = [host, this];
    const buffer = (name: string) => ({ name, length: lengthOfAll(unknowns), isUniform: false });
    const [base, rounding, unknown, image] = ["base", "rounding", "unknown", "image"].map(buffer);
    const [direction, slope] = ["direction", "slope"].map(buffer);
    const slots = slotsIn(unknown, unknowns);
    const slotsOf = (whole: Buffer) =>
      slotsIn(
        whole,
        unknowns.map(({ name, shape }) => ({ name: `${whole.name}_${name}`, shape })),
      );

    const roundingMoves = form !== undefined && this.solve.roundings.some(mentions(unknowns));
    const roundings = this.shaped(this.solve.roundings);

    const linearise = () =>
      routineIn(scope, form ? "root" : isInline ? "rescue" : "sweep", (inner) => {
        inner.bind(unknowns, slots);
        inner.bind(this.directions, slotsIn(direction, this.directions));
        for (const statement of prelude) host.statement(statement, inner);
        const wanted = [
          ...this.shaped(images),
          ...this.shaped(this.slopes),
          ...(roundingMoves ? roundings : []),
        ];
        scheduler.store(wanted, [image, slope, rounding].flatMap(slotsOf), inner);
      });
    const coupling = couplingOf(this.solve);
    const solverWith = (routine: Routine, failure: number): Solver => ({
      routine,
      failure,
      shape: {
        lengths: unknowns.map(({ shape }) => sizeOf(shape)),
        ...coupling,
        isLinear,
        ...(form && { form }),
      },
      buffers: {
        base,
        rounding,
        unknown,
        image,
        ...(this.slopes.length > 0 && { direction, slope }),
      },
    });
    const storeScales = (target: Scope) => {
      const scales = [...this.shaped(bases), ...(roundingMoves ? [] : roundings)];
      scheduler.store(scales, [...slotsOf(base), ...slotsOf(rounding)], target);
    };
    if (form) {
      const { routine, captures } = linearise();
      const solver = solverWith(routine, host.failure(this.solve.failure));
      const always = valueOf(true);
      if (!canFactor(unknown.length, coupling)) {
        const failure = host.failure(
          `${unknown.length} coupled unknowns are too many for Newton's method`,
        );
        scope.emit({ op: "fail", test: always, failure });
      }
      storeScales(scope);
      scope.instructions.push(...captures, { op: "newton", test: always, solver });
      scope.bind(roots, slots);
      return solver;
    }

    const called = isInline ? undefined : linearise();
    called?.captures.forEach((store) => scope.emit(store));

    scope.comment("Fixed-point sweeps, until the change is at round-off.");
    const sizes = scheduler.compute(this.shaped(bases), scope);
    const guesses = slots.map(({ buffer, at }, k) => {
      if (at) return scope.mutable(unknowns[k].name, number(0));
      scope.emit({ op: "clear", buffer });
      return buffer;
    });
    const bind = (variables: readonly Variable[], target: Scope) =>
      guesses.forEach((guess, k) =>
        "length" in guess
          ? target.arrays.set(variables[k], guess)
          : target.values.set(variables[k], read(guess)),
      );
    const eachNumber = (make: (guess: Local, slot: Required<Slot>) => Instruction) =>
      slots.flatMap(({ buffer, at }, k) => (at ? [make(guesses[k], { buffer, at })] : []));
    const saves = eachNumber((guess, slot) => ({ op: "store", ...slot, value: read(guess) }));

    const change = sweepUntilSettled(scope, (sweep) => {
      bind(unknowns, sweep);
      if (this.isCheap) {
        const first = new Scope(scope.level + 1, scope);
        bind(unknowns, first);
        scheduler.compute(this.shaped(images), first).forEach((value, k) => {
          sweep.values.set(unknowns[k], first.define(value as Value, `${unknowns[k].name}_new`));
        });
        sweep.instructions.push(...first.instructions);
      }
      if (called) sweep.instructions.push(...saves, { op: "call", routine: called.routine });
      else for (const statement of prelude) host.statement(statement, sweep);
      const next = called
        ? slotsOf(image).map(({ buffer, at }) => (at ? load(buffer, at) : buffer))
        : scheduler.compute(this.shaped(images), sweep);
      const held = next.map((value, k) =>
        "kind" in value ? sweep.define(value, `${unknowns[k].name}_new`) : value,
      );
      return held.map((value, k) => {
        const before = sweep.values.get(unknowns[k]);
        return { guess: guesses[k], before, next: value, base: sizes[k] };
      });
    });

    bind(roots, scope);
    const test = apply("not", apply("<=", change, number(STALLED)));

    if (!canFactor(unknown.length, coupling)) {
      const excess = `${unknown.length} coupled unknowns are too many for Newton's method`;
      const failure = host.failure(
        `the sweeps did not converge, and ${excess}; try a shorter step`,
      );
      scope.emit({ op: "fail", test, failure });
      return called && solverWith(called.routine, failure);
    }

    const { routine, captures } = called ?? linearise();
    const solver = solverWith(routine, host.failure(this.solve.failure));
    const rescue = new Scope(scope.level, scope, { isCold: true });
    storeScales(rescue);
    const reloads = eachNumber((local, { buffer, at }) => ({
      op: "set",
      local,
      value: load(buffer, at),
    }));
    const newton: Instruction = { op: "newton", test, solver };
    const body = [
      ...(called ? [] : captures),
      ...rescue.instructions,
      ...saves,
      newton,
      ...reloads,
    ];
    scope.emit({ op: "if", test, body, needsNoMask: true });
    return solver;
  }
}

const ROUTINES = {
  sweep: { name: "sweep", summary: "The map Φ, whose fixed point is the step's increment." },
  rescue: {
    name: "linearise",
    summary: "For Newton's method: the map Φ of the sweeps, and its derivative in one direction.",
    isCold: true,
  },
  root: {
    name: "residual",
    summary: "For Newton's method: the residual, and its derivative in one direction.",
    isCold: true,
  },
};

/** A routine, and the stores through which its caller hands it what it reads of the caller's. */
function routineIn(caller: Scope, use: keyof typeof ROUTINES, fill: (scope: Scope) => void) {
  const shared = { name: "shared", length: 0, isUniform: false };
  const captures: Instruction[] = [];
  const captured = new Map<Local, Value>();
  const capture = (value: Value) => {
    if (value.kind !== "local") return value;
    let copy = captured.get(value.local);
    if (!copy) {
      const at = number(shared.length++);
      captures.push({ op: "store", buffer: shared, at, value: asStored(value) });
      copy = scope.define(fromStored(value.local, load(shared, at)), value.local.name);
      captured.set(value.local, copy);
    }
    return copy;
  };
  const scope: Scope = new Scope(caller.level + 1, caller, { capture, isCold: use === "rescue" });
  fill(scope);
  const routine: Routine = { ...ROUTINES[use], body: scope.instructions };
  return { routine, captures };
}
