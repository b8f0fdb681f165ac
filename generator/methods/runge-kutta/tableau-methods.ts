/** The methods that are a tableau and nothing more: a user's, and the stored ones. */
import { readFileSync } from "node:fs";
import { parse } from "yaml";
import type { Expr } from "../../algebra/graph/expression.js";
import type { Locate } from "../../support/errors.js";
import { Objection } from "../../systems/system.js";
import { isWrittenMap, readNumber, readTableau } from "../../tableaus/read.js";
import {
  additive,
  canonical,
  frictionless,
  randomForces,
  separable,
  timelessVelocity,
  undamped,
} from "../framework/conditions.js";
import { defineMethod, type Method } from "../framework/method.js";
import { nested, truncation, type Option } from "../framework/options.js";
import { WANG_HONG_XU, ZHOU_ZHANG_HONG_SONG } from "../shared/references.js";
import { tableauScheme } from "./scheme.js";

const parametersIn = (tableau: unknown) =>
  isWrittenMap(tableau) && isWrittenMap(tableau.parameters) ? tableau.parameters : {};

/** Each parameter of a tableau is an option of its method. */
function parameterOptions(tableau: unknown): Record<string, Option<Expr | undefined>> {
  return Object.fromEntries(
    Object.entries(parametersIn(tableau)).map(([name, usual]) => {
      const option: Option<Expr | undefined> = {
        summary: `a parameter of the tableau (${String(usual)})`,
        read: (written, fail) => (written === undefined ? undefined : readNumber(written, fail)),
      };
      return [name, option];
    }),
  );
}

function withOptions(written: unknown, options: object, at: Locate, isSymbolic?: boolean) {
  const given = Object.entries(options) as [string, Expr | undefined][];
  const values = given.flatMap(([name, value]) =>
    value && Object.hasOwn(parametersIn(written), name) ? [[name, value] as const] : [],
  );
  return readTableau(written, at, { values: new Map(values), isSymbolic });
}

export const rungeKutta = defineMethod({
  id: "runge-kutta",
  summary: "Any stochastic Runge–Kutta tableau, partitioned or not",
  reference: `${ZHOU_ZHANG_HONG_SONG}, (2.5)`,
  options: { tableau: nested("the tableau; each of its parameters is an option too"), truncation },
  moreOptions: ({ tableau }) => parameterOptions(tableau),
  conditions: [],
  derive(system, options, at) {
    if (options.tableau === undefined) throw new Objection('it needs the option "tableau"');
    const inTableau: Locate = (...path) => at("tableau", ...path);
    for (const name of ["tableau", "truncation", "method", "compose"]) {
      if (Object.hasOwn(parametersIn(options.tableau), name)) {
        inTableau("parameters", name)(`"${name}" is a key of the scheme. Choose another name.`);
      }
    }
    const tableau = withOptions(options.tableau, options, inTableau);
    if (tableau.unknowns.length > 0) {
      inTableau("unknowns")(
        'A tableau with unknowns cannot run. Find them with "darboux tableau solve".',
      );
    }
    return tableauScheme(system, tableau, options);
  },
});

interface Stored {
  readonly summary: string;
  readonly class?: "kick" | "additive";
  readonly paper: readonly [authors: keyof typeof PAPERS, place: string];
  readonly tableau: unknown;
}

const PAPERS = { wang: WANG_HONG_XU, zhou: ZHOU_ZHANG_HONG_SONG };

/** Outside its class a stored tableau mostly converges to another equation. */
const CONDITIONS = {
  general: [],
  additive: [additive],
  kick: [canonical, frictionless, undamped, separable, timelessVelocity, randomForces],
};

const stored = parse(readFileSync(new URL("./stored.yaml", import.meta.url), "utf8"), {
  merge: true,
}) as Record<string, Stored>;

export const storedTableaus: Method[] = Object.entries(stored).map(([id, about]) => {
  const className = about.class ?? "general";
  const tableau = (options: object, at: Locate, isSymbolic?: boolean) =>
    withOptions(about.tableau, options, () => at(), isSymbolic);
  return defineMethod({
    ...{ id, className, tableau, summary: about.summary },
    reference: `${PAPERS[about.paper[0]]}, ${about.paper[1]}`,
    options: { ...parameterOptions(about.tableau), truncation },
    conditions: CONDITIONS[className],
    derive: (system, options, at) => tableauScheme(system, tableau(options, at), options),
  });
});
