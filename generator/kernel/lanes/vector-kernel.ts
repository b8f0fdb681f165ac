/**
 * All that a vector back end has to print for a scheme: its step and its observer, with the time
 * loop, the normals and the elementary functions, and with masks in place of decisions. None of it
 * depends on the number of lanes.
 */
import { drawInto, resolveForVectors } from "../library/normals.js";
import { timeLoop, type Lengths } from "../library/time-loop.js";
import { withArraysInPlace } from "../passes/in-place.js";
import { withShortRoutines } from "../passes/split.js";
import {
  programOf,
  routinesOf,
  type Instruction,
  type Program,
  type Routine,
} from "../program/program.js";
import { read, type Local } from "../program/values.js";
import { buffersOf, inEachBlock, weightOf, withBodies } from "../program/walk.js";
import { withExactFiniteTests } from "./finite-tests.js";
import { withOwnElementary } from "./inline-elementary.js";
import { withLaneParameters, type ParameterCounts } from "./lane-parameters.js";
import { withMasks } from "./masks.js";

/** How many numbers of each kind the runtime exchanges with a kernel, for one path. */
export interface Dimensions extends Lengths {
  readonly parameters: ParameterCounts;
  readonly carried: number;
  readonly events: number;
  readonly noises: number;
  readonly integrals: number;
  readonly diagnostics: number;
}

export interface VectorKernel extends Program {
  /** Holds the run's own step, which the observer sees also during a short last step. */
  readonly runStep: Local;
  readonly dimensions: Dimensions;
  /** Whether it has the routine `setupLanes`, and each lane its own parameters. */
  readonly hasLaneParameters: boolean;
  /** How many paths it pays to run together: the lighter the step, the more. */
  readonly groupSize: number;
}

/** Beyond this many entries for each path, a larger group would only crowd the cache. */
const MAX_GROUPED_ENTRIES = 2000;
const LIGHT_STEP = 600;
const MEDIUM_STEP = 2000;

const weightOfAll = (routines: readonly Routine[]) =>
  routines.reduce((sum, { body }) => sum + weightOf(body), 0);

/** A light step waits on its own results, unless other paths fill the gaps. A heavy one has work enough. */
function groupSizeOf(step: Program): number {
  const wholeBuffers = buffersOf(step).filter(({ within }) => !within);
  const entries = wholeBuffers.reduce((sum, { length }) => sum + length, 0);
  const callsItsSweep = step.solvers.some(({ routine }) => !routine.isCold);
  if (callsItsSweep || entries > MAX_GROUPED_ENTRIES) return 2;
  const weight = weightOfAll(routinesOf(step).filter(({ isCold }) => !isCold));
  if (weight < LIGHT_STEP) return 8;
  return weight < MEDIUM_STEP ? 4 : 2;
}

function withoutEmptyLoops(body: readonly Instruction[]): Instruction[] {
  const isEmpty = (item: Instruction) =>
    item.op === "for" && item.to.kind === "last" && item.to.buffer.length === 0;
  return inEachBlock(body, (block) => block.filter((item) => !isEmpty(item)));
}

/** The program with the step size of another. */
function withSizeOf({ size }: Program, program: Program): Program {
  return {
    ...program,
    setup: [{ op: "let", local: program.size, value: read(size) }, ...program.setup],
  };
}

/** The two programs as one, with the failures of the step. */
function joined(step: Program, observer: Program): Program {
  return {
    ...step,
    setup: [...step.setup, ...observer.setup],
    entries: [...step.entries, ...observer.entries],
    helpers: [...step.helpers, ...observer.helpers],
    solvers: [...step.solvers, ...observer.solvers],
  };
}

const masked = (program: Program) => withBodies(program, ({ body }) => withMasks(body));

/** Makes each draw a call. Its calls of exp and log stay those of `Math`, as they fix a seed's noise. */
function withDrawRoutines(program: Program): Program {
  const unmasked = resolveForVectors();
  const resolve = { ...unmasked, body: withMasks(unmasked.body) };
  const draws: Routine[] = [];
  function called(item: Instruction): Instruction {
    if (item.op !== "draw") return item;
    const routine = drawInto(item.buffer, resolve);
    draws.push(routine);
    return { op: "call", routine };
  }
  const linked = withBodies(program, ({ body }) => inEachBlock(body, (block) => block.map(called)));
  return draws.length > 0
    ? { ...linked, helpers: [...linked.helpers, ...draws, resolve] }
    : program;
}

function withTimeLoop(program: Program, sizes: Dimensions): Program {
  function entry(wanted: string): Routine {
    const routine = program.entries.find(({ name }) => name === wanted);
    if (!routine) throw new Error(`The kernel has no routine ${wanted}.`);
    return routine;
  }
  const stepping = { sample: entry("sample"), step: entry("step"), observe: entry("observe") };
  const watch = sizes.events > 0 ? entry("watch") : undefined;
  const timed = programOf([timeLoop({ ...stepping, watch }, sizes)]);
  // A back end's loop over no entries would still cost a test.
  const loop = masked(withBodies(timed, ({ body }) => withoutEmptyLoops(body)));
  return { ...program, entries: [...program.entries, ...loop.entries] };
}

/** The program with entries that work on the first vector alone, and so take less room. */
export function forFirstVector(program: Program): Program {
  return { ...program, entries: program.entries.map((entry) => ({ ...entry, isCold: true })) };
}

export function vectorKernel(
  step: Program,
  observer: Program,
  sizes: Dimensions,
  /** What the runtime calls between steps, for events or for `minimize`. They see the step's own size. */
  others: readonly Program[] = [],
): VectorKernel {
  const groupSize = groupSizeOf(step);
  // Nothing reads the state of a lane whose step has failed.
  const inPlace = withExactFiniteTests(withArraysInPlace(step, { mayOverwriteInputs: true }));
  const whole = [observer, ...others.map((other) => withSizeOf(step, other))].reduce(
    joined,
    inPlace,
  );
  const mixing = withLaneParameters(whole, sizes.parameters);
  const both = mixing ?? whole;
  const split = withShortRoutines({ ...masked(both), setup: withMasks(both.setup, true) });
  const own = withOwnElementary(split);
  return {
    ...withTimeLoop(withDrawRoutines(own), sizes),
    hasLaneParameters: mixing !== undefined,
    runStep: observer.size,
    dimensions: sizes,
    groupSize,
  };
}
