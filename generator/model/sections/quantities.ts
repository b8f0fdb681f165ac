/**
 * `casimirs`, `invariants` and `observables`. Results list these beside the state and the energy, so
 * all their names must differ. checks/identities.ts checks that each Casimir is one.
 */
import { subtract } from "../../algebra/graph/arithmetic.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import type { Quantity } from "../core.js";
import { SDE_KINDS, type Keys, type Section } from "../section.js";
import { namedExpressions } from "../source/schema.js";
import { requireName } from "../syntax/tokens.js";

export const CASIMIR_KEYS = {
  casimirs: {
    schema: namedExpressions,
    description: "Functions C with B∇C = 0. They are checked.",
    kinds: SDE_KINDS,
  },
} satisfies Keys;

export const QUANTITY_KEYS = {
  invariants: {
    schema: namedExpressions,
    description: "Quantities that should stay constant. Runs report them.",
  },
  observables: {
    schema: namedExpressions,
    description: "Quantities that runs report.",
  },
} satisfies Keys;

const SECOND_TIME_COLUMN =
  'A table of results will have two columns named "t": the time, and then this. In expressions, t is still the time. Choose another name.';

export const quantitySection: Section<typeof CASIMIR_KEYS & typeof QUANTITY_KEYS> = {
  read({ file, source, isWritten }, model) {
    const { scope, kind, state, hamiltonian } = model;
    // Results report the energy, or an optimiser's objective, without being asked. The flow of a
    // linear-gradient model need not conserve H_0, so it has no energy.
    const hasEnergy = isWritten("hamiltonian") && kind !== "linear-gradient";
    const invariants = hasEnergy ? [{ name: "energy", value: hamiltonian }] : model.invariants;
    const automatic = invariants.at(0);
    const meaning = kind === "optimisation" ? "what is minimised" : "the Hamiltonian";
    const usedNames = new Set(state.map(({ name }) => name));
    if (automatic && usedNames.has(automatic.name)) {
      source.at([isWritten("state") ? "state" : "coordinates"])(
        `Results report ${meaning} as "${automatic.name}". Choose another name for the variable.`,
      );
    }

    function readQuantities(key: keyof typeof file): Quantity[] {
      const quantities: Quantity[] = [];
      for (const [name, text] of Object.entries(file[key] ?? {})) {
        const fail = source.atKey([key, name]);
        requireName(name, fail);
        const value = scope.read(text, source.at([key, name]));
        if (name === automatic?.name) {
          if (new ZeroTest().isZero(subtract(value, automatic.value))) continue;
          fail(`"${name}" is always ${meaning}, and this differs from it. Choose another name.`);
        }
        if (usedNames.has(name)) fail(`Results already have a "${name}". Choose another name.`);
        if (name === "t") source.warn(SECOND_TIME_COLUMN, [key, name], "key");
        usedNames.add(name);
        quantities.push({ name, value });
      }
      return quantities;
    }

    const casimirs = readQuantities("casimirs");
    return {
      casimirs,
      invariants: [...invariants, ...casimirs, ...readQuantities("invariants")],
      observables: readQuantities("observables"),
    };
  },
};
