/** Every key of a model file, and every section that reads some. section.ts describes both. */
import type { Keys, Section, ValuesOf } from "./section.js";
import { DISSIPATION_KEYS, dissipationSection } from "./sections/baths/dissipation.js";
import { FIELD_KEYS, fieldSection } from "./sections/baths/fields.js";
import { NOISE_KEYS, noiseSection } from "./sections/baths/noise.js";
import { TEMPERATURE_KEYS, temperatureSection } from "./sections/baths/temperature.js";
import { DECLARATION_KEYS, declarationSection } from "./sections/declarations.js";
import { EVENT_KEYS, eventSection } from "./sections/events.js";
import { INITIAL_KEYS, initialSection } from "./sections/initial.js";
import { ISOSPECTRAL_KEYS, isospectralSection } from "./sections/isospectral.js";
import { AMPLITUDE_KEYS, amplitudeSection } from "./sections/mechanics/amplitudes.js";
import { BRACKET_KEYS, bracketSection } from "./sections/mechanics/brackets.js";
import { CHART_KEYS, chartSection } from "./sections/mechanics/chart.js";
import { CONSTRAINT_KEYS, constraintSection } from "./sections/mechanics/constraints.js";
import { HAMILTONIAN_KEYS, hamiltonianSection } from "./sections/mechanics/hamiltonian.js";
import { LAGRANGIAN_KEYS, lagrangianSection } from "./sections/mechanics/lagrangian.js";
import { STRUCTURE_KEYS, structureSection } from "./sections/mechanics/structure.js";
import { NAME_KEYS } from "./sections/name.js";
import { OPTIMISATION_KEYS, optimisationSection } from "./sections/optimisation.js";
import { CASIMIR_KEYS, QUANTITY_KEYS, quantitySection } from "./sections/quantities.js";
import { SCHEME_KEYS, schemeSection } from "./sections/schemes.js";
import { VARIABLE_KEYS, variableSection } from "./sections/variables.js";

/** The keys, in the order in which messages and the JSON Schema list them. */
export const KEYS = {
  ...NAME_KEYS,
  ...DECLARATION_KEYS,
  ...VARIABLE_KEYS,
  ...AMPLITUDE_KEYS,
  ...STRUCTURE_KEYS,
  ...BRACKET_KEYS,
  ...ISOSPECTRAL_KEYS,
  ...OPTIMISATION_KEYS,
  ...HAMILTONIAN_KEYS,
  ...LAGRANGIAN_KEYS,
  ...NOISE_KEYS,
  ...DISSIPATION_KEYS,
  ...TEMPERATURE_KEYS,
  ...FIELD_KEYS,
  ...CONSTRAINT_KEYS,
  ...CASIMIR_KEYS,
  ...CHART_KEYS,
  ...QUANTITY_KEYS,
  ...EVENT_KEYS,
  ...INITIAL_KEYS,
  ...SCHEME_KEYS,
} satisfies Keys;

/**
 * The sections, in the order in which they are read. Each comes after those whose results it uses.
 * `initial` is early because identities are tested around the initial state.
 */
export const SECTIONS: readonly Section<typeof KEYS>[] = [
  declarationSection,
  variableSection,
  amplitudeSection,
  initialSection,
  hamiltonianSection,
  lagrangianSection,
  structureSection,
  bracketSection,
  noiseSection,
  constraintSection,
  isospectralSection,
  optimisationSection,
  quantitySection,
  dissipationSection,
  temperatureSection,
  fieldSection,
  chartSection,
  eventSection,
  schemeSection,
];

/** The contents of a model file. */
export type ModelFile = ValuesOf<typeof KEYS>;
