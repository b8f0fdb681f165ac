/**
 * Standard normals. Each path has a stream of random words, from xoshiro256++ (Blackman and Vigna,
 * "Scrambled linear pseudorandom number generators"). The ziggurat turns those into normals
 * (Marsaglia and Tsang, "The ziggurat method for generating random variables").
 *
 * The ziggurat covers the density with layers of equal area. A word's low bits pick a layer, and
 * its top 52 bits a point x across it. A point that lies under the layer above is under the
 * density too, and is the normal. Only 0.4% of the points need a closer look.
 *
 * These instructions fix the noise that a seed gives, so their arithmetic must never change.
 */
import { LAYERS } from "../../../runtime/noise/ziggurat.js";
import { written, type Block } from "../program/block.js";
import type { Routine } from "../program/program.js";
import { apply, load, partOf, read, type Buffer, type Value } from "../program/values.js";
import { moderateExponential } from "./elementary/exponential.js";
import { minus, over, plus, rotateLeft, shiftLeft, times, xor } from "./operators.js";

/** A relative gap that is thousands of times the error of either exponential. */
const CLOSE = 1e-12;

const OF_THE_PATH = { isUniform: false, isExternal: true };
const TABLE = { length: LAYERS + 1, isUniform: true, isExternal: true };

/** The generator's state. */
export const STREAM: Buffer = { name: "stream", length: 4, holdsWords: true, ...OF_THE_PATH };
/** The right edge of each layer, from the base up, and the density at that edge. */
export const EDGES: Buffer = { name: "edges", ...TABLE };
export const HEIGHTS: Buffer = { name: "heights", ...TABLE };

/** For each layer, its own edge or that of the layer above, and the density there. */
const OUTER_EDGES = partOf(EDGES, "outerEdges", 0, LAYERS);
const INNER_EDGES = partOf(EDGES, "innerEdges", 1, LAYERS);
const BOTTOMS = partOf(HEIGHTS, "bottoms", 0, LAYERS);
const TOPS = partOf(HEIGHTS, "tops", 1, LAYERS);

/** The input and the output of `resolve`. */
const DOUBTFUL: Buffer = { name: "doubtful", length: 1, holdsWords: true, ...OF_THE_PATH };
const RESOLVED: Buffer = { name: "resolved", length: 1, ...OF_THE_PATH };

const ofLayer = (table: Buffer, word: Value): Value => ({
  kind: "lookup",
  buffer: table,
  at: word,
});

/** Advances the stream, and returns its next word. */
function nextWord(block: Block): Value {
  const [s0, s1, s2, s3] = [0, 1, 2, 3].map((k) => block.define(load(STREAM, k), `s${k}`));
  const sum = block.define(apply("wordAdd", s0, s3), "sum");
  const rotated = block.define(rotateLeft(sum, 23), "rotated");
  const word = block.define(apply("wordAdd", rotated, s0), "word");
  const t2 = block.define(xor(s2, s0), "t2");
  const t3 = block.define(xor(s3, s1), "t3");
  block.store(STREAM, 0, xor(s0, t3));
  block.store(STREAM, 1, xor(s1, t2));
  block.store(STREAM, 2, xor(t2, shiftLeft(s1, 17)));
  block.store(STREAM, 3, rotateLeft(t3, 45));
  return word;
}

/** A uniform number strictly between 0 and 1. */
function nextUniform(block: Block): Value {
  return block.define(plus(minus(apply("mantissa", nextWord(block)), 1), 2 ** -53), "uniform");
}

/** The point that a word picks, and whether the layer above fails to cover it. */
function pointOf(block: Block, word: Value): { x: Value; isDoubtful: Value } {
  const across = minus(times(2, apply("mantissa", word)), 3);
  const x = block.define(times(across, ofLayer(OUTER_EDGES, word)), "x");
  const isDoubtful = apply("<=", ofLayer(INNER_EDGES, word), apply("abs", x));
  return { x, isDoubtful: block.define(isDoubtful, "isDoubtful") };
}

