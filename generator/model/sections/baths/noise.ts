/** `noise`: the Hamiltonians H_1…H_m, each of which is driven by its own Wiener process. */
import { z } from "zod";
import { sumOverLoops } from "../../../algebra/graph/arrays.js";
import { doubleArithmetic, evaluator } from "../../../algebra/graph/evaluate.js";
import { constant, type Expr } from "../../../algebra/graph/expression.js";
import { indicator, isPositive, not } from "../../../algebra/graph/predicates.js";
import type { Fail } from "../../../support/errors.js";
import type { Assumption, NoiseSource } from "../../core.js";
import { readFamilies } from "../../expressions/families.js";
import { valuesOfIndex } from "../../expressions/ranges.js";
import type { LocalNames } from "../../expressions/scope.js";
import { SDE_KINDS, type Input, type Keys, type ModelDraft, type Section } from "../../section.js";
import { refuseDecimalCommas } from "../../source/commas.js";
import { expression, indexRange, matrixRows, type WrittenExpression } from "../../source/schema.js";
import { itemsOf, type KeyPath, type Source } from "../../source/source.js";
import { onlyParameters } from "../../values/entries.js";
import { readConstantMatrix } from "../mechanics/structure.js";

const noiseMap = z.strictObject({
  for: indexRange.optional(),
  hamiltonian: expression,
  structure: matrixRows.optional(),
  correlationTime: expression.optional(),
});

const noiseItem = z.union(
  [expression, noiseMap],
  "Expected a Hamiltonian, or { for, hamiltonian }",
);

export const NOISE_KEYS = {
  noise: {
    schema: z.union([z.array(noiseItem), noiseItem], "Expected a list of Hamiltonians"),
    description: "H_1…H_m, each with its own Wiener process, in Stratonovich's sense.",
    kinds: SDE_KINDS,
    innerKeys: Object.keys(noiseMap.shape),
  },
} satisfies Keys;

export const noiseSection: Section<typeof NOISE_KEYS> = {
  checkSlips({ file, source }) {
    refuseDecimalCommas(source, "noise", file.noise);
  },

  read({ file, source }, model) {
    const noises = itemsOf(file.noise, ["noise"]).flatMap(({ item: written, path }, item) => {
      if (typeof written === "object") return readNoiseMap(source, path, written, item, model);
      return { item, hamiltonian: model.scope.read(written, source.at(path)) };
    });
    return {
      noises,
      writtenNoises: noises,
      assumptions: [...model.assumptions, ...noises.flatMap(timeAssumptions)],
    };
  },
};

/** Whether some noise has a `structure` of its own, which makes the model linear-gradient. */
export function hasOwnMatrix({ file }: Input<typeof NOISE_KEYS>): boolean {
  return [file.noise ?? []]
    .flat()
    .some((item) => typeof item === "object" && item.structure !== undefined);
}

/** One noise, or the families of a `for`. An empty range gives none. */
function readNoiseMap(
  source: Source,
  path: KeyPath,
  written: z.infer<typeof noiseMap>,
  item: number,
  model: ModelDraft,
): NoiseSource[] {
  const { scope } = model;
  const at = source.under(path);
  const structure =
    written.structure &&
    readConstantMatrix(source, [...path, "structure"], written.structure, model);
  const readWith = (bound: LocalNames): NoiseSource => ({
    item,
    structure,
    hamiltonian: scope.read(written.hamiltonian, at("hamiltonian"), bound),
    ...(written.correlationTime !== undefined && {
      correlationTime: readCorrelationTime(
        written.correlationTime,
        bound,
        model,
        at("correlationTime"),
      ),
    }),
  });
  return readFamilies(scope, written.for, at("for")).map(({ fixed, index }) => {
    if (!index) return readWith(fixed);
    const members = () =>
      valuesOfIndex(index).map((value) => {
        const ofMember = new Map(fixed).set(index.name, constant(value));
        return { ...readWith(ofMember), fixed: ofMember };
      });
    const general = readWith(new Map(fixed).set(index.name, index));
    return { ...general, fixed, family: { indices: [index], members } };
  });
}

function readCorrelationTime(
  text: WrittenExpression,
  bound: LocalNames,
  { scope, parameters }: ModelDraft,
  fail: Fail,
): Expr {
  const time = scope.read(text, fail, bound);
  onlyParameters(parameters, "A correlation time")(time, fail);
  const values = evaluator(doubleArithmetic((name, entry) => name.typical?.[entry] ?? NaN))(time);
  if (values.every((value) => value > 0 && value < Infinity)) return time;
  return fail("A correlation time must be positive. For white noise, leave it out.");
}

/** A run may change the parameters in a correlation time. */
function timeAssumptions({ correlationTime }: NoiseSource): Assumption[] {
  if (!correlationTime) return [];
  const count = sumOverLoops(correlationTime.indices, indicator(not(isPositive(correlationTime))));
  return [{ condition: not(isPositive(count)), failure: "a correlation time is not positive" }];
}
