/** The laws of a state that is a matrix. */
import { absolute, subtract } from "../../algebra/graph/arithmetic.js";
import { Dense } from "../../algebra/linear/dense.js";
import type { Property } from "../../methods/framework/method.js";
import { System } from "../../systems/system.js";
import { formula, vanishing, type Law, type Reading } from "./law.js";
import type { Sample } from "./sample.js";
import { distance } from "./trial.js";

const HIGHEST_POWER = 12;

/** tr Wᵏ for k = 1…n fix the spectrum, and are well conditioned where eigenvalues are not. */
function spectrum(name: string, n: number): Law {
  const powers = Math.min(n, HIGHEST_POWER);
  function read({ state }: Sample, unit: number): Reading {
    const W = state.map((x) => x / unit);
    let P = W;
    const values = Array.from({ length: powers }, () => {
      const [trace, before] = [
        P.reduce((sum, x, at) => (at % (n + 1) === 0 ? sum + x : sum), 0),
        P,
      ];
      P = W.map((_, at) => {
        let sum = 0;
        for (let k = 0; k < n; k++) sum += before[at - (at % n) + k] * W[k * n + (at % n)];
        return sum;
      });
      return trace;
    });
    return { values, scales: values.map((_, k) => (k + 1) * distance(W) ** (k + 1)) };
  }
  return {
    subject: `traces of ${name} to ${name}^${powers}`,
    along: (samples) => samples.map((sample) => read(sample, distance(samples[0].state) || 1)),
  };
}

function band(name: string, n: number): Law {
  const apart = (at: number) => Math.abs(Math.floor(at / n) - (at % n));
  const widthOf = ({ state }: Sample) =>
    state.reduce((most, x, at) => (x === 0 ? most : Math.max(most, apart(at))), 0);
  const along = (samples: readonly Sample[]) =>
    samples.map((sample) => ({
      values: [Math.max(0, widthOf(sample) - widthOf(samples[0]))],
      scales: [1],
    }));
  return { subject: name, isZero: true, along };
}

export function ofMatrix(system: System, property: Property): Law[] {
  const { lax, problem } = system.model;
  const [[{ name, shape }], [W]] = [system.state, system.current];
  if (!lax && !problem?.isRotation) return [];
  const dense = new Dense(shape[0]);
  if (problem)
    return [
      vanishing(
        system,
        `${name}ᵀ${name} = I`,
        subtract(dense.product(dense.transposed(W), W), dense.unit),
        shape,
      ),
    ];
  if (property === "the trace")
    return [
      formula(
        system,
        name,
        dense.summed((k) => dense.at(W, k, k)),
      ),
    ];
  if (property !== "the algebra")
    return [property === "the band" ? band(name, shape[0]) : spectrum(name, shape[0])];
  if (lax?.algebra === "gl") return [];
  return [
    vanishing(
      system,
      name,
      lax?.algebra === "so" ? dense.symmetricPart(W) : dense.skewPart(W),
      shape,
      absolute(W),
    ),
  ];
}
