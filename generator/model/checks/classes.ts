/** Which keys go together. */
import type { ModelFile } from "../source/schema.js";
import type { Source } from "../source/source.js";

type Key = keyof ModelFile;

export type ModelKind = "hamiltonian" | "linear-gradient" | "isospectral" | "optimisation";

const DYNAMICS: Key[] = [
  "state",
  "structure",
  "linear",
  "noise",
  "friction",
  "damping",
  "casimirs",
  "chart",
  "projectInitial",
];
const OPTIMISATION: Key[] = ["minimize", "inequalities", "metric", "group"];
const ISOSPECTRAL: Key[] = ["matrix", "algebra", "lax"];

export function kindOf(source: Source, file: ModelFile): ModelKind {
  const has = (key: Key) => [file[key] ?? []].flat().length > 0;
  const refuse = (keys: readonly Key[], cause: (key: Key) => string) =>
    keys.filter(has).forEach((key) => source.atKey([key])(cause(key)));

  if (has("minimize")) {
    refuse(
      [...DYNAMICS, ...ISOSPECTRAL, "hamiltonian"],
      (key) => `A model with "minimize" takes no "${key}". Remove it.`,
    );
    return "optimisation";
  }
  refuse(OPTIMISATION, (key) => `"${key}" belongs to a model with "minimize".`);
  if (has("matrix")) {
    refuse(
      [...DYNAMICS, "coordinates", "momenta", "constraints"],
      (key) => `A model with "matrix" takes no "${key}". Remove it.`,
    );
    return "isospectral";
  }
  refuse(ISOSPECTRAL, (key) => `"${key}" belongs to a model with "matrix", such as W[1:n, 1:n].`);
  if (!has("hamiltonian")) source.at(["hamiltonian"])('The key "hamiltonian" is missing. Add it.');
  if (has("structure")) {
    refuse(["constraints"], () => '"constraints" needs coordinates and momenta.');
    refuse(["friction"], () => '"friction" needs momenta. For a Poisson model use "damping".');
  }
  if (has("constraints")) {
    refuse(
      ["noise", "friction", "damping"],
      (key) => `No method here allows "${key}" together with "constraints". Remove one of them.`,
    );
  }
  const hasOwnMatrix = [file.noise ?? []]
    .flat()
    .some((item) => typeof item === "object" && item.structure);
  return hasOwnMatrix || has("linear") ? "linear-gradient" : "hamiltonian";
}
