/** From a scheme as a user asked for it to its derivation, or to the reason why there is none. */
import type { SchemeRequest } from "../model/model.js";
import { InputError, suggestion } from "../support/errors.js";
import { withinSizeBudget } from "../support/size-budget.js";
import { Objection, type System } from "../systems/system.js";
import { defaultScheme } from "./default.js";
import { attempt, seemsToApply } from "./framework/attempt.js";
import type { Derivation, DeriveInner, Method } from "./framework/method.js";
import { METHODS } from "./registry.js";

export interface DerivedScheme extends Derivation {
  readonly name: string;
  readonly method: Method;
  /** As the user wrote them. */
  readonly options: SchemeRequest["options"];
}

function methodOf({ method, at }: Pick<SchemeRequest, "method" | "at">): Method {
  const ids = METHODS.map(({ id }) => id);
  const advice = () => suggestion(method, ids) || ` The methods are ${ids.join(", ")}.`;
  return (
    METHODS.find(({ id }) => id === method.toLowerCase()) ??
    at("method")(`Unknown method "${method}".${advice()}`)
  );
}

const deriveInner: DeriveInner = (system, request) => {
  const outcome = attempt(methodOf(request), system, request, deriveInner);
  if (!(outcome instanceof Objection)) return outcome;
  throw new Objection(`its inner method ${request.method} does not, as ${outcome.message}`);
};

/** A method with its default options, or the reason why it does not apply. */
export function tryDefaults(method: Method, system: System): Derivation | Objection {
  const request = plainRequest(system, method.id, method.id);
  return withinSizeBudget(
    () => attempt(method, system, request, deriveInner),
    () => new Objection("its formulas would be too large"),
  );
}

export function deriveScheme(system: System, request: SchemeRequest): DerivedScheme {
  const method = methodOf(request);
  const outcome = withinSizeBudget(
    () => attempt(method, system, request, deriveInner),
    request.at(),
  );
  if (!(outcome instanceof Objection)) {
    return { ...outcome, name: request.name, method, options: request.options };
  }
  // A condition of the derivation itself is tried only where there are many noises to write out.
  const applies = (other: Method) =>
    other !== method &&
    seemsToApply(other, system) &&
    (system.canSeparateNoises || !(tryDefaults(other, system) instanceof Objection));
  const others = METHODS.filter(applies).map(({ id }) => id);
  return request.at("method")(
    `${method.id} does not apply to this model: ${outcome.message}. These do: ${others.join(", ")}.`,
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

/** The model's own schemes, or else one that keeps its structure, with a note that says why. */
export function schemesOf(system: System): { requests: readonly SchemeRequest[]; note?: string } {
  if (system.model.schemes.length > 0) return { requests: system.model.schemes };
  const { id, options = {}, reason } = defaultScheme(system);
  const note = `The model lists no schemes, so "solver" is ${id}: ${reason}.`;
  return { requests: [{ ...plainRequest(system, "solver", id), options }], note };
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
  if (METHODS.some(({ id }) => id === name?.toLowerCase())) return { request };
  const known = [...requests.map((other) => other.name), ...METHODS.map(({ id }) => id)];
  const advice = suggestion(request.name, known) || ` Choose one of ${known.join(", ")}.`;
  return request.at()(`"${name}" is neither a scheme of this model nor a method.${advice}`);
}
