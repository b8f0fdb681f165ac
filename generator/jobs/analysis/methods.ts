/** Tries each method on a model, with its default options. */
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { wordingsOf } from "../../guarantees/guarantee.js";
import { METHODS } from "../../methods/registry.js";
import { tryDefaults } from "../../methods/selection.js";
import { notesOn } from "../../model/model.js";
import { readModel } from "../../model/read.js";
import { describeSystem } from "../../systems/facts.js";
import { Objection, System } from "../../systems/system.js";
import { checkOptionNames, sendNotes, type Controls, type ModelInput } from "../options.js";

interface ApplicableMethod {
  readonly method: string;
  readonly order: Scheme["order"];
  readonly preserves: readonly string[];
  /** Whether the method steps in a Darboux chart, and not in the model's own variables. */
  readonly inChart: boolean;
}

interface RefusedMethod {
  readonly method: string;
  readonly reason: string;
}

export interface MethodList {
  /** The model's name. */
  readonly model: string;
  /** The structure that was found in the model, such as "separable". */
  readonly detected: readonly string[];
  readonly apply: readonly ApplicableMethod[];
  readonly refused: readonly RefusedMethod[];
}

export function listMethods(input: ModelInput, options: Pick<Controls, "onNote">): MethodList {
  checkOptionNames(options, ["onNote"]);
  const system = new System(readModel(input));
  sendNotes(options, notesOn(system.model));
  const apply: ApplicableMethod[] = [];
  const refused: RefusedMethod[] = [];
  for (const method of METHODS) {
    const outcome = tryDefaults(method, system);
    if (outcome instanceof Objection) {
      refused.push({ method: method.id, reason: outcome.message });
    } else {
      apply.push({
        method: method.id,
        order: outcome.order,
        preserves: wordingsOf(outcome.preserves),
        inChart: outcome.chart !== undefined,
      });
    }
  }
  return { model: system.model.name, detected: describeSystem(system), apply, refused };
}
