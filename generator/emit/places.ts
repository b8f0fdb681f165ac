/** The arrays of a vector kernel that the runtime must find, on any back end. */
import { examinedLength, watchedPlaces } from "../../runtime/interface/events.js";
import type { KernelPlaces, SolverLayout } from "../../runtime/interface/scheme.js";
import { laneParametersOf } from "../kernel/lanes/lane-parameters.js";
import { ALIVE } from "../kernel/lanes/masks.js";
import type { VectorKernel } from "../kernel/lanes/vector-kernel.js";
import { binningsOf, COUNTS } from "../kernel/library/histograms.js";
import { EDGES, HEIGHTS, STREAM } from "../kernel/library/normals.js";
import { SPAN_BUFFER } from "../kernel/library/time-loop.js";
import type { Solver } from "../kernel/program/program.js";
import type { Buffer } from "../kernel/program/values.js";
import { buffersOf } from "../kernel/program/walk.js";

/** Positive in each lane that a call of the runtime is about. */
export const REQUESTS: Buffer = { name: "requests", length: 1, isUniform: false, isExternal: true };

/** Where a back end has put a buffer. */
export type PlaceOf = (buffer: Buffer) => number;

/** `state` and `observed` are not among these. They lie in `quantities`, one after the other. */
export function placesOf(kernel: VectorKernel, placeOf: PlaceOf): KernelPlaces {
  const { dimensions } = kernel;
  const external = (name: string, length: number, isUniform = false) =>
    placeOf({ name, length, isUniform, isExternal: true });
  const { scalars, data, rates } = dimensions.parameters;
  const quantityCount = dimensions.state + dimensions.observed;
  // An optimiser's routines may write more there than an observer does.
  const observed = buffersOf(kernel)
    .filter(({ name, isExternal }) => isExternal && name === "observed")
    .reduce((longest, { length }) => Math.max(longest, length), dimensions.observed);
  return {
    quantities: external("quantities", dimensions.state + observed),
    sums: external("sums", quantityCount),
    noise: external("noise", dimensions.integrals),
    diagnostics: external("diagnostics", dimensions.diagnostics),
    detail: external("detail", 1),
    parameters: external("parameters", scalars + data + rates, true),
    clock: external("clock", 1, true),
    span: placeOf(SPAN_BUFFER),
    alive: placeOf(ALIVE),
    requests: placeOf(REQUESTS),
    stream: placeOf(STREAM),
    edges: placeOf(EDGES),
    heights: placeOf(HEIGHTS),
    memory: external("memory", dimensions.memory),
    carried: external("carried", dimensions.carried),
    ...(kernel.hasLaneParameters && {
      laneParameters: placeOf(laneParametersOf(dimensions.parameters)),
    }),
    ...(dimensions.events > 0 && {
      events: {
        watched: external("watched", watchedPlaces(dimensions.events).length),
        examined: external("examined", examinedLength(dimensions.events, dimensions.noises)),
        stateBefore: external("stateBefore", dimensions.state),
        memoryBefore: external("memoryBefore", dimensions.memory),
      },
    }),
    binnings: placeOf(binningsOf(quantityCount)),
    counts: placeOf(COUNTS),
  };
}

export function layoutOfSolver(
  { shape, failure, buffers }: Solver,
  placeOf: PlaceOf,
): SolverLayout {
  const { base, rounding, unknown, image, direction, slope } = buffers;
  return {
    ...shape,
    failure,
    base: placeOf(base),
    rounding: placeOf(rounding),
    unknown: placeOf(unknown),
    image: placeOf(image),
    ...(direction && slope && { direction: placeOf(direction), slope: placeOf(slope) }),
  };
}
