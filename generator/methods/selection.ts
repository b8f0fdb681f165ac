/** From a scheme as a user asked for it to its derivation, or to the reason why there is none. */
import { InputError, suggestion } from "../model/errors.js";
import type { SchemeRequest } from "../model/model.js";
import { arbitraryHamiltonian, hasDamping, hasFriction, isSeparable } from "../systems/facts.js";
import { Objection, type System } from "../systems/system.js";
import { composed } from "./compose.js";
import { baoab } from "./langevin/baoab.js";
import type { Derivation, Method } from "./method.js";
import { METHODS } from "./registry.js";

export interface DerivedScheme extends Derivation {
  readonly name: string;
  readonly method: Method;
  /** As the user wrote them. */
  readonly options: SchemeRequest["options"];
}

function objectionTo(method: Method, system: System): string | undefined {
  for (const condition of method.conditions) {
    const objection = condition(system);
    if (objection) return objection;
  }
  return undefined;
}

export function readOptions(
  method: Method,
  { options: written, at }: Pick<SchemeRequest, "options" | "at">,
) {
  const options = { ...method.moreOptions?.(written), ...method.options };
  const known = Object.keys(options);
  for (const key of Object.keys(written).filter((name) => !known.includes(name))) {
    const advice =
      suggestion(key, [...known, "compose"]) || ` It takes ${known.join(", ") || "none"}.`;
    at(key)(`${method.id} has no option "${key}".${advice}`);
  }
  const values = Object.entries(options).map(([key, option]) => {
    const fail = (cause: string) => at(key)(`"${key}": ${cause}`);
    return [
      key,
      option.read(Object.hasOwn(written, key) ? written[key] : undefined, fail),
    ] as const;
  });
  return Object.fromEntries(values);
}

/** The derivation, or the reason why the method does not apply. */
export function attempt(
  method: Method,
  system: System,
  request: SchemeRequest,
): Derivation | string {
  const { compose, ...written } = request.options;
  const options = readOptions(method, { ...request, options: written });
  try {
    const outcome = objectionTo(method, system) ?? method.derive(system, options, request.at);
    if (typeof outcome === "string" || compose === undefined) return outcome;
    return composed(system, outcome, compose, (...path) => request.at("compose", ...path));
  } catch (error) {
    if (error instanceof Objection) return error.message;
    throw error;
  }
}

export function deriveScheme(system: System, request: SchemeRequest): DerivedScheme {
  const ids = METHODS.map(({ id }) => id);
  const fail = request.at("method");
  const method =
    METHODS.find(({ id }) => id === request.method) ??
    fail(
      `Unknown method "${request.method}".` +
        (suggestion(request.method, ids) || ` The methods are ${ids.join(", ")}.`),
    );
  const outcome = attempt(method, system, request);
  if (typeof outcome !== "string") {
    return { ...outcome, name: request.name, method, options: request.options };
  }
  // A condition of the derivation itself is tried only where there are many noises to write out.
  const applies = (other: Method) =>
    other !== method &&
    !objectionTo(other, system) &&
    (system.canSeparateNoises ||
      typeof attempt(other, system, plainRequest(system, "", other.id)) !== "string");
  const others = METHODS.filter(applies).map(({ id }) => id);
  return fail(
    `${method.id} does not apply to this model: ${outcome}. These do: ${others.join(", ")}.`,
  );
}

export function warningsOf({ name, warnings = [] }: DerivedScheme): string[] {
  return warnings.map((warning) => `${name}: ${warning}`);
}

/** A request that stands on no line of the model. */
export function plainRequest({ model }: System, name: string, method: string): SchemeRequest {
  const at = () => (cause: string) => {
    throw new InputError(cause, { file: model.file });
  };
  return { name, method, options: {}, at };
}

function defaultMethod(system: System): [id: string, reason: string] {
  if (hasDamping(system)) return ["midpoint", "it is the most stable method that allows damping"];
  if (!system.isCanonical) return ["midpoint", "it keeps quadratic Casimirs and energies"];
  if (hasFriction(system)) {
    const reason = "it shrinks the symplectic form exactly as the friction does";
    return [objectionTo(baoab, system) ? "generating-function" : "baoab", reason];
  }
  return isSeparable(system, arbitraryHamiltonian(system))
    ? ["verlet", "it is symplectic, and explicit for a separable model"]
    : ["midpoint", "it is symplectic, and keeps quadratic invariants"];
}

/** The model's own schemes, or else one that keeps its structure, with a note that says why. */
export function schemesOf(system: System): { requests: readonly SchemeRequest[]; note?: string } {
  if (system.model.schemes.length > 0) return { requests: system.model.schemes };
  const [id, reason] = defaultMethod(system);
  const note = `The model lists no schemes, so "solver" is ${id}: ${reason}.`;
  return { requests: [plainRequest(system, "solver", id)], note };
}

/** A scheme of the model, or else a method with its defaults. Without a name, the model's first. */
export function schemeNamed(
  system: System,
  name?: string,
): { request: SchemeRequest; note?: string } {
  const { requests, note } = schemesOf(system);
  const listed =
    name === undefined ? requests[0] : requests.find((request) => request.name === name);
  if (listed) return { request: listed, note };
  const request = plainRequest(system, name ?? "", name ?? "");
  if (METHODS.some(({ id }) => id === name)) return { request };
  const known = [...requests.map((other) => other.name), ...METHODS.map(({ id }) => id)];
  const advice = suggestion(request.name, known) || ` Choose one of ${known.join(", ")}.`;
  return request.at()(`"${name}" is neither a scheme of this model nor a method.${advice}`);
}
