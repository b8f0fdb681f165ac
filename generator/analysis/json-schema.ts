/** The JSON Schema of a model file, from the schema that reads it and the registry of methods. */
import { z } from "zod";
import { SHARED_OPTIONS } from "../methods/framework/attempt.js";
import type { Method } from "../methods/framework/method.js";
import { METHODS } from "../methods/registry.js";
import { modelFile, type ModelFile } from "../model/source/schema.js";

const MEANINGS: Record<keyof ModelFile, string> = {
  name: "The folder of the emitted code. The file's name by default.",
  sizes: "Whole numbers that are fixed at generation, such as { N: 64 }.",
  parameters: "Numbers with defaults, which a run may change.",
  data: "Constant arrays: a list, a list of rows, or { file: m.csv }.",
  definitions: "Names for expressions.",
  coordinates: "The names of q, such as [x, y] or q[1:N].",
  momenta: "The names of p, one for each coordinate.",
  state: "The variables of a Poisson or linear-gradient model.",
  boundary: "What a subscript out of range means.",
  structure: "The rows of B(y).",
  linear: "The rows of A, in a linear-gradient model.",
  matrix: "The state of an isospectral model, such as W[1:n, 1:n].",
  algebra: "The matrices among which W stays.",
  lax: "B(W): an array expression, entry patterns, or { toda: x }.",
  minimize: "The objective of an optimisation model.",
  inequalities: "Expressions that are at most 0, or a <= b.",
  metric: "An optimiser's preconditioner: a number, a diagonal or a matrix.",
  group: "SO makes a square matrix of coordinates a rotation.",
  hamiltonian: "H_0, which drives the drift.",
  noise: "H_1…H_m, each with its own Wiener process, in Stratonovich's sense.",
  friction: "v in the force −v p.",
  damping: "γ(t) in the drift −γ y.",
  constraints: "Expressions in the coordinates that are 0, or equations.",
  projectInitial: "Move a start that is off the constraints onto them.",
  casimirs: "Functions C with B∇C = 0. They are checked.",
  chart: "Canonical coordinates and momenta for a Poisson model.",
  invariants: "Quantities that should stay constant. Runs report them.",
  observables: "Quantities that runs report.",
  initial: "A value for each variable: a number, or an expression in the parameters.",
  schemes: "The solvers to export: a name, and a method or { method, …options }.",
};

const described = (texts: Readonly<Record<string, string>>) =>
  Object.fromEntries(Object.entries(texts).map(([key, description]) => [key, { description }]));

function optionsOf({ id, options }: Method) {
  const summaries = Object.fromEntries(
    Object.entries(options).map(([key, { summary }]) => [key, summary]),
  );
  return {
    if: { properties: { method: { const: id } } },
    then: { properties: described(summaries) },
  };
}

export function modelSchema(): object {
  const { properties = {}, ...frame } = z.toJSONSchema(modelFile, {
    target: "draft-7",
    io: "input",
  });
  const keys = Object.entries(MEANINGS).map(
    ([key, description]) => [key, { description, ...(properties[key] as object) }] as const,
  );
  const method = { $ref: "#/definitions/method" };
  const withOptions = {
    ...{ type: "object", required: ["method"] },
    properties: { method, ...described(SHARED_OPTIONS) },
    allOf: METHODS.filter(({ options }) => Object.keys(options).length > 0).map(optionsOf),
  };
  const schemes = {
    description: MEANINGS.schemes,
    type: "object",
    additionalProperties: { anyOf: [method, withOptions] },
  };
  return {
    title: "A darboux model",
    ...frame,
    properties: { ...Object.fromEntries(keys), schemes },
    definitions: {
      method: { anyOf: METHODS.map(({ id, summary }) => ({ const: id, description: summary })) },
    },
  };
}
