/** The methods that are given by a written tableau: the user's own, and those in stored.yaml. */
import { readFileSync } from "node:fs";
import { parse } from "yaml";
import type { Expr } from "../../algebra/graph/expression.js";
import type { Locate } from "../../support/errors.js";
import { Objection } from "../../systems/system.js";
import { isWrittenMap, readNumber, readTableau } from "../../tableaus/read.js";
import type { Tableau } from "../../tableaus/tableau.js";
import {
  additive,
  canonical,
  frictionless,
  randomForces,
  separable,
  timeIndependentVelocity,
  undamped,
} from "../framework/conditions.js";
import { defineMethod, type Method } from "../framework/method.js";
import { truncation, unparsedOption, type Option } from "../framework/options.js";
import { WANG_HONG_XU, ZHOU_ZHANG_HONG_SONG } from "../shared/references.js";
import { tableauScheme } from "./scheme.js";

/** The keys that a scheme has beside the parameters of its tableau. */
const SCHEME_KEYS = ["tableau", "truncation", "method", "compose"];

/** The `parameters` of a written tableau, with their defaults. */
function parametersIn(written: unknown) {
  const entries = isWrittenMap(written) ? Object.entries(written) : [];
  const parameters = entries.find(([key]) => key.toLowerCase() === "parameters")?.[1];
  return isWrittenMap(parameters) ? parameters : {};
}

type ParameterOption = Option<Expr | undefined>;

/** Each parameter of a tableau is an option of its method. */
function parameterOptions(written: unknown): Record<string, ParameterOption> {
  const optionWith = (byDefault: unknown): ParameterOption => ({
    summary: `a parameter of the tableau (${String(byDefault)})`,
    read: (value, fail) => (value === undefined ? undefined : readNumber(value, fail)),
  });
  const parameters = Object.entries(parametersIn(written));
  return Object.fromEntries(parameters.map(([name, byDefault]) => [name, optionWith(byDefault)]));
}

/** Reads a tableau, with the values that a scheme's options give to its parameters. */
function readWithOptions(
  written: unknown,
  options: object,
  at: Locate,
  isSymbolic?: boolean,
): Tableau {
  const values = new Map<string, Expr>();
  for (const [name, value] of Object.entries(options)) {
    if (value && Object.hasOwn(parametersIn(written), name)) values.set(name, value as Expr);
  }
  return readTableau(written, at, { values, isSymbolic });
}

export const rungeKutta = defineMethod({
  id: "runge-kutta",
  summary: "Any stochastic Runge–Kutta tableau, partitioned or not",
  reference: `${ZHOU_ZHANG_HONG_SONG}, (2.5)`,
  options: {
    tableau: unparsedOption("the tableau; each of its parameters is an option too"),
    truncation,
  },
  moreOptions: ({ tableau }) => parameterOptions(tableau),
  conditions: [],
  generality: "fields",
  derive(system, options, at) {
    if (options.tableau === undefined) throw new Objection('it needs the option "tableau"');
    const inTableau: Locate = (...path) => at("tableau", ...path);
    const clash = SCHEME_KEYS.find((key) => Object.hasOwn(parametersIn(options.tableau), key));
    if (clash) {
      inTableau("parameters", clash)(`"${clash}" is a key of the scheme. Choose another name.`);
    }
    const tableau = readWithOptions(options.tableau, options, inTableau);
    if (tableau.unknowns.length > 0) {
      inTableau("unknowns")(
        'A tableau with unknowns cannot run. Find them with "darboux tableau solve".',
      );
    }
    return tableauScheme(system, tableau, { truncation: options.truncation });
  },
});

const PAPERS = { wang: WANG_HONG_XU, zhou: ZHOU_ZHANG_HONG_SONG };

/** A stored tableau is refused outside its class, where it mostly converges to another equation. */
const CONDITIONS_OF_CLASS = {
  general: [],
  additive: [additive],
  kick: [canonical, frictionless, undamped, separable, timeIndependentVelocity, randomForces],
};

/** An entry of stored.yaml. */
interface StoredTableau {
  readonly summary: string;
  readonly class?: "kick" | "additive";
  readonly paper: readonly [authors: keyof typeof PAPERS, place: string];
  readonly tableau: unknown;
}

function readStoredTableaus(): Record<string, StoredTableau> {
  const text = readFileSync(new URL("./stored.yaml", import.meta.url), "utf8");
  return parse(text, { merge: true }) as Record<string, StoredTableau>;
}

function storedMethod(id: string, stored: StoredTableau): Method {
  const className = stored.class ?? "general";
  const [authors, place] = stored.paper;
  // A fault in an entry comes from the parameters that the scheme gave, so it is reported there.
  const tableau = (options: object, at: Locate, isSymbolic?: boolean) =>
    readWithOptions(stored.tableau, options, () => at(), isSymbolic);
  return defineMethod({
    id,
    summary: stored.summary,
    reference: `${PAPERS[authors]}, ${place}`,
    options: { ...parameterOptions(stored.tableau), truncation },
    conditions: CONDITIONS_OF_CLASS[className],
    generality: className === "kick" ? undefined : "fields",
    className,
    tableau,
    derive: (system, options, at) =>
      tableauScheme(system, tableau(options, at), { truncation: options.truncation }),
  });
}

/** A method for each entry of stored.yaml. */
export const storedTableaus: Method[] = Object.entries(readStoredTableaus()).map(([id, stored]) =>
  storedMethod(id, stored),
);
