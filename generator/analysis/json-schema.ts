/** The JSON Schema of a model file, from the registry of keys and the registry of methods. */
import { z } from "zod";
import { SHARED_OPTIONS } from "../methods/framework/attempt.js";
import type { Method } from "../methods/framework/method.js";
import { METHODS } from "../methods/registry.js";
import { modelFileSchema } from "../model/checks/shape.js";
import { KEYS } from "../model/registry.js";

const METHOD_ID = { $ref: "#/definitions/method" };

/** The schema with which an editor completes and checks a model file. */
export function modelSchema(): object {
  const { properties = {}, ...topLevel } = z.toJSONSchema(modelFileSchema, {
    target: "draft-7",
    io: "input",
  });
  const describedKeys = Object.entries(KEYS).map(
    ([name, { description }]) => [name, { description, ...(properties[name] as object) }] as const,
  );
  return {
    title: "A darboux model",
    ...topLevel,
    properties: { ...Object.fromEntries(describedKeys), schemes: schemesSchema() },
    definitions: {
      method: { anyOf: METHODS.map(({ id, summary }) => ({ const: id, description: summary })) },
    },
  };
}

/** The reader of models knows no methods, so their ids and options are added here. */
function schemesSchema(): object {
  const methodWithOptions = {
    type: "object",
    required: ["method"],
    properties: { method: METHOD_ID, ...describedProperties(Object.entries(SHARED_OPTIONS)) },
    allOf: METHODS.filter(({ options }) => Object.keys(options).length > 0).map(optionsSchema),
  };
  return {
    description: KEYS.schemes.description,
    type: "object",
    additionalProperties: { anyOf: [METHOD_ID, methodWithOptions] },
  };
}

/** Offers a method's own options wherever `method` names it. */
function optionsSchema({ id, options }: Method): object {
  const summaries = Object.entries(options).map(([name, { summary }]) => [name, summary] as const);
  return {
    if: { properties: { method: { const: id } } },
    then: { properties: describedProperties(summaries) },
  };
}

function describedProperties(descriptions: readonly (readonly [string, string])[]): object {
  return Object.fromEntries(descriptions.map(([name, description]) => [name, { description }]));
}
