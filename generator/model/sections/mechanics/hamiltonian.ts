/** `hamiltonian`: H_0, which results report as the energy. */
import { SDE_KINDS, type Keys, type Section } from "../../section.js";
import { expression } from "../../source/schema.js";

export const HAMILTONIAN_KEYS = {
  hamiltonian: {
    schema: expression,
    description: "H_0, which drives the drift.",
    kinds: [...SDE_KINDS, "isospectral"],
  },
} satisfies Keys;

export const hamiltonianSection: Section<typeof HAMILTONIAN_KEYS> = {
  checkKeys({ source, has }, kind) {
    if (
      SDE_KINDS.includes(kind) &&
      !["hamiltonian", "lagrangian", "drift", "diffusion"].some(has)
    ) {
      source.at(["hamiltonian"])('The key "hamiltonian" is missing. Add it.');
    }
  },

  read({ file, source }, { scope }) {
    if (file.hamiltonian === undefined) return {};
    return { hamiltonian: scope.read(file.hamiltonian, source.at(["hamiltonian"])) };
  },
};