/** The size of a normal that is known to lie beyond r, by Marsaglia's rejection from an exponential. */
function fromTail(block: Block, r: Value): Value {
  const excess = block.mutable("excess", 0);
  const isRejected = block.mutable("isExcessRejected", true);
  block.doWhile(isRejected, (body) => {
    body.set(excess, over(apply("neg", apply("log", nextUniform(body))), r));
    const bound = times(-2, apply("log", nextUniform(body)));
    body.set(isRejected, apply("<=", bound, times(read(excess), read(excess))));
  });
  return plus(r, read(excess));
}

/** Whether exp(exponent) ≤ height. */
type DensityTest = (block: Block, exponent: Value, height: Value) => Value;

const byLibrary: DensityTest = (_, exponent, height) => apply("<=", apply("exp", exponent), height);

/** The same answer. The library is asked only where the last bits of the exponential could decide. */
const byOwnExponential: DensityTest = (block, exponent, height) => {
  const x = block.define(exponent, "exponent");
  const density = block.mutable("density", moderateExponential(block, x));
  const isClose = apply("<=", apply("abs", minus(read(density), height)), times(height, CLOSE));
  block.when(isClose, (tie) => tie.set(density, apply("exp", x)));
  return apply("<=", read(density), height);
};

/** Whether a random height within the word's layer lies above the density at x. */
function missesDensity(block: Block, word: Value, x: Value, isAbove: DensityTest): Value {
  const bottom = block.define(ofLayer(BOTTOMS, word), "bottom");
  const thickness = minus(ofLayer(TOPS, word), bottom);
  const height = block.define(plus(bottom, times(nextUniform(block), thickness)), "height");
  return isAbove(block, times(times(-0.5, x), x), height);
}

function writeResolve(block: Block, isAbove: DensityTest): void {
  const r = block.define(load(EDGES, 1), "r");
  const isRejected = block.mutable("isRejected", true);
  block.doWhile(isRejected, (body) => {
    const picked = body.define(load(DOUBTFUL, 0), "picked");
    const { x, isDoubtful } = pointOf(body, picked);
    body.store(RESOLVED, 0, x);
    body.set(isRejected, false);
    const isInTail = body.define(apply("<=", r, apply("abs", x)), "isInTail");
    body.when(isInTail, (tail) => {
      const size = tail.define(fromTail(tail, r), "size");
      tail.store(RESOLVED, 0, apply("select", apply("<", x, 0), apply("neg", size), size));
    });
    body.when(apply("and", isDoubtful, apply("not", isInTail)), (wedge) => {
      wedge.set(isRejected, missesDensity(wedge, picked, x, isAbove));
    });
    body.when(read(isRejected), (again) => again.store(DOUBTFUL, 0, nextWord(again)));
  });
}

function resolveWith(isAbove: DensityTest): Routine {
  return {
    name: "resolve",
    summary:
      "Turns the word in `doubtful` into the normal in `resolved`, with more words if need be.",
    isCold: true,
    body: written((block) => writeResolve(block, isAbove)),
  };
}

export const RESOLVE = resolveWith(byLibrary);

/** `RESOLVE` for a vector kernel, from which a call of `Math` is slow. It gives the same normals. */
export const resolveForVectors = (): Routine => resolveWith(byOwnExponential);

/** A routine that fills this buffer. `resolve` is `RESOLVE`, in the form that the back end prints. */
export function drawInto(normals: Buffer, resolve: Routine): Routine {
  const body = written((block) =>
    block.forEachEntry(normals, (entry, at) => {
      const word = nextWord(entry);
      const { x, isDoubtful } = pointOf(entry, word);
      entry.store(normals, at, x);
      const lookCloser = (doubt: Block) => {
        doubt.store(DOUBTFUL, 0, word);
        doubt.emit({ op: "call", routine: resolve });
        doubt.store(normals, at, load(RESOLVED, 0));
      };
      entry.when(isDoubtful, lookCloser, { needsNoMask: true });
    }),
  );
  return { name: "draw", summary: "Fills an array with independent standard normals.", body };
}
