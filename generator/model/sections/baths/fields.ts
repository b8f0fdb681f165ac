/** `drift`, `diffusion` and `calculus`: the terms of an equation that need have no Hamiltonian. */
import { z } from "zod";
import { derivativeAlong } from "../../../algebra/calculus/derivative.js";
import { gradientIn } from "../../../algebra/calculus/gradient.js";
import { half, negate } from "../../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../../algebra/graph/arrays.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../../algebra/graph/expression.js";
import { sizeOf } from "../../../algebra/graph/indices.js";
import { addVectors, pairUp, scaleVector, type Vector } from "../../../algebra/linear/vector.js";
import { ZeroTest } from "../../../algebra/zero-test/zero-test.js";
import type { Fail } from "../../../support/errors.js";
import type { NoiseSource } from "../../core.js";
import {
  MAX_SEPARATE_NOISES,
  noiseOfField,
  noisesOfEntries,
  selfDerivativeOfEntries,
  shapeOfNoise,
  weightedHamiltonian,
} from "../../dynamics/noises.js";
import { structureTimes } from "../../dynamics/structure.js";
import type { LocalNames } from "../../expressions/context.js";
import { readFamilies } from "../../expressions/families.js";
import { valuesOfIndex } from "../../expressions/ranges.js";
import { SDE_KINDS, type Input, type Keys, type ModelDraft, type Section } from "../../section.js";
import { valueMap } from "../../source/schema.js";
import type { KeyPath } from "../../source/source.js";
import { onlyFor, readMap, type WrittenMap } from "../../values/state-maps.js";

export const FIELD_KEYS = {
  drift: {
    schema: valueMap,
    description: "Further terms of dy/dt, by name or entry pattern.",
    kinds: SDE_KINDS,
  },
  diffusion: {
    schema: z.union(
      [valueMap, z.array(valueMap)],
      "Expected a map such as { x: sigma }, or a list of maps",
    ),
    description:
      "Terms of dy/dW. A map has a Wiener process for each entry, and a list one for each item.",
    kinds: SDE_KINDS,
  },
  calculus: {
    schema: z.enum(["stratonovich", "ito", "itô"], "Expected stratonovich or ito"),
    description: "How the white noises of noise and diffusion are meant.",
    kinds: SDE_KINDS,
  },
} satisfies Keys;

type Fields = Input<typeof FIELD_KEYS>;

function readField(
  { source }: Fields,
  model: ModelDraft,
  path: KeyPath,
  written: WrittenMap,
  bound?: LocalNames,
): Vector {
  const description =
    model.velocities.length > 0
      ? "a coordinate or a momentum. A force on x goes under its momentum, such as p_x"
      : "a state variable";
  return readMap(model, model.state, { source, path, written, description, bound });
}

/** One item of a list: one process, or with `for` one for each value of its indices. */
function readItem(
  input: Fields,
  model: ModelDraft,
  item: WrittenMap,
  path: KeyPath,
): NoiseSource[] {
  const { for: range, ...terms } = item;
  const noiseOf = (written: WrittenMap, bound?: LocalNames) =>
    noiseOfField(model, readField(input, model, path, written, bound), "diffusion");
  if (typeof range !== "string" || !range.includes("=")) return [noiseOf(item)];
  const fail = input.source.at([...path, "for"]);
  const members = readFamilies(model.scope, range, fail).flatMap(({ fixed, index }) =>
    index ? valuesOfIndex(index).map((k) => new Map(fixed).set(index.name, constant(k))) : [],
  );
  if (members.length > MAX_SEPARATE_NOISES) {
    fail(
      `An item of "diffusion" may stand for ${MAX_SEPARATE_NOISES} processes. A map has one for each entry of any array.`,
    );
  }
  return members.map((bound) => noiseOf(terms, bound));
}

function readDiffusion(input: Fields, model: ModelDraft): NoiseSource[] {
  const { diffusion = [] } = input.file;
  if (Array.isArray(diffusion)) {
    return diffusion.flatMap((item, k) => readItem(input, model, item, ["diffusion", k]));
  }
  const { state, amplitudes } = model;
  const field = readField(input, model, ["diffusion"], diffusion);
  // The two parts of an amplitude share their process.
  const pairs = amplitudes.map(({ re, im }) => [re, im]);
  const groups = [...state.filter((y) => !pairs.flat().includes(y)).map((y) => [y]), ...pairs];
  return groups.flatMap((group) => {
    const own = onlyFor(state, group, field);
    return own.every((x) => x === ZERO)
      ? []
      : noisesOfEntries(model, group[0].shape, own, "diffusion");
  });
}

/** Σ (∂f/∂y) f over the processes of one noise. Itô's equation has half of it less in its drift. */
function selfDerivative(noise: NoiseSource, model: ModelDraft, fail: Fail): Vector {
  const { state } = model;
  const fieldFor = (weight: Expr) => {
    if (noise.added) return scaleVector(weight, noise.added.field);
    const gradient = gradientIn(state)(weightedHamiltonian(noise, weight, state));
    return structureTimes({ ...model, structure: noise.structure ?? model.structure }, gradient);
  };
  const alongItself = (f: Vector) => f.map(derivativeAlong(pairUp(state, f)));
  if (!noise.family) return alongItself(fieldFor(ONE));

  const shape = shapeOfNoise(noise);
  const arbitrary = alongItself(fieldFor(generalEntry(variable("w", shape))));
  if (arbitrary.every((x) => new ZeroTest().isZero(x))) return state.map(() => ZERO);
  const asLoop = selfDerivativeOfEntries(noise, state);
  if (asLoop) return asLoop;
  if (sizeOf(shape) > MAX_SEPARATE_NOISES) {
    fail(
      `Itô's correction needs a term for each of these ${sizeOf(shape)} noises, and at most ${MAX_SEPARATE_NOISES} are written out. Put the correction under "drift", and leave out "calculus".`,
    );
  }
  const [first, ...others] = noise.family
    .members()
    .map((member) => selfDerivative(member, model, fail));
  return addVectors(first, ...others);
}

export const fieldSection: Section<typeof FIELD_KEYS> = {
  read(input, model) {
    const { file, source } = input;
    const diffusion = readDiffusion(input, model);
    const addedDrifts = [...model.addedDrifts];
    const addDrift = (key: string, field: Vector) => {
      if (!field.every((x) => new ZeroTest().isZero(x))) addedDrifts.push({ key, field });
    };
    if (file.drift) addDrift("drift", readField(input, model, ["drift"], file.drift));
    if (file.calculus && file.calculus !== "stratonovich") {
      const white = [
        ...model.writtenNoises.filter(({ correlationTime }) => !correlationTime),
        ...diffusion,
      ];
      const terms = white.map((noise) => selfDerivative(noise, model, source.at(["calculus"])));
      const sum = addVectors(
        model.state.map(() => ZERO),
        ...terms,
      );
      addDrift(
        "calculus",
        sum.map((x) => negate(half(x))),
      );
    }
    return { addedDrifts, noises: [...model.noises, ...diffusion] };
  },
};
