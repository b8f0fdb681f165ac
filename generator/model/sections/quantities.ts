/**
 * `casimirs`, `invariants` and `observables`. Results list these beside the state and the energy, so
 * all their names must differ. checks/identities.ts checks that each Casimir is one.
 */
import { subtract } from "../../algebra/graph/arithmetic.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import type { Quantity } from "../core.js";
import { requireName } from "../expressions/tokens.js";
import { SDE_KINDS, type Keys, type Section } from "../section.js";
import { namedExpressions } from "../source/schema.js";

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

export const quantitySection: Section<typeof CASIMIR_KEYS & typeof QUANTITY_KEYS> = {
  read({ file, source, isWritten }, { scope, kind, state, invariants }) {
    // The energy or the objective, which results report without being asked.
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
